"""What spectra's values are in: which scale of reflectance, or no reflectance at all."""

import numpy as np

from algorithms.arrays import Floats, squared_norms, unit_length

BRIGHTEST_ON_SCALE = {1.0: 2.0, 100.0: 150.0, 10_000.0: 15_000.0}
"""By the value of a reflectance of 1. Glint and snow go somewhat beyond it."""
NEAREST_PIXELS = 5
AIR_BANDS_NM = ((762, 6, 15, 0.85), (942, 15, 65, 0.72), (1130, 18, 70, 0.7))
"""Oxygen and water vapour: the middle, its reach, the distance to clear air, and the most that sunlight keeps there."""
NEAR_INFRARED_NM, FADED = 880.0, 0.3


def white_of(spectra: Floats) -> float | None:
    """The value of a reflectance of 1, if these (N, bands) spectra can be reflectance on one of the usual scales."""
    bright = np.percentile(np.percentile(spectra, 90, axis=1), 95)
    return next((white for white, most in BRIGHTEST_ON_SCALE.items() if 0 < bright <= most), None)


def brightness_ratio(pixels: Floats, spectra: Floats) -> float:
    """How many times as bright as the spectra are the pixels that have their shapes. So water is judged by water."""
    lengths, pixel_lengths = np.sqrt(squared_norms(spectra)), np.sqrt(squared_norms(pixels))
    nearest = np.argsort(-unit_length(spectra) @ unit_length(pixels).T, axis=1)[:, :NEAREST_PIXELS]
    return float(np.median(np.median(pixel_lengths[nearest], axis=1)[lengths > 0] / lengths[lengths > 0]))


def shows_the_air(spectra: Floats, wavelengths_nm: Floats) -> bool:
    """Whether nearly all of them dip where the air absorbs, as radiance and raw counts do out of doors."""
    bright = spectra[spectra.mean(axis=1) >= np.median(spectra.mean(axis=1))]
    dips = []
    for middle, reach, to_clear, kept in AIR_BANDS_NM:
        inside, *sides = (np.abs(wavelengths_nm - middle - step) <= reach for step in (0, -to_clear, to_clear))
        if inside.any() and all(side.any() for side in sides):
            clear = np.mean([bright[:, side].mean(axis=1) for side in sides], axis=0)
            dips.append(np.mean(bright[:, inside].mean(axis=1) < kept * clear) > 0.75)
    return bool(dips) and 2 * sum(dips) >= len(dips)


def fades_unlike(pixels: Floats, spectra: Floats, wavelengths_nm: Floats) -> bool:
    """Whether every pixel fades toward the longest waves, as sunlight and detectors do, while no spectrum does."""
    last = wavelengths_nm >= np.quantile(wavelengths_nm, 0.95)
    theirs, ours = (
        each[:, last].mean(axis=1) / np.maximum(np.percentile(each, 95, axis=1), 1e-300) for each in (pixels, spectra)
    )
    bright = pixels.mean(axis=1) >= np.median(pixels.mean(axis=1))
    most = np.quantile(theirs[bright], 0.98)
    return bool(wavelengths_nm.max() > NEAR_INFRARED_NM and len(spectra) > 1 and most < min(FADED, ours.min() / 2))
