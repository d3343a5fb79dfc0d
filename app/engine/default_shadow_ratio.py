"""The shadow ratio that a scene has when none is given, and its plot."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.shadows.shadow_ratio import USUAL_HAZE, USUAL_ZENITH, modelled_ratio
from app.model.result import Curve, curve_by_band
from app.model.scene import Scene

SHADOW_RATIO = "shadow_ratio"


def sky_model_applies(scene: Scene) -> bool:
    return scene.wavelengths_nm is not None and 300 <= float(np.median(scene.wavelengths_nm[scene.good_bands])) <= 4000


def sky_ratio(scene: Scene, zenith: float = USUAL_ZENITH, haze: float = USUAL_HAZE) -> Floats:
    if scene.wavelengths_nm is None or not sky_model_applies(scene):
        raise InputError(
            f"The sky model needs wavelengths of reflected sunlight, and {scene.name} has none. Give the wavelengths, "
            "or take the shadow ratio from a sunlit and a shaded ROI or from a file. To classify without a ratio, "
            "match by “Any brightness (PD)”, which allows for dimmer light but not for its colour.",
            hint="That is --set method=pd.",
        )
    return modelled_ratio(scene.wavelengths_nm, zenith, haze)


def ratio_curve(ratio: Floats, scene: Scene) -> Curve:
    shown, label = scene.on_all_bands(ratio[scene.good_bands]), "Shade over sun, R"
    return curve_by_band(SHADOW_RATIO, "Shadow ratio", scene, {label: shown}, y_label=label)
