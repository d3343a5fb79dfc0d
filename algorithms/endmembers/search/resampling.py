"""Checks the count against fits to resampled pixels."""

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.endmembers.search.cells import amounts_of
from algorithms.endmembers.search.cloud import Cloud
from algorithms.endmembers.search.path import Materials
from algorithms.endmembers.search.pruning import Pruning
from algorithms.endmembers.search.surfaces import Density
from algorithms.endmembers.search.tuning import Tuning


def in_question(
    found: Materials, cloud: Cloud, pruning: Pruning, count: int, density: Density | None, seed: int
) -> tuple[int, ...]:
    """The ids of the materials that some fit lacks, or parts in two. Patches take no part, since they move no share."""
    random, disputed = np.random.default_rng(seed), set[int]()
    placed = cloud.place(found.spectra)[: count + list(found.added.values()).count("surface")]
    rivals = [(pruning.levels[count].vertices, each) for each in pruning.answers if count == pruning.count]
    if density:
        # The Bayesian bootstrap (Rubin 1981) needs only each cell's share of the pixels.
        for weights in random.dirichlet(density.weights * Tuning.resample_size, len(pruning.answers) - 1):
            surfaces = cloud.place(density.surfaces(found.spectra[:count], weights))
            rivals.append((placed, np.vstack([placed[:count], surfaces])))
    for ours, theirs in rivals:
        if len(theirs) < len(ours):
            disputed.update(_unmatched(ours, theirs))
        elif len(theirs) > len(ours):
            disputed.update(amounts_of(theirs[_unmatched(theirs, ours)], ours).argmax(axis=1))
    return tuple(found.ids[at] for at in sorted(disputed))


def _unmatched(more: Floats, fewer: Floats) -> Integers:
    """The surplus points: those that are farthest from any one of the others."""
    return np.argsort(np.linalg.norm(more[:, None] - fewer, axis=2).min(axis=1))[len(fewer) :]
