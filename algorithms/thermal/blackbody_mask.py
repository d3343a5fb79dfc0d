"""Finds what behaves as a blackbody, which on land is vegetation, and masks it (Zare and Gader 2007, §3.2)."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, read_only
from algorithms.detection.thresholds import valley_of
from algorithms.endmembers.checks import distinct_pixels
from algorithms.endmembers.extractors.ppi import ppi, random_skewers
from algorithms.endmembers.spice.as_published import spice
from algorithms.interruption import stop_point
from algorithms.principal_axes import principal_axes
from algorithms.thermal.planck import USUAL_PEAK
from algorithms.tiles import largest
from algorithms.unmixing.linear import Unmixer

Features = Literal["statistics", "spectra"]
RUNS_OF_BANDS = 14
"""Spectra are smoothed over this part of their length, so that noise does not pass for contrast."""
FLAT = 0.01
"""A deviation below which a spectrum's skewness is mostly noise, and is damped."""
LEAST_SCALES = (0.005, 0.005, 0.5)
"""Standardising would otherwise magnify a statistic that hardly varies."""
ALIKE = 0.002
"""Emissivities, or deviations of emissivity, that differ by less than this are taken as equal."""
FLAT_ENOUGH, FLATTER_THAN_GROUND = 0.02, 1 / 3
CANDIDATES, SKEWERS, NEAR_THE_END, COMPONENTS = 1000, 3000, 0.05, 6
START_COUNT, MU, GAMMA, MOST_ITERATIONS = 10, 0.01, 0.003, 300
HALF_MEMBER_DISTANCE = 3.0
LOWEST_PEAK = 0.9
"""A spectrum that stays below it, as a metal's does, is not raised to a blackbody's level."""
BINS, SMOOTHING = 200, 0.15
"""The smoothing is in natural logarithms."""


@dataclass(frozen=True, eq=False)
class Groups:
    """SPICE's endmembers, or clusters, from the flattest to the least flat."""

    statistics: Floats
    """(groups, 3)"""
    shares: Callable[[Floats], Floats]
    """Of each group, in (N, bands) emissivities."""
    add_up: bool
    """Whether a pixel's shares are parts of a whole."""

    def blackbodies(self) -> Mask:
        """Equation 20: the highest mean and the lowest deviation. It must also be flat, and leave some ground."""
        means, deviations = self.statistics[:, 0], self.statistics[:, 1].clip(0)
        flattest = deviations <= deviations.min() + ALIKE
        is_flat = deviations.min() <= max(FLAT_ENOUGH, FLATTER_THAN_GROUND * deviations.max())
        if not is_flat or flattest.all() or means[flattest].max() < means.max() - ALIKE:
            return np.zeros(len(means), bool)
        return flattest if self.add_up else np.arange(len(means)) == 0

    @property
    def resolution(self) -> float:
        """The least share that means anything."""
        return ALIKE / max(float(np.ptp(self.statistics[:, 1])), ALIKE)


def statistics_of(spectra: Floats) -> Floats:
    """(N, 3): the mean, deviation and skewness of each."""
    means = spectra.mean(axis=1, dtype=np.float64)
    centred = spectra - means[:, None]
    squares = centred * centred
    return _statistics(means, squares.mean(axis=1), (squares * centred).mean(axis=1))


def _statistics(means: Floats, variances: Floats, third_moments: Floats) -> Floats:
    damped = variances + FLAT**2
    return np.column_stack([means, np.sqrt(variances), third_moments / (damped * np.sqrt(damped))])


def _to_usual_peak(peaks: Floats) -> Floats:
    """Peaks differ a little with the species and with noise, which would split the vegetation into kinds."""
    return USUAL_PEAK / peaks.clip(LOWEST_PEAK)


def smoothed_statistics(spectra: Floats, reach: int) -> Floats:
    from algorithms.thermal.statistics_kernel import smoothed_moments

    moments = np.empty((4, len(spectra)))
    smoothed_moments(read_only(np.ascontiguousarray(spectra.T, np.float32)), reach, moments)
    return _statistics(*(moments[1:] * _to_usual_peak(moments[0]) ** np.arange(1, 4)[:, None]))


def _smoothed_spectra(spectra: Floats, reach: int) -> Floats:
    from scipy.ndimage import uniform_filter1d

    smooth = uniform_filter1d(spectra, 2 * reach + 1, axis=1, mode="nearest")
    return smooth * _to_usual_peak(smooth.max(axis=1, keepdims=True))


