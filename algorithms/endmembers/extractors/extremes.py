"""The pixels of highest score, for a score that can only fall from one question to the next."""

from collections.abc import Callable

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.tiles import Tiles, largest

VALUES_HELD = 2_000_000
Score = Callable[[Floats], Floats]


class Extremes:
    """A pass keeps its highest pixels. While their best stay above what any other had, no more pass is needed."""

    def __init__(self, tiles: Tiles) -> None:
        self._tiles = tiles
        self._positions: Integers = np.empty(0, np.intp)
        self._pixels: Floats = np.empty((0, tiles.bands))
        self._ceiling = np.inf
        """No pixel that is not held scores more."""

    def forget(self) -> None:
        """Before a score that may be higher than the last."""
        self._ceiling = np.inf

    def highest(self, score: Score, count: int, without: Integers | None = None) -> tuple[Integers, Floats, Floats]:
        """Their positions, scores and spectra, the highest first."""
        without = np.empty(0, np.intp) if without is None else without
        for is_fresh in (False, True):
            if is_fresh:
                self._look(score, max(VALUES_HELD // self._tiles.bands, 2 * (count + len(without))))
            elif self._ceiling == np.inf:
                continue
            scores = np.where(np.isin(self._positions, without), np.nan, score(self._pixels))
            top = largest(scores, count) if len(scores) else self._positions
            if is_fresh or self._ceiling == -np.inf or (len(top) == count and scores[top[-1]] >= self._ceiling):
                break
        return self._positions[top], scores[top], self._pixels[top].astype(np.float64)

    def _look(self, score: Score, size: int) -> None:
        held: list[tuple[Floats, Integers, Floats]] = []
        self._ceiling, first = -np.inf, 0

        def entering(pixels: Floats) -> tuple[Floats, Integers, Floats, int]:
            scores = score(pixels)
            some = np.flatnonzero(scores > self._ceiling)
            return scores[some], some, pixels[some], len(pixels)

        def trimmed() -> tuple[Floats, Integers, Floats]:
            scores, positions, pixels = (np.concatenate(each) for each in zip(*held, strict=True))
            if len(scores) <= size:
                return scores, positions, pixels
            order = np.argpartition(-scores, size)
            self._ceiling, kept = max(self._ceiling, float(scores[order[size]])), np.sort(order[:size])
            return scores[kept], positions[kept], pixels[kept]

        for scores, some, pixels, length in self._tiles.map(entering):
            held.append((scores, first + some, pixels))
            first += length
            if sum(len(each[0]) for each in held) > 1.5 * size:
                held = [trimmed()]
        _, self._positions, self._pixels = trimmed()
