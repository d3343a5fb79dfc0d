"""Tells the directions in which materials mix from those in which they only vary.

Both stand above the noise, so their variances cannot tell them apart. But fractions gather near zero and trail off
toward one, or spread flat between two materials, while variation is bell-shaped.
"""

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.search.cloud import Cloud
from algorithms.endmembers.search.light import is_two_valued
from algorithms.endmembers.search.prepared_pixels import Space
from algorithms.endmembers.search.screening import FEWEST_PIXELS
from algorithms.endmembers.search.tuning import Tuning
from algorithms.noise import FEWEST_BANDS
from algorithms.principal_axes import principal_axes


def is_one_material(cloud: Cloud) -> bool:
    """Whether the shapes lie in one narrow heap, and the brightness does not part into two, as black and white do."""
    if len(cloud.pixels) < FEWEST_PIXELS or cloud.pixels.shape[1] < FEWEST_BANDS or cloud.contrast > 0.05:
        return False
    scores = cloud.place(cloud.pixels)
    shapes = principal_axes(scores[:, 1:-1], 3).project(scores[:, 1:-1])
    return _is_bell(shapes) and not is_two_valued(scores[:, 0])


def mixing_space(whitened: Space, pixels: Floats) -> tuple[Space, float] | None:
    """The part of a space of unit noise in which materials mix, and the deviation of the rest along any axis.

    None unless there is a clear drop from the one to the other.
    """
    variances = whitened.variances[: whitened.forward.shape[1]]
    points = _standardised(whitened.project(pixels[:: len(pixels) // 12_000 + 1]))
    skews, undiluted, directions = _skews(points, variances)
    if len(variances) > 3 and skews[1] < Tuning.full_skew / 2 and _is_bell(points[:, 1:4]):
        return whitened.leading(1), float(np.sqrt(variances[1]))
    below = np.minimum(skews[:-1] / Tuning.cliff, Tuning.full_skew / 2)
    kept = next((kept for kept in range(2, len(skews)) if skews[kept] < below[kept - 1]), None)
    if kept is None or skews[0] > 15 * Tuning.full_skew:
        return None
    is_unskewed = undiluted[kept:].min() < np.median(skews[:kept]) / Tuning.cliff**2
    if not is_unskewed or np.mean((points @ directions[:, kept:]) ** 4, axis=0).min() < Tuning.bell_kurtosis:
        return None
    mixing = directions[:, :kept] / np.sqrt(variances)[:, None]
    noises, turn = np.linalg.eigh(mixing.T @ mixing)
    mixing = mixing @ turn / np.sqrt(noises)
    backward = (mixing.T * variances * noises[:, None]) @ whitened.backward
    space = Space(whitened.mean, whitened.forward @ mixing, backward, 1 / noises)
    return space, float(np.sqrt(1 / ((1 / variances) @ directions[:, kept:] ** 2).min()))


def _standardised(scores: Floats) -> Floats:
    return (scores - scores.mean(axis=0)) / np.maximum(scores.std(axis=0), 1e-30)


def _third_moments(points: Floats) -> Floats:
    return np.stack([(points * axis[:, None]).T @ points for axis in points.T]) / len(points)


def _is_bell(scores: Floats) -> bool:
    points = _standardised(scores)
    skew, kurtosis = np.sum(_third_moments(points) ** 2), np.mean(points**4, axis=0).min()
    return bool(skew < Tuning.bell_skew and kurtosis > Tuning.bell_kurtosis)


def _skews(points: Floats, variances: Floats) -> tuple[Floats, Floats, Floats]:
    """Eigenvalues of the third moments of sphered points, falling; the same without noise; and their directions."""
    moments, trusted = _third_moments(points), np.eye(points.shape[1])
    # Purer pixels vary more, which lends variation some skew. Moments with the unskewed are therefore discounted.
    for _ in range(4):
        rows = (trusted @ moments @ trusted).reshape(len(moments), -1)
        skews, directions = (each[..., ::-1] for each in np.linalg.eigh(rows @ rows.T))
        # Noise dilutes the skew of a weak direction, which is no sign that it is variation.
        undiluted = skews / np.maximum(1 - (1 / variances) @ directions**2, 1e-3) ** 3
        trusted = directions * np.clip(undiluted / min(skews[1], Tuning.full_skew), 0, 1) @ directions.T
    return skews, undiluted, directions
