"""Settings that the searches share, so that each is named and explained alike in all."""

from collections.abc import Callable, Mapping
from typing import Any

from algorithms.endmembers.search.pipeline import MOST_COUNT
from algorithms.endmembers.search.prepared_pixels import SAMPLE_SIZE
from algorithms.endmembers.search.tuning import Tuning
from algorithms.endmembers.spice.as_published import GAMMA, MU
from app.engine.settings import setting

AUTOMATIC, PLAIN = ("search", "automatic"), ("search", "plain")
AUTOMATIC_SEARCH = (
    "Endmembers were found by “Find materials”, Endmix's own search. Like SPICE (Zare and Gader 2007), it prunes "
    "many candidates. It drops the least useful one at a time, until each explains over "
    f"{Tuning.least_use:.0%} of the scene's contrast or, in an exact mixture, until only noise is left."
)
FINISHED = " Each endmember was then moved to the mean of its purest pixels, or to a corner of an enclosing simplex."


def count_setting(explanation: str = "How many materials to find. Auto takes the count of “Find materials”.") -> Any:
    return setting("auto", "Materials", explanation, limits=(2, MOST_COUNT))


def candidates_setting() -> Any:
    return setting(20, "Candidates", "How many endmembers to prune down from.", limits=(2, MOST_COUNT), advanced=True)


def sample_size_setting(default: int = SAMPLE_SIZE) -> Any:
    explanation = "How many pixels a simplex is fitted to. The whole scene is mapped afterwards."
    return setting(default, "Sample size", explanation, limits=(50, 200_000), advanced=True)


def mu_setting(needs: tuple[str, Any] | None = None, default: float = MU, *, advanced: bool = True) -> Any:
    explanation = "μ. Larger values pull the endmembers in toward the data; smaller ones let them enclose it."
    return setting(default, "Tightness of fit", explanation, limits=(0, 0.99), advanced=advanced, needs=needs)


def search_setting(*, in_window: bool = True) -> Any:
    explanation = (
        "The automatic search is “Find materials”, which chooses the count and the finish from the data. "
        "The plain one is SPICE as published, with μ and Γ set by hand."
    )
    choices = {"automatic": "Automatic", "plain": "As published"}
    return setting("automatic", "Search", explanation, choices=choices, advanced=True, in_window=in_window)


def gamma_setting(needs: tuple[str, Any] | None = None, *, advanced: bool = True) -> Any:
    explanation = "Γ per pixel, for data of unit total variance. Larger values leave fewer endmembers."
    return setting(GAMMA, "Pruning strength", explanation, limits=(0, 10), advanced=advanced, needs=needs)


def iterations_setting(needs: tuple[str, Any] | None = None) -> Any:
    explanation = "The run ends here even if it has not settled."
    return setting(2000, "Most iterations", explanation, limits=(1, 100_000), advanced=True, needs=needs)


def normalise_setting() -> Any:
    explanation = (
        "Scale every pixel to the same brightness before searching, so that only the shapes of spectra count. "
        "Helps on slopes and in shade. Fractions that would add up to 1 are then mapped with “Ignore brightness”."
    )
    return setting(False, "Normalise brightness", explanation, advanced=True)


def angle_setting() -> Any:
    explanation = "In degrees. Candidate pixels within this spectral angle are averaged into one endmember."
    return setting(2.5, "Similarity angle", explanation, limits=(0, 90), advanced=True)


def finish_setting(default: bool) -> Any:
    explanation = (
        "Endmix's own last step, which is in none of the papers. It moves each endmember to the mean of its purest "
        "pixels, or to a corner of the simplex that encloses the scene. That is usually nearer the true material."
    )
    return setting(default, "Refine endmembers", explanation, advanced=default)


def unfinished_as_published(values: dict[str, Any]) -> dict[str, Any]:
    """`search=plain` alone gives the paper's answer."""
    return {"finish": False, **values} if values.get("search") == "plain" else values


def with_any_finish(sentence: str) -> Callable[[Mapping[str, Any]], str]:
    """For a paper's methods."""
    return lambda settings: sentence + FINISHED * bool(settings.get("finish"))
