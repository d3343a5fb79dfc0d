"""Tells the directions in which materials mix from those in which they only vary.

Both stand above the noise, so their variances cannot tell them apart. But fractions gather near zero and trail off
toward one, while variation goes both ways alike. Only the directions of mixing are skewed.
"""

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.automatic.prepared_pixels import Space
from algorithms.noise import noise_ceiling
from algorithms.principal_axes import principal_axes

MOST_PIXELS = 12_000
ROUNDS = 4
CLIFF = 4.0
"""How much less skewed the first direction of variation must be than the last of mixing. Skews are squared."""
FULL_SKEW, MOST_SKEW = 2.0, 30.0
"""About what well-mixed materials give, and what only a rare one does."""
SKEW_OF_VARIATION = 0.15
"""At most, as a share of that of mixing."""
FLATTEST_VARIATION = 2.6
"""In kurtosis, which is 3 for a Gaussian."""


def skewed_space(whitened: Space, pixels: Floats) -> tuple[Space, float] | None:
    """The skewed part of a space in which noise has unit variance, and the deviation of the rest along any axis.

    None unless there is a clear drop from the one to the other.
    """
    variances = whitened.variances[: whitened.forward.shape[1]]
    points = whitened.project(pixels[:: len(pixels) // MOST_PIXELS + 1]) / np.sqrt(variances)
    skews, undiluted, directions = _skews(points, variances)
    cliffs = (kept for kept in range(2, len(skews)) if skews[kept] < min(skews[kept - 1] / CLIFF, FULL_SKEW / 2))
    kept = next(cliffs, None)
    if kept is None or skews[0] > MOST_SKEW or undiluted[kept:].min() > np.median(skews[:kept]) / CLIFF**2:
        return None
    # Two materials that mix evenly have no skew either, but spread flat where variation is bell-shaped.
    if np.mean((points @ directions[:, kept:]) ** 4, axis=0).min() < FLATTEST_VARIATION:
        return None
    mixing = directions[:, :kept] / np.sqrt(variances)[:, None]
    noises, turn = np.linalg.eigh(mixing.T @ mixing)
    mixing = mixing @ turn / np.sqrt(noises)
    backward = (mixing.T * variances * noises[:, None]) @ whitened.backward
    space = Space(whitened.mean, whitened.forward @ mixing, backward, 1 / noises)
    return space, float(np.sqrt(1 / ((1 / variances) @ directions[:, kept:] ** 2).min()))


def has_unskewed_direction(pixels: Floats, dimensions: int, noise: float) -> bool:
    """Among that many leading components, at least two. `noise` is the deviation along any of them."""
    skews, usual, _ = _leading_skews(pixels, dimensions, noise)
    return bool(skews.min() < usual / 2)


def has_direction_of_variation(pixels: Floats, dimensions: int, noise: float) -> bool:
    """As `has_unskewed_direction`, but with hardly any skew, and bell-shaped, as two that mix evenly are not."""
    skews, usual, kurtosis = _leading_skews(pixels, dimensions, noise)
    return bool(np.any((skews < SKEW_OF_VARIATION * usual) & (kurtosis > FLATTEST_VARIATION)))


def _leading_skews(pixels: Floats, dimensions: int, noise: float) -> tuple[Floats, float, Floats]:
    """Each direction's skew without noise, that which mixing gives here, and each direction's kurtosis."""
    axes = principal_axes(pixels, dimensions)
    variances = np.maximum(axes.variances[: len(axes.axes)], 1e-12 * axes.variances[0])
    above_noise = variances / max(noise**2, 1e-6 * variances[-1])
    # So few pixels cannot place a component that is hardly above the noise.
    clear = max(int(np.sum(above_noise > 1.1 * noise_ceiling(*pixels.shape[::-1]))), 2)
    points = (axes.project(pixels) / np.sqrt(variances))[:, :clear]
    skews, undiluted, directions = _skews(points, above_noise[:clear])
    return undiluted, min(skews[1], FULL_SKEW), np.mean((points @ directions) ** 4, axis=0)


def _skews(points: Floats, variances: Floats) -> tuple[Floats, Floats, Floats]:
    """Eigenvalues of the third moments of sphered points, falling; the same without noise; and their directions."""
    moments = np.stack([(points * axis[:, None]).T @ points for axis in points.T]) / len(points)
    trusted = np.eye(len(moments))
    # Purer pixels vary more, which lends variation some skew. Moments with the unskewed are therefore discounted.
    for _ in range(ROUNDS):
        rows = (trusted @ moments @ trusted).reshape(len(moments), -1)
        skews, directions = (each[..., ::-1] for each in np.linalg.eigh(rows @ rows.T))
        # Noise dilutes the skew of a weak direction, which is no sign that it is variation.
        undiluted = skews / np.maximum(1 - (1 / variances) @ directions**2, 1e-3) ** 3
        trusted = directions * np.clip(undiluted / min(skews[1], FULL_SKEW), 0, 1) @ directions.T
    return skews, undiluted, directions
