"""One pass over a scene, which keeps a bounded number of blocks of 2 × 2 pixels."""

import threading
from collections import deque
from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from algorithms.arrays import Floats, Integers, has_data
from algorithms.endmembers.materials.misfit import Misfit
from algorithms.parallel import parallel_map
from algorithms.tiles import PIXELS_PER_TILE, ROWS_SAMPLED, Tiles

ORDINARY_BLOCKS, SPARE, CAUTION = 10_000, 1.1, 0.8
CELLS = 2500
"""Each cell of a grid offers one suspect, so that a wide misfit cannot crowd out a small one."""
SUSPECTS = 600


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
    blocks: int
    """How many the scene has."""


class Surveyor:
    """Takes a scene's tiles in any order, from any thread."""

    def __init__(self, rows: int, cols: int, bands: int, seed: int = 0, share_with_data: float = 0.0) -> None:
        """A `share_with_data`, if it is known, only saves time."""
        self._cols, self._cell = cols, max(ceil(sqrt(rows * cols / CELLS)), 2)
        self._ordinary, self._suspects = _Best(ORDINARY_BLOCKS, bands), _Best(SUSPECTS, bands)
        if share_with_data:
            self._ordinary.bar = 1 - SPARE * ORDINARY_BLOCKS / (share_with_data * rows * cols)
        self._lock, self._blocks, self._seed = threading.Lock(), 0, seed

    def take(self, first_row: int, pixels: Floats, misfits: Floats) -> None:
        """Whole rows, and with them the first of the next tile. A misfit of NaN leaves its pixel out."""
        least = misfits.reshape(-1, self._cols)
        least = np.minimum(least[:-1], least[1:])
        least = np.minimum(least[:, :-1], least[:, 1:])
        rows, cols = np.nonzero(np.isfinite(least))
        sizes, lots = least[rows, cols], np.random.default_rng([self._seed, first_row]).random(len(rows))

        def blocks(chosen: Integers) -> Blocks:
            first = rows[chosen] * self._cols + cols[chosen]
            corners = first[:, None] + [0, 1, self._cols, self._cols + 1]
            return Blocks(pixels[corners].astype(np.float32, copy=False), first + first_row * self._cols)

        worst = np.flatnonzero(sizes >= self._suspects.bar)
        worst = worst[np.argsort(-sizes[worst], kind="stable")]
        cells = rows[worst] // self._cell * self._cols + cols[worst] // self._cell
        worst = worst[np.sort(np.unique(cells, return_index=True)[1])][:SUSPECTS]
        drawn = np.flatnonzero(lots >= self._ordinary.bar)
        drawn = drawn[np.argsort(-lots[drawn])[: self._ordinary.size]]
        suspects, ordinary = blocks(worst), blocks(drawn)
        with self._lock:
            self._suspects.offer(sizes[worst], suspects)
            self._ordinary.offer(lots[drawn], ordinary)
            self._blocks += len(rows)

    def survey(self) -> Survey:
        return Survey(self._ordinary.blocks(), self._suspects.blocks(), self._blocks)


def survey(tiles: Tiles, misfit: Misfit, noise: float, seed: int) -> Survey:
    """Guessing the share with data saves gathering blocks that lose later. After too high a guess it looks again."""
    found = _surveyed(tiles, misfit, noise, seed, CAUTION * _guessed_share_with_data(tiles))
    is_whole = len(found.ordinary) == min(found.blocks, ORDINARY_BLOCKS)
    return found if is_whole else _surveyed(tiles, misfit, noise, seed, 0.0)


def _guessed_share_with_data(tiles: Tiles) -> float:
    rows = np.linspace(0, tiles.rows - 1, min(tiles.rows, ROWS_SAMPLED)).astype(int).tolist()
    known = np.array([has_data(tiles.read(slice(row, row + 1))) for row in rows])
    return float(np.mean(known & np.roll(known, 1, axis=1)))


def _surveyed(tiles: Tiles, misfit: Misfit, noise: float, seed: int, share_with_data: float) -> Survey:
    surveyor = Surveyor(tiles.rows, tiles.cols, tiles.bands, seed, share_with_data)
    # Lots are drawn by the tile, so tiles of another size would change what a seed finds.
    step = max(PIXELS_PER_TILE // tiles.cols, 2)

    def look(start: int) -> None:
        pixels = tiles.read(slice(start, start + step + 1))
        surveyor.take(start, pixels, misfit.rough_size(pixels, noise))

    deque(parallel_map(look, range(0, tiles.rows - 1, step)), maxlen=0)
    return surveyor.survey()


class _Best:
    """Keeps the blocks of highest score, whatever order they come in."""

    def __init__(self, size: int, bands: int) -> None:
        self.size = size
        self.bar = -np.inf
        """No block that scores lower will be kept."""
        self._held: list[tuple[Floats, Blocks]] = [
            (np.empty(0), Blocks(np.empty((0, 4, bands), np.float32), np.empty(0, np.intp)))
        ]

    def offer(self, scores: Floats, blocks: Blocks) -> None:
        self._held.append((scores, blocks))
        if sum(len(each) for each, _ in self._held) > 2 * self.size:
            self._trim()
            self.bar = float(self._held[0][0][-1])

    def blocks(self) -> Blocks:
        self._trim()
        return self._held[0][1]

    def _trim(self) -> None:
        scores = np.concatenate([each for each, _ in self._held])
        positions = np.concatenate([each.positions for _, each in self._held])
        best = np.lexsort((positions, -scores))[: self.size]
        # Only the winners are copied, since fresh memory is much of the cost.
        blocks = [block for _, each in self._held for block in each.pixels]
        pixels = np.array([blocks[at] for at in best.tolist()]) if len(best) else self._held[0][1].pixels
        self._held = [(scores[best], Blocks(pixels, positions[best]))]
