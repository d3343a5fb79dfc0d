"""The pixels of highest score, for a score that can only fall from one question to the next."""

from collections.abc import Callable

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.parallel import parallel_map
from algorithms.tiles import Tiles

VALUES_HELD = 2_000_000
FIRST_ROWS, GROWTH = 8, 4
"""So many of the likeliest rows are read first, and in each later round so many times more."""
Score = Callable[[Floats], Floats]
Held = tuple[Floats, Integers, Floats]
"""Some pixels' scores, positions and spectra."""


class Extremes:
    """A reading keeps its highest pixels. While their best stay above what any other had, no more is read."""

    def __init__(self, tiles: Tiles) -> None:
        self._tiles = tiles
        self._positions: Integers = np.empty(0, np.intp)
        self._pixels: Floats = np.empty((0, tiles.bands))
        self._ceiling = np.inf
        """No pixel that is not held scores more."""

    def forget(self) -> None:
        """Before a score that may be higher than the last."""
        self._ceiling = np.inf

    def highest(
        self, score: Score, count: int, without: Integers | None = None, bounds: Callable[[], Floats] | None = None
    ) -> tuple[Integers, Floats, Floats]:
        """Their positions, scores and spectra, the highest first.

        `bounds` gives each row a score that none of its pixels exceeds. Rows that cannot win are then not read.
        """
        without = np.empty(0, np.intp) if without is None else without
        for is_fresh in (False, True):
            if is_fresh:
                self._look(score, count + len(without), bounds() if bounds else None)
            elif self._ceiling == np.inf:
                continue
            scores = np.where(np.isin(self._positions, without), np.nan, score(self._pixels))
            # Of equal pixels the first in the scene comes first, in whatever order the rows were read.
            top = np.lexsort((self._positions, -scores))[:count]
            top = top[np.isfinite(scores[top])]
            if is_fresh or self._ceiling == -np.inf or (len(top) == count and scores[top[-1]] >= self._ceiling):
                break
        return self._positions[top], scores[top], self._pixels[top].astype(np.float64)

    def _look(self, score: Score, wanted: int, bounds: Floats | None) -> None:
        """Read until the `wanted` highest pixels are held."""
        tiles, size = self._tiles, max(VALUES_HELD // self._tiles.bands, 2 * wanted)
        unread = np.full(tiles.rows, np.inf) if bounds is None else bounds.copy()
        held: list[Held] = []
        self._ceiling = to_beat = -np.inf

        def entering(runs: list[slice]) -> Held:
            parts = [tiles.read(rows) for rows in runs]
            pixels = np.concatenate(parts) if len(parts) > 1 else parts[0]
            positions = np.concatenate([np.arange(rows.start * tiles.cols, rows.stop * tiles.cols) for rows in runs])
            scores = score(pixels)
            some = np.flatnonzero(scores > self._ceiling)
            return scores[some], positions[some], pixels[some]

        def trimmed() -> Held:
            scores, positions, pixels = (np.concatenate(each) for each in zip(*held, strict=True))
            if len(scores) <= size:
                return scores, positions, pixels
            order = np.argpartition(-scores, size)
            self._ceiling, kept = max(self._ceiling, float(scores[order[size]])), np.sort(order[:size])
            return scores[kept], positions[kept], pixels[kept]

        quota = tiles.rows if bounds is None else FIRST_ROWS
        while len(rows := np.flatnonzero(unread > to_beat)):
            rows = np.sort(rows[np.argsort(-unread[rows])[:quota]])
            for part in parallel_map(entering, _in_batches(rows, tiles.rows_per_tile)):
                held.append(part)
                if sum(len(each[0]) for each in held) > 1.5 * size:
                    held = [trimmed()]
            unread[rows], quota = -np.inf, GROWTH * quota
            if len(scores := np.concatenate([each[0] for each in held])) >= wanted:
                to_beat = np.partition(scores, -wanted)[-wanted]
            # Pixels below a row that will stay unread could prove nothing later, so they are not worth holding.
            self._ceiling = float(unread[unread <= to_beat].max(initial=self._ceiling))
        _, self._positions, self._pixels = trimmed()


def _in_batches(rows: Integers, size: int) -> list[list[slice]]:
    """Split rising rows into batches of that size, each as runs of neighbours."""
    batches = (rows[start : start + size] for start in range(0, len(rows), size))
    runs = (np.split(batch, np.flatnonzero(np.diff(batch) > 1) + 1) for batch in batches)
    return [[slice(int(run[0]), int(run[-1]) + 1) for run in each] for each in runs]
