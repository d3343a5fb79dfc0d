"""Finds the factors that bring a library's spectra onto the scale of a scene."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask, evenly_chosen, has_data, is_non_negative, squared_norms, unit_length
from algorithms.spectra.scale import BRIGHTEST_ON_SCALE, is_uncorrected, usual_factor, white_of
from algorithms.unmixing.linear import Unmixer

SHARE_WITH_A_BAND = 0.8
"""A library is compared with a scene on the bands that this share of its spectra have."""
MOST_PIXELS, MOST_SPECTRA, SPECTRA_AT_ONCE = 2000, 300, 2000
NEAREST_PIXELS, MOST_FITTED, ALIKE_RADIANS = 5, 200, 0.12
USUAL_REFLECTANCE = (0.01, 1.0)
"""Of a spectrum's brighter bands. Hardly anything is darker, and nothing matt is brighter."""
USUAL_LIGHT = 2.0
"""Times as bright. So much weighs as a spectrum's shape being just too unlike a pixel's."""
ABSENT = 3.5
"""At this distance from every pixel a spectrum is simply not in the scene, which says nothing more of its scale."""
MOST_ODDS = 9.0
"""The most by which the scale of the rest of a library is favoured."""
BRIGHT_GROUND = 0.5
"""The reflectance that is assumed for the brightest pixels of a scene on no usual scale."""
MOST_RATIO = 3.5
"""How many times as bright or dark a scene may ordinarily be, where it has the like of several spectra."""
MOST_RATIO_OF_A_GUESS = 1.7
"""The same after a conversion, if hardly any spectrum is within `MATCHING` times of its like."""
MATCHING = 1.3
MOST_RATIO_OF_STRANGERS = 15.0
"""The same where the scene has the like of none."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """A scene's pixels and a library's spectra, on the bands that both have."""

    pixels: Floats
    spectra: Floats
    """Every one of the library, with 0 in its gaps."""
    is_whole: Mask
    """Which spectra have no gap, and are not all zeros."""
    bands: Mask

    @classmethod
    def of(cls, pixels: Floats, spectra: Floats) -> "Comparison | None":
        """Both are (N, bands), and may have gaps. None if nothing is left to compare."""
        bands = np.isfinite(spectra).mean(axis=0) >= SHARE_WITH_A_BAND
        pixels, spectra = pixels[:, bands].astype(np.float64), spectra[:, bands]
        pixels = pixels[evenly_chosen(np.flatnonzero(has_data(pixels) & pixels.any(axis=1)), MOST_PIXELS)]
        is_whole = has_data(spectra) & spectra.any(axis=1)
        return cls(pixels, np.nan_to_num(spectra), is_whole, bands) if pixels.size and is_whole.any() else None

    def uncorrected_side(self, wavelengths_nm: Floats) -> str:
        """Say `scene` or `spectra` if only that one looks like radiance or raw counts, and else nothing."""
        pixels, spectra, nm = self.pixels, self._some(self.spectra), wavelengths_nm[self.bands]
        if not (is_non_negative(pixels) and is_non_negative(spectra)):
            return ""
        if is_uncorrected(pixels, nm):
            return "" if is_uncorrected(spectra, nm) else "scene"
        # A few pixels of snow or wet leaves may look so too, and could be what the spectra were taken from.
        some = (is_uncorrected(pixel[None], nm) for pixel in pixels[:: len(pixels) // 50 + 1])
        return "spectra" if is_uncorrected(spectra, nm) and not any(some) else ""

    def usual_factors(self, is_shade: Mask | bool = False) -> Floats:
        """Give each spectrum's factor among the usual scales of reflectance: 0 to 1, percent and × 10,000.

        A spectrum that `is_shade` is meant to be far darker than the rest, so it keeps their scale.
        """
        wanted, whole = white_of(self.pixels), self._some(self.spectra)
        scene_white = wanted or float(np.percentile(self.pixels, 99)) / BRIGHT_GROUND
        if scene_white > 0 and (whites := self._mixed_whites(scene_white, is_shade)) is not None:
            return (wanted or whites.max()) / whites
        ratio = float(np.median(_like_pixels(self.pixels, whole)[0]))
        return np.full(len(self.spectra), usual_factor(white_of(whole), wanted, ratio))

    def mismatch(self, factors: Floats, *, are_guessed: bool = False) -> tuple[float, bool]:
        """How many times as bright the scene still is, or 1 if that is ordinary; and whether that can be relied on.

        It can where the scene has pixels that are really like the spectra. Less is ordinary if the factors
        `are_guessed`, since a scene of reflectance × 5,000 passes for one of × 10,000.
        """
        spectra = self._some(self.spectra * factors[:, None])
        ratios, cosines = _like_pixels(self.pixels, spectra)
        # Spectra that explain little of the scene resemble its pixels only by chance.
        fitted = Unmixer(unit_length(spectra), "nnls")(unit_length(self.pixels[:: len(self.pixels) // MOST_FITTED + 1]))
        explains_scene = np.median(fitted.residual) * np.sqrt(spectra.shape[1]) < ALIKE_RADIANS
        alike = ratios[(cosines > np.cos(ALIKE_RADIANS)) & explains_scene]
        ratio = float(np.median(alike if len(alike) else ratios))
        # A wrong factor puts every spectrum out, whereas in a bright library some still match.
        all_are_out = len(alike) and np.mean(np.abs(np.log(alike)) < np.log(MATCHING)) < 0.1
        most = MOST_RATIO_OF_A_GUESS if are_guessed and all_are_out else MOST_RATIO
        if len(alike) < 2:
            most = 2 * most if len(alike) else MOST_RATIO_OF_STRANGERS
        return 1.0 if max(ratio, 1 / ratio) <= most else ratio, bool(len(alike))

    def _some(self, spectra: Floats) -> Floats:
        whole = spectra[self.is_whole]
        return whole[evenly_chosen(np.argsort(whole.mean(axis=1)), MOST_SPECTRA)]

    def _mixed_whites(self, scene_white: float, is_shade: Mask | bool) -> Floats | None:
        """Each spectrum's value for a reflectance of 1, or None if all have the same.

        Water in percent looks like a bright thing from 0 to 1, so its values alone do not settle it. A scale is the
        likelier the nearer it brings a spectrum to some pixel and to a usual reflectance, and the more of the library
        seems to be on it.
        """
        levels, whites = np.percentile(self.spectra, 90, axis=1), np.array(list(BRIGHTEST_ON_SCALE))
        is_flat = np.ptp(self.spectra, axis=1) == 0  # which also stands for shade
        judged = np.flatnonzero((levels > 0) & ~(is_flat | is_shade))
        if len(judged) < 2 or not is_non_negative(self.spectra):
            return None
        spectra, reflectances = self.spectra[judged], levels[judged, None] / whites
        beyond = np.log(reflectances / reflectances.clip(*USUAL_REFLECTANCE)) / np.log(USUAL_LIGHT)
        oddness = np.maximum(-beyond, 2 * beyond)  # too dark is rare, and too bright is impossible
        seeming = np.eye(len(whites))[oddness.argmin(axis=1)]
        others = seeming.sum(axis=0) - seeming
        rarity = -np.log(np.maximum(others / others.max(axis=1, keepdims=True), 1 / MOST_ODDS))
        distances = np.minimum(_distances_to_pixels(self.pixels, spectra, scene_white / whites), ABSENT)
        own = (distances + oddness + rarity).argmin(axis=1)
        if not np.ptp(own):
            return None
        # One unusual scale, such as × 1,000, may straddle two usual ones, but then its spectra already agree.
        ratios = np.log(_like_pixels(self.pixels, spectra)[0])
        apart, together = (np.abs(each - np.median(each)).sum() for each in (ratios + np.log(whites[own]), ratios))
        chosen = np.full(len(levels), whites[np.bincount(own).argmax()])
        chosen[judged] = whites[own]
        return chosen if apart < together else None


def library_factors(comparison: Comparison, is_shade: Mask | bool = False) -> tuple[Floats, float]:
    """Find the factor for each spectrum: its usual one, times an estimate if the scene is clearly on no such scale.

    Also returns that estimate, or else 1.
    """
    factors = comparison.usual_factors(is_shade)
    ratio, is_reliable = comparison.mismatch(factors)
    if ratio == 1 or not is_reliable:
        return factors, 1.0
    # Rounded, so that it is the same for any part of the scene.
    estimate = rounded(ratio * float(np.median(factors))) / float(np.median(factors))
    return factors * estimate, estimate


def rounded(factor: float) -> float:
    """Keep one significant digit."""
    return float(f"{factor:.1g}")


def _distances_to_pixels(pixels: Floats, spectra: Floats, factors: Floats) -> Floats:
    """(spectra, factors): how far each is from its nearest pixel in shape and brightness, once it is multiplied."""
    shapes = unit_length(pixels).astype(np.float32)
    lights, own_lights = (np.log(squared_norms(each)) / (2 * np.log(USUAL_LIGHT)) for each in (pixels, spectra))
    distances = np.empty((len(spectra), len(factors)))
    for start in range(0, len(spectra), SPECTRA_AT_ONCE):
        some = slice(start, start + SPECTRA_AT_ONCE)
        in_shape = np.maximum(2 - 2 * unit_length(spectra[some]).astype(np.float32) @ shapes.T, 0) / ALIKE_RADIANS**2
        in_light = (own_lights[some, None] - lights).astype(np.float32)
        for at, shift in enumerate((np.log(factors) / np.log(USUAL_LIGHT)).tolist()):
            distances[some, at] = (in_shape + (in_light + shift) ** 2).min(axis=1)
    return np.sqrt(distances)


def _like_pixels(pixels: Floats, spectra: Floats) -> tuple[Floats, Floats]:
    """How many times as bright as each spectrum are the pixels nearest in shape, and their cosine with it."""
    shapes, lengths, count = unit_length(pixels), np.sqrt(squared_norms(pixels)), min(NEAREST_PIXELS, len(pixels))
    found = []
    for some in np.array_split(spectra, len(spectra) // SPECTRA_AT_ONCE + 1):
        cosines = unit_length(some) @ shapes.T
        nearest = np.argpartition(-cosines, count - 1, axis=1)[:, :count]
        found.append(np.median([lengths[nearest], np.take_along_axis(cosines, nearest, axis=1)], axis=2))
    like_lengths, like_cosines = np.hstack(found)
    return like_lengths / np.sqrt(squared_norms(spectra)), like_cosines
