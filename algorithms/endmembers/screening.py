"""Sets aside what must not become an endmember: fill, hot pixels, and dead or noisy bands."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask, squared_norms
from algorithms.interruption import stop_point
from algorithms.noise import FEWEST_BANDS, noise_in
from algorithms.principal_axes import Covariance, principal_axes

COMPANIONS = 12
"""A spectrum counts as a material, and not as a fault, once this many others lie out in its direction."""
COMPANION_REACH = 0.55
PIXELS_PER_COMPANION = 60
SUSPECTS = 150
COMPONENTS = 30
PASSES = 5
MASKING_SHARE = 0.05
LONELY_IN_DEVIATIONS = 10.0
LONELY_IN_SPREADS = 1.0
NOISY_BAND = 5.0
"""How many times the median band's noise, provided that it also rivals the median band's signal."""
RUINED_BAND = 20.0
"""At this many times, it goes even if it follows the scene, as at the edge of a water vapour band."""


@dataclass(frozen=True, eq=False)
class Screening:
    pixels: Mask
    bands: Mask
    """Both are True for what is kept."""


def screen(spectra: Floats, leniency: float = 1.0) -> Screening:
    """A lone pixel goes only if it lies `leniency` times as far out as usual."""
    kept = ~_is_fill(spectra)
    for _ in range(PASSES):
        stop_point()
        remaining = spectra[kept]
        lonely = _is_lonely(remaining, leniency)
        kept[np.flatnonzero(kept)[lonely]] = False
        # Faults that dominate the covariance hide lesser ones, which another pass will find.
        offsets = squared_norms(remaining - remaining.mean(axis=0))
        if offsets[lonely].sum() <= MASKING_SHARE * offsets.sum():
            break
    stop_point()
    return Screening(kept, _usable_bands(spectra[kept]))


def _is_fill(spectra: Floats) -> Mask:
    """Pixels that are flat, or copies of one spectrum, in a scene where noise makes all others differ."""
    none = np.zeros(len(spectra), bool)
    if spectra.shape[1] < FEWEST_BANDS:
        return none
    fingerprints = np.einsum("ij,j->i", spectra, np.sin(np.arange(1.0, spectra.shape[1] + 1)))
    _, which, copies = np.unique(fingerprints, return_inverse=True, return_counts=True)
    many = copies > max(COMPANIONS, 10 * np.median(copies))
    if len(copies) < 4 * COMPANIONS:
        return none
    flat = np.ptp(spectra, axis=1) == 0
    copied = many[which]
    if copied.any() and _is_noiseless(spectra[~copied]):
        copied = none
    return copied | flat if flat.mean() < 0.99 else copied


def _is_noiseless(spectra: Floats) -> bool:
    variances = principal_axes(spectra[:: len(spectra) // 2000 + 1], 1).variances
    return bool(variances[min(len(spectra), len(variances)) * 3 // 4] < 1e-12 * variances[0])


def _is_lonely(spectra: Floats, leniency: float) -> Mask:
    lonely = np.zeros(len(spectra), bool)
    companions = min(COMPANIONS, len(spectra) // PIXELS_PER_COMPANION)
    axes = principal_axes(spectra, COMPONENTS)
    total = axes.variances.sum()
    if companions < 2 or total == 0:
        return lonely
    scores, variances = axes.project(spectra), axes.variances[: len(axes.axes)]
    for unit, far in ((np.sqrt(variances + 1e-10 * total), LONELY_IN_DEVIATIONS), (np.sqrt(total), LONELY_IN_SPREADS)):
        stop_point()
        points = (scores / unit).astype(np.float32)
        radii = squared_norms(points)
        suspects = np.argsort(-radii)[: min(SUSPECTS, len(points) // 20)]
        suspects = suspects[radii[suspects] > (leniency * far) ** 2]
        how_far_along = points[suspects] @ points.T / radii[suspects, None]
        lonely[suspects] |= np.sum(how_far_along > COMPANION_REACH, axis=1) <= companions
    return lonely


def _usable_bands(spectra: Floats) -> Mask:
    usable = np.ptp(spectra, axis=0) > 0
    if usable.sum() < FEWEST_BANDS or len(spectra) < 4 * COMPANIONS:
        return usable if usable.sum() >= FEWEST_BANDS else np.ones(len(usable), bool)
    covariance = Covariance(spectra[:, usable])
    noise, spread = noise_in(covariance), np.sqrt(covariance.diagonal)
    swamped = (noise > 0.6 * spread) | (noise > RUINED_BAND * np.median(noise))
    usable[usable] = ~(swamped & (noise > NOISY_BAND * np.median(noise)) & (noise > 0.3 * np.median(spread)))
    return usable
