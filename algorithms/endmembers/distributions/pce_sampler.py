"""PCE's Dirichlet-process Gibbs sampler (Zare 2008, §3.8), with the corrections in docs/methods.md."""

from collections.abc import Iterator
from itertools import count as count_up

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.endmembers.distributions.pce_regions import Partition
from algorithms.interruption import stop_point
from algorithms.unmixing.by_region import Placing

COMPONENTS = 6
MOST_REGIONS = 40
BROAD_VARIANCE = 10.0
"""V₀ of equation 3-46, as a multiple of the scene's total variance."""


def sampling(
    first: Partition, sweeps: int, alpha: float, variance: float, random: np.random.Generator
) -> Iterator[Partition]:
    """Each sweep draws every pixel's region in turn, and then refits each region by ED.

    Regions still too small to fit stay in the chain, but are left out of what is yielded.
    """
    fitter, labels = first.fitter, first.labels
    points = fitter.data.points
    simplices = {piece.id: piece.region.endmembers for piece in first.pieces}
    numbers = count_up(max(simplices) + 1)
    for _ in range(sweeps):
        labels, founders = _sweep(points[:, :COMPONENTS], labels, list(simplices.values()), alpha, variance, random)
        simplices |= {next(numbers): points[[pixel] * fitter.count] for pixel in founders}
        present, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        simplices = dict(list(simplices.items())[place] for place in present)
        pieces, large = [], np.flatnonzero(sizes >= min(fitter.fewest_pixels, sizes.max()))
        for at in large:
            number, vertices = list(simplices.items())[at]
            pieces.append(fitter.fit(number, labels == at, vertices if np.ptp(vertices, axis=0).any() else None))
            simplices[number] = pieces[-1].region.endmembers
        likeliest = np.argmax([piece.log_density for piece in pieces], axis=0)
        yield Partition(fitter, pieces, np.where(np.isin(labels, large), np.searchsorted(large, labels), likeliest))


def _sweep(
    points: Floats,
    labels: Integers,
    simplices: list[Floats],
    alpha: float,
    variance: float,
    random: np.random.Generator,
) -> tuple[Integers, list[int]]:
    """Equation 3-45. Returns the labels, and the pixels that founded new regions. The last column is for those."""
    labels, founders = labels.copy(), list[int]()
    # The largest of log weight + Gumbel noise is a draw in proportion to the weights.
    table = random.gumbel(size=(len(points), MOST_REGIONS + 1))
    for at, vertices in enumerate(simplices):
        placing = Placing.of(points, vertices[:, : points.shape[1]])
        spread = variance * squared_norms(placing.fractions)
        table[:, at] += _log_gaussian(placing.beyond + placing.off, spread, points.shape[1])
        # Fractions are spread evenly over a simplex, so a larger one is thinner everywhere.
        table[:, at] -= np.log1p(placing.sides / np.sqrt(2 * np.pi * variance)).sum()
    table[:, -1] += _log_gaussian(squared_norms(points), BROAD_VARIANCE + variance, points.shape[1])
    sizes = np.bincount(labels, minlength=MOST_REGIONS + 1).astype(float)
    with np.errstate(divide="ignore"):
        for pixel in random.permutation(len(points)):
            stop_point()
            regions = len(simplices) + len(founders)
            sizes[labels[pixel]] -= 1
            sizes[-1] = alpha * (regions < MOST_REGIONS)
            chosen = int((table[pixel] + np.log(sizes)).argmax())
            if chosen == MOST_REGIONS:
                chosen = regions
                founders.append(pixel)
                table[:, chosen] += _log_gaussian(squared_norms(points - points[pixel]), variance, points.shape[1])
            labels[pixel] = chosen
            sizes[chosen] += 1
    return labels, founders


def _log_gaussian(squared_distances: Floats, variance: Floats | float, dimensions: int) -> Floats:
    return -squared_distances / (2 * variance) - dimensions / 2 * np.log(2 * np.pi * variance)
