"""Settings that tools of several features share, so that each is named and explained alike everywhere."""

from typing import Any, Literal

from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.intimate import USUAL_ANGLES
from app.engine.settings import setting
from app.model.unmixing_names import UNMIXING_LABELS

Names = Literal["numbered", "suggested"]


def unmixing_setting(default: UnmixingChoice = "auto") -> Any:
    return setting(
        default,
        "Unmixing",
        "The constraints on each pixel's fractions. auto: fcls, scaled, weighted or hapke, as the scene calls for. "
        "fcls: none is negative, and they add up to 1. scaled: the same, but a pixel may be brighter or darker, "
        "as under shade or on slopes. weighted: as fcls, but the ways in which materials vary count for little. "
        "nnls: none is negative. sum-to-one: they add up to 1. unconstrained: negative values then expose poor "
        "endmembers. shadow: as fcls, with a sunlit and a skylit form of each endmember. hapke: as fcls, for grains "
        "that are mixed as in a powder.",
        choices=UNMIXING_LABELS,
    )


def angle_setting(name: Literal["incidence", "emergence"], kind_of_mixing: str, *, advanced: bool = False) -> Any:
    """Declare an angle for Hapke's mixing, which the setting named `kind_of_mixing` selects."""
    label, whose = {"incidence": ("Light from (°)", "light's"), "emergence": ("Seen from (°)", "sensor's")}[name]
    explanation = f"The {whose} angle from the perpendicular. An automatic choice of mixing takes the default."
    return setting(
        getattr(USUAL_ANGLES, name),
        label,
        explanation,
        limits=(0, 85),
        advanced=advanced,
        needs=(kind_of_mixing, "hapke"),
    )


def names_setting() -> Any:
    explanation = (
        "numbered: materials are Material 1 and so on, and the window shows a guess until you accept it. "
        "suggested: they take their suggested names at once, whatever the confidence."
    )
    return setting(
        "numbered", "Names", explanation, choices={"numbered": "Numbered", "suggested": "As suggested"}, advanced=True
    )


def library_scale_setting() -> Any:
    explanation = (
        "The factor that brings the spectra onto the scene's scale, such as 10000 for spectra from 0 to 1 and a scene "
        "of reflectance × 10,000. auto recognises 0–1, percent and × 10,000 in the scene and in each spectrum, and "
        "estimates any other factor. 1 leaves them as they are."
    )
    return setting("auto", "Multiply spectra by", explanation, limits=(1e-9, 1e9), advanced=True)


def seed_setting() -> Any:
    explanation = "The same seed gives the same result. Try another to see whether the answer holds."
    return setting(0, "Random seed", explanation, limits=(0, 2**31 - 1), advanced=True)


def band_range_setting() -> Any:
    explanation = (
        "Use only these bands, such as 2000-2450 or 450-1300, 1500-1750. In nanometres, or in band numbers "
        "from 1 where the scene has no wavelengths. Empty uses all of the scene's. The window has only the scene's "
        "own range, which --band-range sets."
    )
    return setting("", "Band range", explanation, placeholder="All", in_window=False)


def class_field_setting(of_what: str) -> Any:
    return setting(
        "",
        "Class field",
        f"The field of the {of_what} that holds the class. names takes the spectra's names without their numbers, and "
        "minerals gathers samples by mineral. Empty takes the likeliest.",
        advanced=True,
        placeholder="The likeliest",
    )


def regroup_setting() -> Any:
    explanation = (
        "Changes to the library's classes, with spectra by number: vegetation = tree + grass; soil = #66; none = water"
    )
    return setting("", "Regroup", explanation, placeholder="None")


def minerals_setting(explanation: str, label: str = "Minerals") -> Any:
    return setting("", label, explanation, placeholder="All")
