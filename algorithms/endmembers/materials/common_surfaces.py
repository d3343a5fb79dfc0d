"""Surfaces that many places share, found as peaks of the density of spectra.

Asphalt, say, may lie inside the simplex of roof, shadow and grass, where no search for corners can find it. But
true mixtures thin out between their materials, and a surface of its own makes a peak with a valley all round.
"""

from math import sqrt

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, squared_norms
from algorithms.endmembers.materials.misfit import brightness_of
from algorithms.interruption import stop_point
from algorithms.parallel import WORKERS
from algorithms.principal_axes import axes_of, covariance_of, principal_axes
from algorithms.unmixing.variation import PURE

BRIGHTNESS_WEIGHT = 0.2
COMPONENTS, DIMENSIONS = 12, 6
QUIET_SHARE = 0.7
"""Of the differences between neighbours, this share is taken to lie within a surface, and the rest across edges."""
NEIGHBOURS, LINKS = 30, 10
CLEAR = 0.17
"""A peak's clarity is its height above the pass, in the log of spacing, times the root of its share of the scene."""
HEART = 0.9
"""A material's heart is the densest block that holds this much of it."""


def common_surfaces(blocks: Floats, fractions: Floats, dimmest: float) -> list[tuple[Floats, float]]:
    """Each one's spectrum and clarity, the clearest first, with those that nearly pass.

    `blocks` is (N, 4, bands), and `fractions` has their shares of the known materials.
    """
    from scipy.spatial import KDTree

    if len(blocks) < 3 * NEIGHBOURS:
        return []
    points = _coordinates(blocks, dimmest)
    stop_point()
    distances, neighbours = KDTree(points).query(points, NEIGHBOURS, workers=WORKERS)
    stop_point()
    heights = -0.5 * np.log(np.mean(distances**2, axis=1) + 1e-12)
    hearts = {int(np.where(pure, heights, -np.inf).argmax()) for pure in (fractions >= HEART).T if pure.any()}
    clarities = _clarities(heights, neighbours[:, :LINKS], hearts, fractions.max(axis=1) >= PURE)
    return [
        (blocks[neighbours[top]].mean(axis=(0, 1), dtype=np.float64), clarities[top])
        for top in sorted(clarities, key=clarities.__getitem__, reverse=True)
        if clarities[top] > CLEAR / 2
    ]


def _coordinates(blocks: Floats, dimmest: float) -> Floats:
    """Each block's shape and brightness, in units of how much neighbours within a surface differ."""
    brightness = brightness_of(blocks, dimmest)
    tone = BRIGHTNESS_WEIGHT * np.log(brightness)
    axes = principal_axes(np.hstack([blocks[:, 0] / brightness[:, 0], tone[:, 0]]), COMPONENTS).axes
    shapes = (blocks.reshape(-1, blocks.shape[2]) @ axes[:, :-1].T.astype(blocks.dtype)).reshape(len(blocks), 4, -1)
    scores = shapes / brightness + tone * axes[:, -1]
    quiet = steps = np.vstack([scores[:, 1] - scores[:, 0], scores[:, 2] - scores[:, 0]])
    ridge = (1e-8 * scores[:, 0].var(axis=0).sum() + 1e-20) * np.eye(len(axes))
    for _ in range(6):
        whitening = np.linalg.inv(np.linalg.cholesky(quiet.T @ quiet / len(quiet) + ridge)).T
        sizes = squared_norms(steps @ whitening)
        quiet = steps[sizes <= np.quantile(sizes, QUIET_SHARE)]
    points = scores.mean(axis=1) @ whitening
    return axes_of(points.mean(axis=0), covariance_of(points), DIMENSIONS).project(points)


def _clarities(heights: Floats, links: Integers, hearts: set[int], is_pure: Mask) -> dict[int, float]:
    """By each peak's top, as a level sinks through `heights` (Chazal and others, 2013).

    A peak ends where it meets a higher one. One that looks like a mixture also ends where it meets a known
    material, since only a valley between them can show that it is no mixture.
    """
    order = np.argsort(-heights, kind="stable")
    top_of, members, known, clarities = dict[int, int](), dict[int, list[int]](), set[int](), dict[int, float]()

    def end(top: int, level: float) -> None:
        clarities.setdefault(top, float(heights[top] - level) * sqrt(len(members[top]) / len(heights)))

    for point, linked in zip(order.tolist(), links[order].tolist(), strict=True):
        level, tops = heights[point], {top_of[other] for other in linked if other in top_of}
        highest = top_of[point] = max(tops, key=heights.__getitem__, default=point)
        members.setdefault(highest, []).append(point)
        lower = tops - {highest}
        for top in lower:
            end(top, level)
        if point in hearts or any(top in known or clarities[top] > CLEAR for top in lower):
            known.add(highest)
            if not is_pure[highest]:
                end(highest, level)
        for top in lower:
            top_of.update(dict.fromkeys(members[top], highest))
            members[highest] += members.pop(top)
    for top in members:
        end(top, float(np.quantile(heights, 0.01)))
    return clarities
