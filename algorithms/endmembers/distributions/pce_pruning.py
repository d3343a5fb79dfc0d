"""Takes from each of PCE's regions the endmembers that it does not need."""

from dataclasses import replace

import numpy as np

from algorithms.arrays import Mask
from algorithms.endmembers.distributions.pce_regions import Fitter, Partition, Piece
from algorithms.unmixing.by_region import Placing

LEAST_PROPORTION = 0.05
"""An endmember of which no pixel holds this much goes, as in §4.4.2 of Zare (2008)."""
LEAST_GAIN = 0.02
"""So does one that adds less than this to the mean log density, beyond what any would by following the noise."""
CHANCE_PER_PARAMETER, MOST_BY_CHANCE = 4.0, 0.7
STRAYS = 0.02
"""This share of a region's pixels has no say, since a few from another region would justify an endmember."""


def pruned(partition: Partition, variance: float = 0.0) -> Partition:
    """With a `variance`, a region needs no endmember for a direction in which it spreads by less than that."""
    pieces = enumerate(partition.pieces)
    return replace(
        partition, pieces=[_pruned(partition.fitter, each, partition.labels == at, variance) for at, each in pieces]
    )


def _pruned(fitter: Fitter, piece: Piece, inside: Mask, variance: float) -> Piece:
    points = fitter.data.points[inside]
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False) ** 2 / len(points)
    by_chance = min(CHANCE_PER_PARAMETER * (fitter.freedom + fitter.count) / len(points), MOST_BY_CHANCE)
    while (count := len(piece.region.endmembers)) > 1:
        fewer = fitter.fit(piece.id, inside, count=count - 1)
        gains = np.sort((piece.log_density - fewer.log_density)[inside])[: round((1 - STRAYS) * len(points))]
        is_used = Placing.of(points, piece.region.endmembers).fractions.max(axis=0).min() >= LEAST_PROPORTION
        if is_used and np.sum(spreads > variance) >= count - 1 and gains.mean() > LEAST_GAIN + by_chance:
            break
        piece = fewer
    return piece
