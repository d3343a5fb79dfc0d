"""PCE by merging: many small convex regions, joined a pair at a time down to one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from algorithms.endmembers.distributions.pce_regions import Fitter, Partition, Piece

SETTLING_ROUNDS = 3
NEIGHBOURS = 3
GAIN_FOR_AN_ENDMEMBER = 0.5
"""What one more in every region must add to the mean log likelihood. A true material adds 2 or more."""


def settling(partition: Partition) -> Iterator[Partition]:
    yield partition
    for _ in range(SETTLING_ROUNDS):
        moved = partition.reassigned()
        if np.array_equal(moved.labels, partition.labels):
            return
        yield (partition := moved.refitted())


def merging(partition: Partition) -> Iterator[Partition]:
    unions: dict[bytes, Piece] = {}
    while len(partition.pieces) > 1:
        steps = settling(best_merger(partition, unions))
        for partition in steps:
            yield partition


def widened(partition: Partition, count: int) -> Partition | None:
    """With more endmembers a region, and merged anew, if that fits clearly better."""
    fitter, labels = partition.fitter, partition.labels
    if count > min(fitter.data.bands + 1, partition.sizes.min()):
        return None
    wider, added = Fitter.of(fitter.data, count, fitter.mu), count - fitter.count
    pieces = [wider.fit(piece.id, labels == at) for at, piece in enumerate(partition.pieces)]
    start = Partition(wider, pieces, labels).with_measured_freedom()
    best = max((start, *merging(start)), key=lambda each: each.score)
    # Likelihoods compare only over as many dimensions, and each new endmember has taken one of them.
    rival = replace(partition, fitter=replace(fitter, freedom=best.fitter.freedom + added)).refitted()
    # Where bands vary together, any endmember takes up some of that, though it is no material.
    charge = (
        GAIN_FOR_AN_ENDMEMBER + np.log(max((fitter.data.bands - count + 1) / (best.fitter.freedom or np.inf), 1)) / 2
    )
    return best if best.score > rival.score + charge * added * len(labels) else None


def best_merger(partition: Partition, unions: dict[bytes, Piece]) -> Partition:
    """`unions` remembers the fit to each set of pixels, since most pairs come up again unchanged."""
    fitter, labels, pieces = partition.fitter, partition.labels, partition.pieces
    centres = np.array([fitter.data.points[labels == at].mean(axis=0) for at in range(len(pieces))])
    apart = np.linalg.norm(centres[:, None] - centres, axis=2) - np.eye(len(pieces))
    nearest = np.argsort(apart, axis=1)[:, 1 : NEIGHBOURS + 1].tolist()
    options = []
    for first, second in sorted({(min(at, other), max(at, other)) for at, row in enumerate(nearest) for other in row}):
        inside = (labels == first) | (labels == second)
        key = np.packbits(inside).tobytes()
        union = unions[key] = unions.get(key) or fitter.fit(0, inside)
        gain = union.likelihood(inside) - partition.likelihoods[first] - partition.likelihoods[second]
        options.append((gain, first, second, union))
    _, first, second, union = max(options, key=lambda option: option[0])
    joined = np.where(labels == second, first, labels)
    survivors = [*pieces[:first], Piece(pieces[first].id, union.region, union.log_density), *pieces[first + 1 :]]
    return Partition(fitter, survivors[:second] + survivors[second + 1 :], joined - (joined > second))
