"""Settings that the searches share, so that each is named and explained alike in all."""

from typing import Any

from algorithms.endmembers.automatic.search import SAMPLE_SIZE
from app.engine.settings import setting

MOST_COUNT = 60
AUTOMATIC, PLAIN = ("search", "automatic"), ("search", "plain")


def count_setting(explanation: str) -> Any:
    return setting("auto", "Materials", explanation, limits=(2, MOST_COUNT))


def sample_size_setting(default: int = SAMPLE_SIZE) -> Any:
    explanation = "How many pixels the search works on. The whole scene is mapped afterwards."
    return setting(default, "Sample size", explanation, limits=(50, 200_000), advanced=True)


def mu_setting(needs: tuple[str, Any] | None = None, default: float = 0.01) -> Any:
    explanation = "μ. Larger values pull the endmembers in toward the data; smaller ones let them enclose it."
    return setting(default, "Tightness of fit", explanation, limits=(0, 0.99), advanced=True, needs=needs)


def search_setting() -> Any:
    explanation = (
        "The automatic search tries every count, and chooses the count and the finish from the data. "
        "The plain one is the published algorithm, with μ and Γ set by hand."
    )
    choices = {"automatic": "Automatic", "plain": "As published"}
    return setting("automatic", "Search", explanation, choices=choices, advanced=True)


def gamma_setting() -> Any:
    explanation = "Γ per pixel, for data of unit total variance. Larger values leave fewer endmembers."
    return setting(0.001, "Pruning strength", explanation, limits=(0, 10), advanced=True, needs=PLAIN)


def iterations_setting(needs: tuple[str, Any] | None = None) -> Any:
    explanation = "The run ends here even if it has not settled."
    return setting(2000, "Most iterations", explanation, limits=(1, 100_000), advanced=True, needs=needs)


def normalise_setting() -> Any:
    explanation = (
        "Scale every pixel to the same brightness before searching, so that only the shapes of spectra count. "
        "Helps on slopes and in shade. Fractions that would add up to 1 are then mapped with scaled unmixing."
    )
    return setting(False, "Normalise brightness", explanation, advanced=True)


def angle_setting() -> Any:
    explanation = "In degrees. Candidate pixels within this spectral angle are averaged into one endmember."
    return setting(2.5, "Similarity angle", explanation, limits=(0, 90), advanced=True)


def band_sparsity_setting(default: float) -> Any:
    explanation = "Λ. Larger values keep fewer bands: 0 keeps them all, 1 keeps half, and 9 keeps a tenth."
    return setting(default, "Band sparsity", explanation, limits=(0, 1000))


def finish_setting() -> Any:
    explanation = "The published fit leaves the endmembers off the true materials, and SPICE's finish corrects that."
    return setting(True, "Finish as SPICE does", explanation, advanced=True)
