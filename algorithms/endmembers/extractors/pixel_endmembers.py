"""Endmembers that are pixels of the scene, or means of a few."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.tiles import Tiles


@dataclass(frozen=True, eq=False)
class Pick:
    spectrum: Floats
    positions: tuple[int, ...]
    """row × cols + col of the pixels that it rests on."""


Picks = tuple[Pick, ...]
"""Each extractor is a generator of these: its endmembers so far."""


def pick_at(tiles: Tiles, positions: Sequence[int] | Integers) -> Pick:
    return Pick(tiles.spectra_at(positions).mean(axis=0), tuple(map(int, positions)))


def spectra_of(picks: Picks) -> Floats:
    return np.array([pick.spectrum for pick in picks])
