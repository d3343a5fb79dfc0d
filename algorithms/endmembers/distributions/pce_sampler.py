"""PCE's Dirichlet-process Gibbs sampler (Zare 2008, §3.8), with the corrections in docs/methods.md."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import count as count_up

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.endmembers.distributions.pce_merging import best_merger, settling
from algorithms.endmembers.distributions.pce_regions import Partition, Piece
from algorithms.interruption import stop_point
from algorithms.unmixing.by_region import Placing

COMPONENTS = 6
MOST_REGIONS, SWEEPS_PER_MERGER = 40, 5
BROAD_VARIANCE = 10.0
"""V₀ of equation 3-46, as a multiple of the scene's total variance."""


def sampling(
    first: Partition, sweeps: int, alpha: float, variance: float, random: np.random.Generator
) -> Iterator[Partition]:
    """Each sweep draws every pixel's region in turn, and then refits each region by ED.

    Mergers are proposed every few sweeps, and ever more seldom while none is accepted.

    Regions still too small to fit stay in the chain, but are left out of what is yielded.
    """
    fitter, labels = first.fitter, first.labels
    points = fitter.data.points
    simplices = {piece.id: piece.region.endmembers for piece in first.pieces}
    numbers = count_up(max(simplices) + 1)
    next_merger = SWEEPS_PER_MERGER
    for sweep in range(1, sweeps + 1):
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
        partition = Partition(
            fitter, pieces, np.where(np.isin(labels, large), np.searchsorted(large, labels), likeliest)
        )
        if sweep in (next_merger, sweeps):
            regions, partition = len(partition.pieces), _merged(partition, random)
            next_merger += SWEEPS_PER_MERGER if len(partition.pieces) < regions else next_merger
            labels, simplices = partition.labels, {piece.id: piece.region.endmembers for piece in partition.pieces}
        yield partition


def _merged(partition: Partition, random: np.random.Generator) -> Partition:
    """Proposes the best merger, by Metropolis's rule, until one is refused. Pixel by pixel, two never become one."""
    unions: dict[bytes, Piece] = {}
    partition = _settled(partition)
    while len(partition.pieces) > 1:
        proposal = _settled(best_merger(partition, unions))
        if np.log(random.random()) > proposal.score - partition.score:
            break
        partition = proposal
    return partition


def _settled(partition: Partition) -> Partition:
    """A draw leaves strays in each region, which swell it and so make any merger look good."""
    fitter, labels = partition.fitter, (moved := deque(settling(partition), maxlen=1)[0]).labels
    anew = [fitter.fit(piece.id, labels == at) for at, piece in enumerate(moved.pieces)]
    better = [
        max(*pair, key=lambda each: each.likelihood(labels == at))
        for at, pair in enumerate(zip(moved.pieces, anew, strict=True))
    ]
    return replace(moved, pieces=better)


def _log_density(points: Floats, vertices: Floats, variance: float) -> Floats:
    placing = Placing.of(points, vertices[:, : points.shape[1]])
    about = _log_gaussian(placing.beyond + placing.off, variance * squared_norms(placing.fractions), points.shape[1])
    # Fractions are spread evenly over a simplex, so a larger one is thinner everywhere.
    return about - np.log1p(placing.sides / np.sqrt(2 * np.pi * variance)).sum()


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
        table[:, at] += _log_density(points, vertices, variance)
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
