"""The settings by which classes are mapped, once their examples are known."""

from typing import Any, Literal

from algorithms.unmixing.classes.mesma import MesmaLimits
from algorithms.unmixing.classes.plan import ClassChoice
from app.engine.settings import AUTO, Parameters, setting
from app.engine.shared_settings import angle_setting, seed_setting
from app.model.unmixing_names import METHOD_LABELS


def _limit(name: str, label: str, explanation: str, limits: tuple[float, float]) -> Any:
    default = getattr(MesmaLimits(), name)
    return setting(default, label, explanation, limits=limits, advanced=True, needs=("method", "mesma"))


class MappingParameters(Parameters):
    method: ClassChoice = setting(
        AUTO,
        "Unmixing",
        "How the examples become fractions.",
        choices=METHOD_LABELS,
        meanings={
            "auto": "mixed grains if that fits clearly better. Otherwise labelled pixels learn from the scene too, "
            "and a library gets whichever way of mixing or learning best predicts examples that were held out.",
            "taught": "learns from the scene's pixels that are like the examples, and from mixtures of those.",
            "fcls": "fits all the examples at once, and adds up each class's.",
            "scaled": "the same, but a pixel may be brighter or darker.",
            "weighted": "fits the classes' means, and learns from the scene how they vary.",
            "regression": "learns from made-up mixtures of the examples.",
            "mesma": "each pixel gets the few examples, and the shade, that fit it best.",
            "hapke": "for grains that are mixed as in a powder. With plots of known samples, it gives proportions "
            "like theirs.",
        },
        advanced=True,
    )
    incidence: float = angle_setting("incidence", "method", advanced=True)
    emergence: float = angle_setting("emergence", "method", advanced=True)
    most_classes: int = _limit(
        "most_classes", "Classes in a pixel", "The most that one pixel may hold, beside shade.", (1, 3)
    )
    max_rmse: float = _limit(
        "max_rmse",
        "Largest RMSE",
        "Root mean square error, in reflectance from 0 to 1. A pixel with more is no-data.",
        (0, 1),
    )
    min_gain: float = _limit(
        "min_gain", "Least gain", "How much one class more must lower the error, to be let into a pixel.", (0, 1)
    )
    min_fraction: float = _limit("min_fraction", "Least fraction", "Of each spectrum in a model.", (-100, 1))
    max_fraction: float = _limit("max_fraction", "Most fraction", "Of each spectrum in a model.", (0, 100))
    min_shade: float = _limit("min_shade", "Least shade", "Under 0, a pixel may outshine its spectra.", (-100, 1))
    max_shade: float = _limit("max_shade", "Most shade", "Shade is black, and fills what the spectra leave.", (0, 1))
    white: float | Literal["auto"] = setting(
        AUTO,
        "Full reflectance is",
        "The scene's value for a reflectance of 1, which the limits on the error need. Auto takes 1, 100 or 10,000.",
        limits=(1e-9, 1e9),
        advanced=True,
        needs=("method", "mesma"),
    )
    leave_unassigned: bool = setting(
        True,
        "Leave other ground unassigned",
        "Ground that is like none of the classes counts for none. Without this, it is shared among the nearest.",
        advanced=True,
    )
    seed: int = seed_setting()
