"""PCE by merging: many small convex regions, joined a pair at a time down to one."""

from collections.abc import Iterator

import numpy as np

from algorithms.endmembers.partition import Partition, Piece

SETTLING_ROUNDS = 3
NEIGHBOURS = 3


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
        steps = settling(_best_merger(partition, unions))
        for partition in steps:
            yield partition


def _best_merger(partition: Partition, unions: dict[bytes, Piece]) -> Partition:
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
