"""Patches that endmembers leave unexplained, and whether each is a material of its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers, has_data, squared_norms, unit_length
from algorithms.endmembers.materials.misfit import Misfit, brightness_of, despiked, shared_by_all
from algorithms.endmembers.materials.survey import Survey
from algorithms.interruption import stop_point
from algorithms.tiles import Tiles

BLOCKS_FOR_THE_USUAL = 1000
USUAL = 0.9
"""The scene's usual misfit is this quantile of its blocks'. Natural variation accounts for that much."""
FAINTEST, NOTICEABLE, GLARING = 0.01, 0.04, 0.25
"""Misfits, in about radians."""
VARIANT, APART, UNRIVALLED = 2.0, 3.5, 10.0
"""Times the usual misfit: for a variant; for a material, if a gap sets it apart; for one in any case."""
FARTHER = 1.25
AGREEING = 2.0
"""Four pixels agree if their misfit is this many times their own scatter, beyond noise."""
BROAD = 0.3
"""The share of a misfit that must outlast the removal of spikes."""
REACH = 8
"""How many pixels around a block are looked at for more of the same."""
MOST_LOOKED_AT = 20


@dataclass(frozen=True, eq=False)
class Patch:
    row: int
    col: int
    spectrum: Floats
    is_noticeable: bool
    """Whether it lies far enough beyond the usual misfit to be worth a variant."""
    strength: float
    """Of the case that it is a material, which holds above 1."""


class PatchFinder:
    def __init__(self, tiles: Tiles, survey: Survey, spectra: Floats, dimmest: float, noise: float) -> None:
        """`spectra` are the endmembers, and `noise` is the RMS over the bands."""
        self._tiles, self._dimmest, self._noise = tiles, dimmest, noise * np.sqrt(tiles.bands)
        # With as many endmembers as bands, a misfit says only that a pixel is extreme.
        ordinary = survey.ordinary if len(spectra) < tiles.bands else survey.ordinary[:0]
        self._suspects, self._ordinary, self._some = survey.suspects, ordinary, ordinary[:BLOCKS_FOR_THE_USUAL]
        self._weight = survey.blocks / max(len(ordinary), 1)
        self._misfit = Misfit(spectra, dimmest)
        self._ordinary_misfits = self._misfit(self._some.pixels)
        self._ordinary_sizes = shared_by_all(self._ordinary_misfits)

    @cached_property
    def _singles_along(self) -> Callable[[Floats], Floats]:
        """Of one pixel from every ordinary block."""
        return self._misfit.along(self._ordinary.pixels[:, 0])

    def patches(self) -> Iterator[Patch]:
        """Those of four adjacent pixels or more that agree, the worst explained first."""
        if not len(self._ordinary):
            return
        suspected = self._misfit(self._suspects.pixels)
        sizes, usual = shared_by_all(suspected), _usual(self._ordinary_sizes)
        waiting = (sizes > max(FAINTEST, min(VARIANT * usual, NOTICEABLE))) & (sizes > AGREEING * self._scatter())
        # A spike also bends the fit a little at every other band.
        whole = self._misfit.rough_size(self._suspects.pixels, self._noise / np.sqrt(self._tiles.bands))
        waiting &= sizes > BROAD * whole.min(axis=1)
        for _ in range(MOST_LOOKED_AT):
            stop_point()
            if not waiting.any():
                return
            at = int(np.where(waiting, sizes, 0).argmax())
            direction = unit_length(suspected[at].mean(axis=0))
            waiting &= (suspected @ direction).min(axis=1) < sizes / 2
            waiting[at] = False
            yield self._examined(at, float(sizes[at]), direction)

    def ordinary_beyond(self, size: float) -> tuple[float, Integers]:
        """The share of the scene whose blocks agree on a larger misfit, and where some of them lie, the worst first."""
        worst_first = np.argsort(-self._ordinary_sizes)
        positions = self._some.positions[worst_first[self._ordinary_sizes[worst_first] > size]]
        return len(positions) / max(len(self._some), 1), positions

    def _scatter(self) -> Floats:
        """Of the shapes within each suspect block."""
        blocks = self._suspects.pixels
        shape = unit_length(blocks.mean(axis=1, keepdims=True))
        offsets = despiked(blocks - (blocks @ shape.transpose(0, 2, 1)) * shape)
        variance = np.maximum(np.einsum("nij,nij->n", offsets, offsets) / 3 - self._noise**2, 0)
        return np.sqrt(variance) / brightness_of(blocks, self._dimmest).mean(axis=(1, 2))

    def _examined(self, at: int, size: float, direction: Floats) -> Patch:
        row, col = divmod(int(self._suspects.positions[at]), self._tiles.cols)
        around = self._around(row, col)
        misfits = self._misfit(around)
        nearby = misfits @ direction
        noise = self._noise / brightness_of(around, self._dimmest)[:, 0]
        alike = (nearby > 0.8 * size) & (nearby**2 > 0.64 * (squared_norms(misfits) - noise**2))
        pixels = around[alike] if alike.sum() >= 4 else self._suspects.pixels[at]

        strength = self._strength(row, col, size, nearby, direction)
        is_noticeable = size > max(NOTICEABLE, VARIANT * _usual(self._ordinary_sizes))
        return Patch(row, col, pixels.mean(axis=0, dtype=np.float64), is_noticeable, strength)

    def _strength(self, row: int, col: int, size: float, nearby: Floats, direction: Floats) -> float:
        """`nearby` says how far the misfits of the pixels around the patch go in its `direction`."""
        rows, cols = np.divmod(self._ordinary.positions, self._tiles.cols)
        elsewhere = self._singles_along(direction)[np.maximum(np.abs(rows - row), np.abs(cols - col)) > REACH + 1]
        usual = _usual(self._ordinary_sizes[(self._ordinary_misfits @ direction).min(axis=1) < size / 4])
        # The far end of a material's own variation thins out. A separate thing piles up, with few pixels halfway.
        near, far = _ends_and_halfway(nearby / size), self._weight * _ends_and_halfway(elsewhere / size)
        apart = min((near[0] + far[0]) / max(near[1] + far[1], 1), size / max(NOTICEABLE, APART * usual))
        if len(elsewhere) >= BLOCKS_FOR_THE_USUAL:
            # Or it has a sharp edge, and nothing else in the scene goes as far.
            apart = max(apart, min(near[0] / max(2 * near[1], 1), size / max(NOTICEABLE, FARTHER * elsewhere.max())))
        # Where pixels vary widely in this very direction, some four of them will agree by chance.
        usual = max(usual, _usual(np.abs(elsewhere)))
        unrivalled = size / min(max(FAINTEST, UNRIVALLED * usual), max(GLARING, APART * usual))
        return float(max(apart, unrivalled))

    def _around(self, row: int, col: int) -> Floats:
        tiles = self._tiles
        strip = tiles.read(slice(max(row - REACH, 0), row + REACH + 2)).reshape(-1, tiles.cols, tiles.bands)
        pixels = strip[:, max(col - REACH, 0) : col + REACH + 2].reshape(-1, tiles.bands)
        return pixels[has_data(pixels)].astype(np.float32)


def _ends_and_halfway(amounts: Floats) -> Floats:
    return np.array([np.sum(amounts > 0.8), np.sum(np.abs(amounts - 0.5) < 0.1)], float)


def _usual(sizes: Floats) -> float:
    return float(np.quantile(sizes, USUAL)) if len(sizes) else 0.0
