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
        "How each pixel is shared among the materials.",
        choices=UNMIXING_LABELS,
        meanings={
            "auto": "fractions add up to 1, with any allowance for brightness, variation or grains that is needed.",
            "fcls": "none is negative, and each pixel is a plain mixture.",
            "scaled": "the same, but a pixel may be brighter or darker, as under shade or on slopes.",
            "weighted": "fractions add up to 1, and the ways in which materials vary count for little.",
            "nnls": "they need not add up to 1.",
            "sum-to-one": "a fraction may be negative.",
            "unconstrained": "any values, so that negative ones expose poor endmembers.",
            "shadow": "each endmember has a sunlit and a skylit form.",
            "hapke": "for grains that are mixed as in a powder.",
        },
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
    return setting(
        "numbered",
        "Names",
        "What new materials are called.",
        choices={"numbered": "Numbered", "suggested": "As suggested"},
        meanings={
            "numbered": "Material 1 and so on, and the window shows a guess until you accept it.",
            "suggested": "they take their suggested names at once, whatever the confidence.",
        },
        advanced=True,
    )


def library_scale_setting() -> Any:
    explanation = (
        "The factor that brings the spectra onto the scene's scale, such as 10000 for spectra from 0 to 1 and a scene "
        "of reflectance × 10,000. Auto recognises 0–1, percent and × 10,000 in the scene and in each spectrum, and "
        "estimates any other factor. 1 leaves them as they are."
    )
    return setting("auto", "Multiply spectra by", explanation, limits=(1e-9, 1e9), advanced=True)


def seed_setting() -> Any:
    explanation = "The same seed gives the same result. Try another to see whether the answer holds."
    return setting(0, "Random seed", explanation, limits=(0, 2**31 - 1), advanced=True)


def band_range_setting() -> Any:
    explanation = (
        "Use only these bands, such as 2000-2450 or 450-1300, 1500-1750. In nanometres, or in band numbers "
        "from 1 where the scene has no wavelengths. Empty uses all of the scene's."
    )
    hint = "The window has only the scene's own range, which --band-range sets."
    return setting("", "Band range", explanation, hint=hint, placeholder="All", in_window=False)


def class_field_setting(of_what: str) -> Any:
    return setting(
        "",
        "Class field",
        f"The field of the {of_what} that holds the class. Empty takes the likeliest.",
        hint="`names` takes the spectra's names without their numbers, and `minerals` gathers samples by mineral.",
        advanced=True,
        placeholder="The likeliest",
    )


def regroup_setting() -> Any:
    hint = "Spectra go by number: vegetation = tree + grass; soil = #66; none = water"
    return setting("", "Regroup", "Changes to the library's classes.", hint=hint, placeholder="None")


def minerals_setting(explanation: str, label: str = "Minerals") -> Any:
    return setting("", label, explanation, placeholder="All")
