"""The few examples that stand for the rest of their class."""

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.interruption import stop_point
from algorithms.unmixing.classes.examples import Examples

DIMMEST, BRIGHTEST = 0.9, 1.05
"""An example stands for another that is this much darker or brighter, as shade in a model would let it."""
CLOSE_ENOUGH = 0.05
"""As a share of the length of a typical example of the class."""
MOST_COMPARED = 1500
"""Of one class, drawn at random, since each is compared with every other."""


def representatives(examples: Examples, most: int) -> Integers:
    """Their places, in order. Every class keeps one.

    Each step adds the example that most lowers the misfit of its class, until all are close enough to one that is kept.
    """
    members = [_some(np.flatnonzero(examples.classes == number)) for number in range(len(examples.sizes))]
    misfits = [_misfits(examples.spectra[places]) for places in members]
    firsts = [int(each.sum(axis=1).argmin()) for each in misfits]
    kept = [places[first] for places, first in zip(members, firsts, strict=True)]
    left = [each[first] for each, first in zip(misfits, firsts, strict=True)]
    gains = [np.maximum(now - each, 0).sum(axis=1) for now, each in zip(left, misfits, strict=True)]
    while len(kept) < most and gains[number := int(np.argmax([each.max() for each in gains]))].max() > 0:
        stop_point()
        best = int(gains[number].argmax())
        kept.append(members[number][best])
        left[number] = np.minimum(left[number], misfits[number][best])
        gains[number] = np.maximum(left[number] - misfits[number], 0).sum(axis=1)
    return np.sort(kept)


def _some(places: Integers) -> Integers:
    return np.sort(np.random.default_rng(0).permutation(places)[:MOST_COMPARED])


def _misfits(spectra: Floats) -> Floats:
    """Of each (column) when another (row) stands for it, beyond what is close enough."""
    products, energy = spectra @ spectra.T, squared_norms(spectra)
    light = np.clip(products / np.maximum(energy, 1e-300)[:, None], DIMMEST, BRIGHTEST)
    misfits = np.sqrt(np.maximum(energy - light * (2 * products - light * energy[:, None]), 0))
    return np.maximum(misfits / (np.sqrt(np.median(energy)) or 1) - CLOSE_ENOUGH, 0).astype(np.float32)
