"""Bands that are mostly noise, or that water vapour blacks out."""

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.noise import FEWEST_BANDS, noise_in
from algorithms.principal_axes import Covariance

WATER_VAPOUR_NM = ((1340, 1445), (1790, 1955))
MOSTLY_NOISE, SOME_NOISE, BEYOND_USUAL = 0.3, 0.1, 4.0
"""The first two are shares of a band's deviation. The last is against the median band."""
WELL_MEASURED = 30.0
"""A band whose mean is this many times its noise is never noisy."""


def in_water_vapour(wavelengths_nm: Floats) -> Mask:
    return np.any([(wavelengths_nm >= low) & (wavelengths_nm <= high) for low, high in WATER_VAPOUR_NM], axis=0)


def noisy_bands(pixels: Floats) -> Mask:
    """Of (N, bands) pixels. With few bands, what the others cannot predict is signal, so none is called noisy."""
    if pixels.shape[1] < 3 * FEWEST_BANDS or len(pixels) < FEWEST_BANDS or not np.ptp(pixels, axis=0).any():
        return np.zeros(pixels.shape[1], bool)
    covariance = Covariance(pixels)
    noise, deviation = noise_in(covariance), np.sqrt(covariance.diagonal)
    share = np.divide(noise, deviation, out=np.ones(len(noise)), where=deviation > 0)
    is_faint = share > max(MOSTLY_NOISE, min(BEYOND_USUAL * np.median(share), 0.9))
    is_loud = (share > SOME_NOISE) & (noise > BEYOND_USUAL * np.median(noise))
    # In radiance, bright bands have the most noise and the least contrast, and yet are measured well.
    return (is_faint | is_loud) & (noise * WELL_MEASURED >= np.abs(pixels).mean(axis=0))
