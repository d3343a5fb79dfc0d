"""Brings spectra from elsewhere onto a scene's scale, and doubts them where that cannot be done."""

from dataclasses import replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Mask, evenly_chosen, is_non_negative
from algorithms.spectra.scale import SHARE_WITH_A_BAND, brightness_ratios, is_uncorrected, usual_factor, white_of
from app.engine.inputs.base import Given
from app.engine.sampling import sample_pixels
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, doubt, note
from app.model.scene import Scene

LIBRARY_SCALE = "library_scale"
"""The setting that overrides it, in a tool that takes spectra."""
SETTING = f"“Multiply spectra by” ({LIBRARY_SCALE})"
SCALE_NAMES = {1.0: "reflectance from 0 to 1", 100.0: "percent", 10_000.0: "reflectance × 10,000"}
SUSPICIOUS, SUSPICIOUS_GUESS = 3.5, 1.7
"""How many times as bright the scene may be where it has the spectra's like: as a rule, and if Endmix scaled them."""
ON_ONE_SPECTRUM, ON_NONE = 2.0, 15.0
"""The first multiplies those where it has the like of only one. The second replaces them where it has none."""
MATCHING, ANOTHER_SCALE = 1.3, 35.0
MOST_SPECTRA = 300
NOT_REFLECTANCE = doubt(
    "The scene looks like radiance or raw counts, and the spectra like reflectance, so they cannot be compared. "
    "Correct the scene to reflectance first, or take the spectra from ROIs in the scene itself."
)
LIBRARY_NOT_REFLECTANCE = doubt(
    "The spectra look like radiance or raw counts, and the scene like reflectance, so they cannot be compared. "
    "Use spectra of reflectance, or take them from ROIs in the scene itself."
)


def on_scale_of(
    scene: Scene, given: Given[EndmemberSet], factor: float | Literal["auto"] = "auto"
) -> Given[EndmemberSet]:
    if factor == "auto" and not given.is_foreign:
        return given
    notices = [] if factor in ("auto", 1) else [note(f"The spectra were multiplied by {factor:g}, as was set.")]
    times = 1.0 if factor == "auto" else factor
    if compared := _comparable(scene, given.value):
        pixels, spectra, names, wavelengths = compared
        if clash := _clash_of_kinds(pixels, spectra, wavelengths):
            notices.append(clash)
        else:
            ratios, are_alike = brightness_ratios(pixels, spectra)
            if factor == "auto":
                times, notices = _conversion(pixels, spectra, float(np.median(ratios)))
            is_guessed = factor == "auto" and times != 1
            notices += _mixed_scales(spectra, names, ratios) or _doubts(ratios, are_alike, times, is_guessed=is_guessed)
    return replace(given, value=multiplied(given.value, times), notices=(*given.notices, *notices))


def _comparable(scene: Scene, endmembers: EndmemberSet) -> tuple[Floats, Floats, list[str], Floats | None] | None:
    """Some pixels, some of the spectra, their names and their wavelengths, on the bands that most of them have."""
    spectra, names = endmembers.variant_spectra, endmembers.unfolded.names
    bands = np.intersect1d(np.flatnonzero(np.isfinite(spectra).mean(axis=0) >= SHARE_WITH_A_BAND), scene.good_bands)
    if not len(bands):
        return None
    spectra, pixels = spectra[:, bands], sample_pixels(scene, 2000, bands).astype(np.float64)
    some, usable = (np.flatnonzero(np.isfinite(each).all(axis=1) & each.any(axis=1)) for each in (spectra, pixels))
    # Evenly by brightness, so that a stray at either end is among them.
    some = np.sort(evenly_chosen(some[np.argsort(spectra[some].mean(axis=1))], MOST_SPECTRA))
    wavelengths = None if scene.wavelengths_nm is None else scene.wavelengths_nm[bands]
    return (pixels[usable], spectra[some], [names[at] for at in some], wavelengths) if len(usable) * len(some) else None


def _clash_of_kinds(pixels: Floats, spectra: Floats, wavelengths: Floats | None) -> Notice | None:
    if wavelengths is None or not (is_non_negative(pixels) and is_non_negative(spectra)):
        return None
    if is_uncorrected(pixels, wavelengths):
        return None if is_uncorrected(spectra, wavelengths) else NOT_REFLECTANCE
    # A few pixels of snow or wet leaves may look so too, and could be what the spectra were taken from.
    some = (is_uncorrected(pixel[None], wavelengths) for pixel in pixels[:: len(pixels) // 50 + 1])
    return LIBRARY_NOT_REFLECTANCE if is_uncorrected(spectra, wavelengths) and not any(some) else None


def _conversion(pixels: Floats, spectra: Floats, ratio: float) -> tuple[float, list[Notice]]:
    """Only if it also brings the spectra nearer to the pixels that are like them."""
    theirs, ours = white_of(pixels), white_of(spectra)
    if not (theirs and ours) or usual_factor(ours, theirs, ratio) == 1:
        return 1.0, []
    text = (
        f"The spectra seem to be {SCALE_NAMES[ours]} and the scene {SCALE_NAMES[theirs]}, so they were multiplied "
        f"by {theirs / ours:g}. To override that, set {SETTING}."
    )
    return theirs / ours, [note(text)]


def _mixed_scales(spectra: Floats, names: list[str], ratios: Floats) -> list[Notice]:
    """Water in percent looks like a scale of 0 to 1 too, but then so do the pixels that are like it."""
    whites = np.array([white_of(each[None]) or 0 for each in spectra])
    for white in (1.0, 100.0):
        darker, brighter = (whites > 0) & (whites <= white), whites > white
        if darker.any() and brighter.any() and np.median(ratios[darker]) > ANOTHER_SCALE * np.median(ratios[brighter]):
            odd = [names[at] for at in np.flatnonzero(min(darker, brighter, key=np.sum))]
            how = "darker" if darker.sum() <= brighter.sum() else "brighter"
            text = (
                f"Some spectra are far {how} than the rest, and may be on another scale: {', '.join(odd[:3])}"
                + " and others" * (len(odd) > 3)
            )
            return [doubt(f"{text}. If the library mixes 0 to 1, percent and × 10,000, bring it onto one.")]
    return []


def _doubts(ratios: Floats, are_alike: Mask, times: float, *, is_guessed: bool) -> list[Notice]:
    ratio = float(np.median(ratios[are_alike] if are_alike.any() else ratios))
    left = ratio / times
    # A wrong factor puts every spectrum out, whereas in a bright library some still match.
    all_are_out = are_alike.any() and np.mean(np.abs(np.log(ratios[are_alike] / times)) < np.log(MATCHING)) < 0.1
    usual = SUSPICIOUS_GUESS if is_guessed and all_are_out else SUSPICIOUS
    if max(left, 1 / left) <= (ON_NONE, ON_ONE_SPECTRUM * usual, usual)[min(are_alike.sum(), 2)]:
        return []
    how = f"{float(f'{max(left, 1 / left):.2g}'):,g} times as {'bright' if left > 1 else 'dark'}"
    return [
        doubt(
            f"The spectra are not on the scene's scale: the pixels most like them are about {how}. If both are "
            f"reflectance, set {SETTING} to the true factor, which may be near {float(f'{ratio:.1g}'):g}. If the scene "
            "is radiance or raw counts, correct it first, or take the spectra from ROIs in it."
        )
    ]


def multiplied(endmembers: EndmemberSet, times: float) -> EndmemberSet:
    """Spreads and regions are in the old units, so they go."""
    if times == 1:
        return endmembers
    return endmembers.having(endmembers.plain().transformed(lambda spectra: spectra * times))