def spice_groups(emissivity: Floats, features: Features = "statistics", seed: int = 0) -> Groups:
    """SPICE on the purest of a sample of (N, bands) emissivities."""
    describe, restore = _standardised(emissivity, features)
    points = describe(emissivity)
    candidates = points[_purest(points, seed)]
    if len(distinct_pixels(candidates, 2, np.random.default_rng(seed))) < 2:
        return Groups(restore(points[:1]), lambda some: some[:, :1] * 0 + 1, add_up=True)
    for snapshot in spice(
        candidates, start_count=START_COUNT, mu=MU, gamma=GAMMA, max_iterations=MOST_ITERATIONS, seed=seed
    ):
        stop_point()
        endmembers = snapshot.endmembers
    endmembers = endmembers[np.argsort(restore(endmembers)[:, 1])]
    unmixer = Unmixer(endmembers)
    return Groups(restore(endmembers), lambda some: unmixer(describe(some)).fractions, add_up=True)


def cluster_groups(emissivity: Floats, clusters: int, seed: int = 0) -> Groups:
    """Gaussian clusters of the statistics. A pixel's share falls with its Mahalanobis distance from the centre."""
    from sklearn.mixture import GaussianMixture

    describe, restore = _standardised(emissivity, "statistics")
    points = describe(emissivity[:: len(emissivity) // 10_000 + 1])
    count = len(distinct_pixels(points, clusters, np.random.default_rng(seed)))
    mixture = GaussianMixture(count, reg_covar=1e-4, random_state=seed).fit(points)
    order = np.argsort(restore(mixture.means_)[:, 1])

    def shares(some: Floats) -> Floats:
        steps = (describe(some) - mixture.means_[order, None]) @ mixture.precisions_cholesky_[order]
        return 1 / (1 + np.sum(steps**2, axis=2).T / HALF_MEMBER_DISTANCE**2)

    return Groups(restore(mixture.means_[order]), shares, add_up=False)


def _standardised(
    emissivity: Floats, features: Features
) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    """What takes emissivities to the space to search in, and what takes points there back to statistics."""
    reach = emissivity.shape[1] // RUNS_OF_BANDS // 2
    raw = partial(smoothed_statistics if features == "statistics" else _smoothed_spectra, reach=reach)
    values = raw(emissivity)
    centre, spread = values.mean(axis=0), values.std(axis=0)
    scale = np.maximum(spread, LEAST_SCALES) if features == "statistics" else max(spread.mean(), LEAST_SCALES[0])

    def restore(points: Floats) -> Floats:
        return points * scale + centre if features == "statistics" else statistics_of(points * scale + centre)

    return lambda some: (raw(some) - centre) / scale, restore


def _purest(points: Floats, seed: int) -> Integers:
    """About a thousand by PPI. Each end of each axis gives its share, or one tight cluster would give them all."""
    axes = principal_axes(points, COMPONENTS)
    scores = (axes.project(points) / (np.sqrt(axes.variances[0]) or 1)).T.astype(np.float32)
    counts = deque(ppi(scores, random_skewers(SKEWERS, len(scores), seed), NEAR_THE_END), maxlen=1)[0]
    pure = np.flatnonzero(counts)
    ends = np.vstack([scores[:, pure], -scores[:, pure]]).argmax(axis=0)
    each = CANDIDATES // len(np.unique(ends))
    return np.concatenate([pure[ends == end][largest(counts[pure[ends == end]], each)] for end in np.unique(ends)])


def blackbody_mask(blackbody: Floats, resolution: float | None = None) -> tuple[Floats, float]:
    """The mask for a (rows, cols) map by equations 22 and 23, and its threshold.

    That is Otsu's. With the map's `resolution`, it is lowered to any valley between the blackbodies and the
    next kind of ground, since Otsu's alone would mask every kind but the least flat.
    """
    from scipy.ndimage import minimum_filter
    from skimage.filters import threshold_otsu

    known = np.isfinite(blackbody)
    mask = minimum_filter(np.where(known, 1 - blackbody, 1).clip(0, 1), 3, mode="nearest")
    values = mask[known]
    if not np.ptp(values) > 1e-6:
        return np.where(known, np.float32(1), np.nan), 0.0
    counts, edges = np.histogram(values, 256)
    # Where the classes lie apart, every cut between them is as good, and the middle one is the safest.
    cut = int(threshold_otsu(hist=(counts, np.arange(256))))
    threshold = float(edges[cut + 1] + edges[cut + 1 + np.argmax(counts[cut + 1 :] > 0)]) / 2
    if resolution is not None:
        counts, edges = np.histogram(np.log(values + resolution), BINS, np.log([resolution, 1 + resolution]).tolist())
        if (valley := valley_of(counts, SMOOTHING / (edges[1] - edges[0]), 0.1)) is not None:
            threshold = min(threshold, float(np.exp(edges[valley[1] + 1])) - resolution)
    return np.where(known, np.where(mask < threshold, mask, 1), np.nan), threshold
