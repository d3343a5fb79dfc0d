"""The pixels from which mapping learns how a scene varies. Unlike a search's, they are the same every time."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from algorithms.arrays import Floats, Integers, has_data
from algorithms.noise import without_wild_pixels
from algorithms.unmixing.choice import UnmixingChooser
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.model.scene import Scene

SAMPLE_SIZE, ROWS_READ_FIRST, PIXELS_AT_ONCE = 4000, 100, 20_000
_drawn: "WeakKeyDictionary[Scene, tuple[Floats, float]]" = WeakKeyDictionary()


class SceneSample:
    """On some of the good bands. It is read when first needed, and once for each scene."""

    def __init__(self, scene: Scene, bands: Integers, size: int = SAMPLE_SIZE) -> None:
        self.scene, self.bands, self._size = scene, bands, size

    @property
    def share_with_data(self) -> float:
        return self._whole[1]

    @property
    def _whole(self) -> tuple[Floats, float]:
        if (drawn := _drawn.get(self.scene)) is None:
            step = -(-self.scene.rows // ROWS_READ_FIRST)
            drawn = _draw(self.scene, step)
            drawn = _drawn[self.scene] = _draw(self.scene, 1) if step > 1 and len(drawn[0]) < SAMPLE_SIZE else drawn
        return drawn

    @cached_property
    def unscreened(self) -> Floats:
        held = self._whole[0]
        held = held[:: -(-len(held) // self._size) or 1]
        pixels = with_short_gaps_bridged(held[:, np.isin(self.scene.good_bands, self.bands)].astype(np.float64))
        return pixels[has_data(pixels)]

    @cached_property
    def pixels(self) -> Floats:
        """Without hot pixels and undeclared fill, a few of which would outweigh the rest."""
        return without_wild_pixels(self.unscreened)

    @cached_property
    def chooser(self) -> UnmixingChooser:
        return UnmixingChooser(self.pixels)


def _draw(scene: Scene, step: int) -> tuple[Floats, float]:
    """From every `step`th row, and the share with data. Only those draw lots, so a border changes nothing."""
    random, read, with_data = np.random.default_rng(0), 0, 0
    held, lots = np.empty((0, len(scene.good_bands)), np.float32), np.empty(0)
    for rows in scene.tiles(step * PIXELS_AT_ONCE):
        pixels = scene.pixels(slice(rows.start, rows.stop, step))
        usable = np.flatnonzero((np.abs(pixels) > 0).any(axis=1))
        read, with_data = read + len(pixels), with_data + len(usable)
        lots = np.append(lots, random.random(len(usable)))
        kept = np.sort(np.argsort(lots)[:SAMPLE_SIZE])
        old = kept < len(held)
        held, lots = np.vstack([held[kept[old]], pixels[usable[kept[~old] - len(held)]]]), lots[kept]
    return held, with_data / read
