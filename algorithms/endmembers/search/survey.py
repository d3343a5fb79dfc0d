"""One pass over a scene, which keeps a bounded number of blocks of 2 × 2 pixels."""

import threading
from collections import deque
from dataclasses import dataclass, replace
from math import ceil, sqrt

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.endmembers.search.misfit import Misfit
from algorithms.endmembers.search.tuning import Tuning
from algorithms.parallel import parallel_map
from algorithms.tiles import PIXELS_PER_TILE, Tiles

MOST_VALUES = 20_000_000
"""In either set of blocks, which thousands of bands would otherwise make large."""


@dataclass(frozen=True, eq=False)
class Blocks:
    pixels: Floats
    """(blocks, 4, bands), each in reading order."""
    positions: Integers
    """row × cols + col of each one's first pixel."""

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, some: Integers | slice) -> "Blocks":
        return Blocks(self.pixels[some], self.positions[some])


@dataclass(frozen=True, eq=False)
class Survey:
    ordinary: Blocks
    """Drawn evenly, in a random order."""
    suspects: Blocks
    """Those that are worst explained."""


class Surveyor:
    """Takes a scene's tiles in any order, from any thread."""

    def __init__(self, rows: int, cols: int, bands: int, seed: int = 0) -> None:
        # Each cell of a grid offers one suspect, so that a wide misfit cannot crowd out a small one.
        self._cols, self._cell, self._seed = cols, max(ceil(sqrt(rows * cols / Tuning.suspects) / 2), 2), seed
        most = min(rows * cols, MOST_VALUES // (4 * bands))
        self._ordinary = _Best(min(Tuning.ordinary_blocks, most), bands)
        self._suspects = _Best(min(Tuning.suspects, most), bands)

    def take(self, first_row: int, pixels: Floats, misfits: Floats) -> None:
        """Whole rows, and with them the first of the next tile. A misfit of NaN leaves its pixel out."""
        least = misfits.reshape(-1, self._cols)
        least = np.minimum(least[:-1], least[1:])
        least = np.minimum(least[:, :-1], least[:, 1:])
        rows, cols = np.nonzero(np.isfinite(least))
        sizes, lots = least[rows, cols], np.random.default_rng([self._seed, first_row]).random(len(rows))
        worst = np.flatnonzero(sizes > self._suspects.bar)
        worst = worst[np.argsort(-sizes[worst], kind="stable")]
        cells = rows[worst] // self._cell * self._cols + cols[worst] // self._cell
        worst = worst[np.sort(np.unique(cells, return_index=True)[1])]
        drawn = np.flatnonzero(lots > self._ordinary.bar)
        for best, scores, chosen in ((self._suspects, sizes, worst), (self._ordinary, lots, drawn)):
            chosen = chosen[np.argsort(-scores[chosen], kind="stable")[: best.size]]
            first = rows[chosen] * self._cols + cols[chosen]
            corners = first[:, None] + [0, 1, self._cols, self._cols + 1]
            best.offer(scores[chosen], Blocks(pixels[corners], first + first_row * self._cols))

    def survey(self) -> Survey:
        return Survey(self._ordinary.blocks(), self._suspects.blocks())


def survey(tiles: Tiles, misfit: Misfit, noise: float, seed: int) -> Survey:
    surveyor = Surveyor(tiles.rows, tiles.cols, tiles.bands, seed)
    # Lots are drawn by the tile, so tiles of another size would change what a seed finds.
    step = max(PIXELS_PER_TILE // tiles.cols, 2)

    def look(start: int) -> None:
        pixels = tiles.read(slice(start, start + step + 1))
        surveyor.take(start, pixels, misfit.rough_size(pixels, noise))

    deque(parallel_map(look, range(0, tiles.rows - 1, step)), maxlen=0)
    return surveyor.survey()


def usable_part(tiles: Tiles, bands: Mask) -> Tiles:
    """On those bands, and without flat pixels, which are fill."""

    def read(rows: slice) -> Floats:
        pixels = tiles.read(rows) if bands.all() else tiles.read(rows)[:, bands]
        flat = np.flatnonzero(pixels[:, 0] == pixels[:, -1])
        if len(flat := flat[np.ptp(pixels[flat], axis=1) == 0]):
            pixels = pixels.copy()
            pixels[flat] = np.nan
        return pixels

    return replace(tiles, bands=int(bands.sum()), read=read)


class _Best:
    """Keeps the blocks of highest score, whatever order they come in."""

    def __init__(self, size: int, bands: int) -> None:
        self.size, self._lock, self._scores = size, threading.Lock(), np.full(size, -np.inf)
        self._held = Blocks(np.empty((size, 4, bands), np.float32), np.zeros(size, np.intp))

    @property
    def bar(self) -> float:
        """No block that scores lower will be kept."""
        return float(np.nextafter(self._scores.min(), -np.inf))

    def offer(self, scores: Floats, blocks: Blocks) -> None:
        with self._lock:
            # Only as many can go as are offered.
            low = np.flatnonzero(self._scores <= np.partition(self._scores, last := max(len(scores) - 1, 0))[last])
            positions = np.append(self._held.positions[low], blocks.positions)
            winners, losers = np.split(np.lexsort((positions, -np.append(self._scores[low], scores))), [len(low)])
            coming, going = winners[winners >= len(low)] - len(low), low[losers[losers < len(low)]]
            self._held.pixels[going], self._held.positions[going] = blocks.pixels[coming], blocks.positions[coming]
            self._scores[going] = scores[coming]

    def blocks(self) -> Blocks:
        return self._held[np.lexsort((self._held.positions, -self._scores))[: np.isfinite(self._scores).sum()]]
