"""A scene's shadow ratio R: from a sky model, from two ROIs, or from a file."""

import re
from typing import Any, Protocol

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.errors import InputError
from algorithms.shadows.shadow_ratio import USUAL_HAZE, USUAL_ZENITH, ratio_from_terms
from app.engine.default_shadow_ratio import SHADOW_RATIO, sky_ratio
from app.engine.inputs.base import Given, Input, Inputs
from app.engine.inputs.rois import AreaInput
from app.engine.roi_measures import spectra_in
from app.engine.sampling import sample_pixels
from app.engine.settings import setting
from app.engine.work import Work
from app.formats.spectra.opening import SPECTRA_PATTERNS, open_spectra
from app.model.endmembers import EndmemberSet
from app.model.notice import note
from app.model.roi import Pixels, Roi, covered_by_any
from app.model.scene import Scene

FROM_SKY, FROM_ROIS, FROM_FILE = (("ratio_from", source) for source in ("sky", "rois", "file"))
LARGEST_RATIO = 1.2
TERMS = {"d": "D", "direct": "D", "a": "A", "s": "S", "rho": "ρ", "rhoa": "ρ", "ρ": "ρ", "ρa": "ρ", "ρₐ": "ρ"}


class RatioInput(Input[Floats]):
    patterns = SPECTRA_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[Floats]:
        spectra = open_spectra(location)
        values = spectra.on_bands_of(scene)
        terms = {
            TERMS.get(re.sub(r"\(.*|[\W_]", "", name.lower())): row
            for name, row in zip(spectra.names, values, strict=True)
        }
        if "D" in terms and "A" in terms:
            reflectance = terms["ρ"] if "ρ" in terms else _mean_reflectance(scene) if "S" in terms else 0.0
            ratio = ratio_from_terms(terms["D"], terms["A"], terms.get("S", 0.0), reflectance)
        elif len(values) == 1:
            ratio = values[0]
        else:
            raise InputError(
                f"{spectra.source.location} has {len(values)} columns of values. A shadow ratio has one, or else "
                "columns headed D and A, and perhaps S and “rho_a”."
            )
        known = ratio[np.isfinite(ratio)]
        if not len(known) or not 0 <= np.median(known) <= 1 or np.percentile(known, 90) > LARGEST_RATIO:
            raise InputError(f"A shadow ratio lies between 0 and 1, and that of {spectra.source.location} does not.")
        covered, good = int(np.isfinite(ratio[scene.good_bands]).sum()), len(scene.good_bands)
        notice = note(f"The shadow ratio covers only {covered} of the {good} good bands, so the rest are left out.")
        return Given(ratio.clip(0, 1), spectra.source, (*spectra.notices, *[notice] * (covered < good)))


RATIO_FILE = RatioInput(
    SHADOW_RATIO,
    "Ratio file",
    "A table of shade over sun by wavelength. Or columns headed D, A, S and “rho_a”, the terms of 1 − D(1 − Sρ) / A.",
    needs=FROM_FILE,
)
SUNLIT = AreaInput("sunlit", "Sunlit ROI", "An ROI on one material, in full sun.", needs=FROM_ROIS)
SHADED = AreaInput("shaded", "Shaded ROI", "An ROI on the same material, in full shade.", needs=FROM_ROIS)
RATIO_INPUTS = (RATIO_FILE, SUNLIT, SHADED)


class RatioChoice(Protocol):
    @property
    def ratio_from(self) -> str: ...
    @property
    def sun_zenith(self) -> float: ...
    @property
    def haze(self) -> float: ...


def source_setting(needs: tuple[str, Any] | None = None) -> Any:
    explanation = (
        "Where to learn how much of a surface's value is left in full shade, at each wavelength. Details plots it."
    )
    choices = {"sky": "Sky model", "rois": "Two ROIs", "file": "A file"}
    return setting("sky", "Shade from", explanation, choices=choices, needs=needs)


def zenith_setting() -> Any:
    explanation = "In degrees from overhead."
    return setting(USUAL_ZENITH, "Sun angle", explanation, limits=(0, 85), advanced=True, needs=FROM_SKY)


def haze_setting() -> Any:
    explanation = "The aerosol optical depth at 500 nm: 0.05 is very clear, and 0.5 hazy."
    return setting(USUAL_HAZE, "Haze", explanation, limits=(0, 3), advanced=True, needs=FROM_SKY)


def ratio_for(inputs: Inputs, choice: RatioChoice) -> Work[Floats]:
    """On all of the scene's bands, with NaN where it is not known."""
    if choice.ratio_from == "file":
        return inputs[RATIO_FILE]
    if choice.ratio_from == "sky":
        return sky_ratio(inputs.scene, choice.sun_zenith, choice.haze)
    if [roi.id for roi in inputs[SUNLIT]] == [roi.id for roi in inputs[SHADED]]:
        raise InputError("The sunlit and the shaded ROI are the same. Choose two, on one material.")
    sunlit = yield from _mean(inputs[SUNLIT], inputs.scene)
    shaded = yield from _mean(inputs[SHADED], inputs.scene)
    if not np.nansum(shaded) < np.nansum(sunlit):
        raise InputError("The shaded ROI is no darker than the sunlit one. Check that they are not swapped.")
    return (shaded / np.where(sunlit > 0, sunlit, np.nan)).clip(0, 1)


def shaded_among(references: EndmemberSet, inputs: Inputs) -> Work[Mask]:
    """Which is the shaded ROI's own mean, as it is when every ROI was taken for a class."""
    if not inputs.get(SHADED) or len(references) == 1:
        return np.zeros(len(references), bool)
    shaded, bands = (yield from _mean(inputs[SHADED], inputs.scene)), references.used_bands
    return np.array([np.allclose(each, shaded[bands], rtol=1e-6, atol=0) for each in references.spectra[:, bands]])


def _mean(rois: tuple[Roi, ...], scene: Scene) -> Work[Floats]:
    together = rois[0].combined("add", Pixels.of(covered_by_any(rois)))
    mean = (yield from spectra_in(together, scene)).mean
    if np.isnan(mean).all():
        raise InputError(f"{together.name} has no pixel with data.")
    return mean


def _mean_reflectance(scene: Scene) -> Floats:
    pixels = sample_pixels(scene, 4000)
    if not len(pixels) or np.median(pixels) > 1.5:
        raise InputError("The scene is not in reflectance from 0 to 1, so the file needs a column “rho_a” beside S.")
    return scene.on_all_bands(pixels.mean(axis=0))
