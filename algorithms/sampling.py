"""The pixels that a search learns from, taken from a cube that may be far larger than memory."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, as_pixels, has_data, sums_of
from algorithms.parallel import parallel_map
from algorithms.principal_axes import affordable
from algorithms.shadows.cast_shadow import CastShadow
from algorithms.tiles import PIXELS_PER_TILE, ROWS_SAMPLED, Allocate, Tiles, tile_size
from algorithms.unmixing.missing_bands import with_short_gaps_bridged

POOL_VALUES = 4_000_000
"""The size of the pool from which a search draws its own sample, in pixels times bands."""
FEWEST_IN_POOL, MOST_IN_POOL = 5000, 30_000
SPARE = 1.5
Lots = tuple[Floats, Floats, Integers]
"""Some pixels' random lots, their spectra and their positions."""


def pool_size(bands: int, at_least: int = 0) -> int:
    """How many pixels to draw for a search on so many bands."""
    return affordable(max(min(POOL_VALUES // bands, MOST_IN_POOL), at_least, FEWEST_IN_POOL), bands)


@dataclass(frozen=True, eq=False)
class LearningPixels:
    """The pixels of a cube that have data in every band, and that a method may learn from."""

    shape: tuple[int, int, int]
    read: Callable[[slice], Floats]
    """The (rows, cols, bands) values of some rows, with NaN for no-data."""
    within: Mask | None = None
    bridge_gaps: bool = False
    relit: Callable[[Floats], Floats] | None = None
    """Gives (N, bands) pixels as they would be in full sun, with NaN for any to leave out."""

    def without(self, shadow: CastShadow | None, bands: Integers) -> "LearningPixels":
        """The same pixels, which lie on `bands`, with that shadow relit."""
        return replace(self, relit=partial(shadow.to_learn_from, bands=bands)) if shadow else self

    def draw(self, runs: Sequence[slice], size: int, seed: int) -> Generator[float, None, tuple[Floats, Integers]]:
        """Draw up to `size` pixels evenly in one pass over `runs` of rows, yielding the share that is done.

        Returns their (N, bands) spectra and their positions, row × cols + col, in reading order.
        """
        runs = [rows for rows in runs if self.within is None or self.within[rows].any()]
        # Guessing how high a lot can win saves gathering pixels that lose later. Too low a guess costs another pass.
        bar = SPARE * size / max(self._guessed_count(runs), SPARE * size)
        pixels, positions = yield from self._drawn_under(bar, runs, size, seed)
        if bar < 1 and len(pixels) < size:
            pixels, positions = yield from self._drawn_under(1, runs, size, seed)
        if self.relit is None:
            return pixels, positions
        kept = has_data(pixels := self.relit(pixels))
        return pixels[kept], positions[kept]

    def _guessed_count(self, runs: Sequence[slice]) -> float:
        """Of the usable pixels, from the first row of a few runs. Zero if the runs are too few to be worth it."""
        if len(runs) < 2 * ROWS_SAMPLED:
            return 0
        rows = [slice(run.start, run.start + 1) for run in runs[:: len(runs) // ROWS_SAMPLED]]
        in_a_row = np.mean([self._usable(self.read(row), row)[1].sum() for row in rows])
        return float(in_a_row * sum(run.stop - run.start for run in runs))

    def _drawn_under(
        self, bar: float, runs: Sequence[slice], size: int, seed: int
    ) -> Generator[float, None, tuple[Floats, Integers]]:
        cols = self.shape[1]

        def with_data(rows: slice) -> tuple[Floats, Integers, int]:
            values, usable, _ = self._usable(self.read(rows), rows)
            return values, np.flatnonzero(usable), rows.start * cols

        # Each usable pixel draws a lot and the lowest lots win, so a border of no-data changes nothing.
        random, held = np.random.default_rng(seed), list[Lots]()
        for number, (values, usable, first) in enumerate(parallel_map(with_data, runs)):
            lots = random.random(len(usable))
            entering = usable[lots < bar]
            held.append((lots[lots < bar], values[np.divmod(entering, cols)], first + entering))
            if sum(len(part[0]) for part in held) > 2 * size:
                held = [_lowest(held, size)]
                bar = float(held[0][0].max())
            yield (number + 1) / len(runs)
        return _lowest(held, size)[1:]

    def tiles(self, allocate: Allocate = np.empty) -> Tiles:
        """The whole cube, with NaN for every other pixel."""

        def read(rows: slice) -> Floats:
            values, usable, sums = self._usable(as_pixels(self.read(rows))[None], rows)
            pixels = self.relit(values[0]) if self.relit else values[0]
            # A sample keeps its pixels of zeros, since a search screens it. Nothing screens tiles.
            if len(dark := np.flatnonzero(sums == 0)):
                usable[dark] &= pixels[dark].any(axis=1)
            return pixels if usable.all() else np.where(usable[:, None], pixels, np.nan)

        rows, cols, bands = self.shape
        return Tiles(rows, cols, bands, read, allocate, tile_size(rows * cols, PIXELS_PER_TILE))

    def _usable(self, values: Floats, rows: slice) -> tuple[Floats, Mask, Floats]:
        """The values of those rows with any gaps bridged, which pixels are usable, and each one's sum."""
        sums = sums_of(values).ravel()
        if self.bridge_gaps and not np.isfinite(sums).all():
            values = with_short_gaps_bridged(as_pixels(values)).reshape(values.shape)
            sums = sums_of(values).ravel()
        usable = np.isfinite(sums)
        return values, usable if self.within is None else usable & self.within[rows].ravel(), sums


def _lowest(held: list[Lots], size: int) -> Lots:
    lots, pixels, positions = (np.concatenate(parts) for parts in zip(*held, strict=True))
    if len(lots) <= size:
        return lots, pixels, positions
    kept = np.sort(np.argpartition(lots, size)[:size])
    return lots[kept], pixels[kept], positions[kept]
