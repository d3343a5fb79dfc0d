"""Tells the directions in which materials mix from those in which they only vary.

Both stand above the noise, so their variances cannot tell them apart. But fractions gather near zero and trail off
toward one, while variation goes both ways alike. Only the directions of mixing are skewed.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.automatic.prepared_pixels import Space

MOST_PIXELS = 12_000
ROUNDS = 4
CLIFF = 4.0
"""How much less skewed the first direction of variation must be than the last of mixing. Skews are squared."""
FULL_SKEW, MOST_SKEW = 2.0, 30.0
"""About what well-mixed materials give, and what only a rare one does."""


@dataclass(frozen=True, eq=False)
class Skewed:
    space: Space
    """Noise has unit variance along every axis."""
    scatter: float
    """The deviation of noise and variation together, along any axis."""
    is_certain: bool
    """False if what it leaves out may be mixing whose skew is lost in the noise."""


def skewed_space(whitened: Space, pixels: Floats) -> Skewed | None:
    """The skewed part of a space in which noise has unit variance, if there is a clear drop to the rest."""
    variances = whitened.variances[: whitened.forward.shape[1]]
    points = whitened.project(pixels[:: len(pixels) // MOST_PIXELS + 1]) / np.sqrt(variances)
    skews, undiluted, directions = _skews(points, variances)
    cliffs = (kept for kept in range(2, len(skews)) if skews[kept] < min(skews[kept - 1] / CLIFF, FULL_SKEW / 2))
    kept = next(cliffs, None)
    if kept is None or skews[0] > MOST_SKEW:
        return None
    mixing = directions[:, :kept] / np.sqrt(variances)[:, None]
    noises, turn = np.linalg.eigh(mixing.T @ mixing)
    mixing = mixing @ turn / np.sqrt(noises)
    backward = (mixing.T * variances * noises[:, None]) @ whitened.backward
    return Skewed(
        Space(whitened.mean, whitened.forward @ mixing, backward, 1 / noises),
        float(np.sqrt(1 / ((1 / variances) @ directions[:, kept:] ** 2).min())),
        bool(undiluted[kept:].min() < np.median(skews[:kept]) / CLIFF**2),
    )


def _skews(points: Floats, variances: Floats) -> tuple[Floats, Floats, Floats]:
    """Eigenvalues of the third moments of sphered points, falling; the same without noise; and their directions."""
    moments = np.stack([(points * axis[:, None]).T @ points for axis in points.T]) / len(points)
    trusted = np.eye(len(moments))
    # Purer pixels vary more, which lends variation some skew. Moments with the unskewed are therefore discounted.
    for _ in range(ROUNDS):
        rows = (trusted @ moments @ trusted).reshape(len(moments), -1)
        skews, directions = (each[..., ::-1] for each in np.linalg.eigh(rows @ rows.T))
        undiluted = skews / np.maximum(1 - (1 / variances) @ directions**2, 1e-3) ** 3
        trusted = directions * np.clip(undiluted / min(skews[1], FULL_SKEW), 0, 1) @ directions.T
    return skews, undiluted, directions
