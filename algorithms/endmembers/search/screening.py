"""Sets aside what must not become an endmember: fill, hot pixels, and dead or noisy bands."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask, squared_norms
from algorithms.endmembers.search.tuning import Tuning
from algorithms.interruption import stop_point
from algorithms.noise import FEWEST_BANDS, noise_in
from algorithms.principal_axes import Covariance, PrincipalAxes, principal_axes

FEWEST_PIXELS = 120
"""Among fewer, nothing stands out."""
HALFWAY = 0.55


@dataclass(frozen=True, eq=False)
class Screening:
    pixels: Mask
    bands: Mask
    """Both are True for what is kept."""
    kept: Floats
    """Those pixels, on all bands."""
    covariance: Covariance


def screen(spectra: Floats, leniency: float = 1.0) -> Screening:
    """A lone pixel goes only if it lies `leniency` times as far out as usual."""
    is_kept = ~_is_fill(spectra)
    covariance = Covariance(kept := spectra[is_kept].astype(np.float64, copy=False))
    # Faults that dominate the covariance hide lesser ones, which another pass will find.
    for _ in range(5):
        stop_point()
        lonely, share_of_variance = _lonely(kept, covariance.axes(2 * Tuning.components), leniency)
        if lonely.any():
            is_kept[np.flatnonzero(is_kept)[lonely]] = False
            covariance = Covariance(kept := kept[~lonely])
        if share_of_variance < 0.05:
            break
    stop_point()
    return Screening(is_kept, _usable_bands(kept, covariance), kept, covariance)


def _is_fill(spectra: Floats) -> Mask:
    """Pixels that are flat, or copies of one spectrum, in a scene where noise makes all others differ."""
    none = np.zeros(len(spectra), bool)
    fingerprints = np.einsum("ij,j->i", spectra, np.sin(np.arange(1.0, spectra.shape[1] + 1)))
    _, which, copies = np.unique(fingerprints, return_inverse=True, return_counts=True)
    if spectra.shape[1] < FEWEST_BANDS or len(copies) < FEWEST_PIXELS / 2:
        return none
    flat, copied = (spectra == spectra[:, :1]).all(axis=1), copies[which] > 12 * np.median(copies)
    if copied.any() and _is_noiseless(spectra[~copied]):
        copied = none
    return copied | flat if flat.mean() < 0.99 else copied


def _is_noiseless(spectra: Floats) -> bool:
    variances = principal_axes(spectra[:: len(spectra) // 2000 + 1], 1).variances
    return bool(variances[min(len(spectra), len(variances)) * 3 // 4] < 1e-12 * variances[0])


def _lonely(spectra: Floats, axes: PrincipalAxes, leniency: float) -> tuple[Mask, float]:
    """The odd pixels that few others lie even halfway toward, and their share of the variance."""
    lonely = np.zeros(len(spectra), bool)
    if len(spectra) < FEWEST_PIXELS or not (total := axes.variances.sum()):
        return lonely, 0.0
    companions = max(Tuning.companions * len(spectra), min(10, 2 * len(spectra) // FEWEST_PIXELS))
    scores, variances = spectra @ axes.axes.T - axes.axes @ axes.mean, axes.variances[: len(axes.axes)]
    for unit in (Tuning.lonely * np.sqrt(variances + 1e-10 * total), np.sqrt(total)):
        points = (scores / unit).astype(np.float32)
        radii = squared_norms(points)
        odd = np.argsort(-radii)[: round(min(12 * companions, len(points) / 20))]
        odd, far = odd[radii[odd] > leniency**2], points[radii > (HALFWAY * leniency) ** 2]
        lonely[odd] |= np.count_nonzero(points[odd] / radii[odd, None] @ far.T > HALFWAY, axis=1) <= companions
    return lonely, float(squared_norms(scores[lonely]).sum() / total / len(spectra))


def _usable_bands(spectra: Floats, covariance: Covariance) -> Mask:
    usable = (spectra != spectra[0]).any(axis=0)
    if usable.sum() < FEWEST_BANDS or len(spectra) < FEWEST_PIXELS / 2:
        return usable if usable.sum() >= FEWEST_BANDS else np.ones(len(usable), bool)
    noise, spread = noise_in(covariance, usable), np.sqrt(covariance.diagonal[usable])
    noisiness = noise / np.median(noise) / Tuning.noisy_band
    swamped = (noise > 0.6 * spread) | (noisiness > 4)
    usable[usable] = ~(swamped & (noisiness > 1) & (noise > 0.3 * np.median(spread)))
    return usable
