"""The pixels that a model is fitted from, and the features of them that every fit shares."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers, has_data
from algorithms.fitted.pixel_cloud import PixelCloud
from algorithms.noise import without_wild_pixels
from algorithms.shadows.cast_shadow import MOST_BANDS, CastShadow, find_cast_shadow, overview_step
from algorithms.shadows.relighting import Relighting
from algorithms.spectra.band_set import BandSet
from algorithms.spectra.scale import white_of
from algorithms.tiles import row_runs
from algorithms.unmixing.choice import UnmixingChooser
from algorithms.unmixing.classes.teaching.space import Space
from algorithms.unmixing.missing_bands import grid_with_short_gaps_bridged, with_short_gaps_bridged

SAMPLE_SIZE, PIXELS_AT_ONCE = 4000, 20_000
PIXELS_FOR_SCALE = 1000
BAND_CHOICES_KEPT = 2
"""A fit looks at the bands that it unmixes on, and at most one wider set."""


class Features:
    """What a sample shows on some bands, whatever the materials. Each part is worked out when first wanted."""

    def __init__(self, pixels: Floats) -> None:
        bridged = with_short_gaps_bridged(pixels.astype(np.float64))
        self.unscreened: Floats = bridged[has_data(bridged)]

    @cached_property
    def pixels(self) -> Floats:
        """Without hot pixels and undeclared fill, a few of which would outweigh the rest."""
        return without_wild_pixels(self.unscreened)

    @cached_property
    def chooser(self) -> UnmixingChooser:
        return UnmixingChooser(self.pixels)

    @cached_property
    def white(self) -> float | None:
        """The value of a reflectance of 1, if the pixels are on a usual scale."""
        return white_of(self.pixels[:: len(self.pixels) // PIXELS_FOR_SCALE + 1]) if len(self.pixels) else None

    @cached_property
    def cloud(self) -> PixelCloud:
        return PixelCloud.of(self.pixels)

    @cached_property
    def space(self) -> Space:
        return Space(self.pixels, self.chooser.rank)


@dataclass(frozen=True, eq=False)
class Sample:
    """Some pixels of one or more scenes. The same scenes always give the same ones."""

    pixels: Floats
    """(N, good bands). They may have gaps."""
    bands: BandSet
    overview: Floats | None = None
    """(rows, cols, good bands): an even grid of the scene, in which to look for a shadow."""
    positions: Integers | None = None
    """row × cols + col of each pixel, in a sample as it was drawn."""
    _features: dict[bytes, Features] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def draw(cls, read: Callable[[slice], Floats], rows: int, cols: int, bands: BandSet) -> "Sample":
        """Draw from every so many rows, or from all if those have too few pixels with data.

        `read` gives the (pixels, good bands) values of a slice of rows.
        """
        grid: list[Floats] = []

        def read_into_grid(some: slice) -> Floats:
            pixels = read(some)
            if some.step == overview_step(rows) and len(bands.good) <= MOST_BANDS:
                grid.append(pixels.reshape(-1, cols, len(bands.good))[:, :: overview_step(cols)].copy())
            return pixels

        for step in dict.fromkeys((overview_step(rows), 1)):
            runs = row_runs(range(rows), cols, bands.count, step * PIXELS_AT_ONCE)
            stepped = [slice(run.start, run.stop, step) for run in runs]
            pixels, positions = _drawn(read_into_grid, stepped, cols, len(bands.good))
            if len(pixels) == SAMPLE_SIZE:
                break
        return cls(pixels, bands, np.concatenate(grid) if grid else None, positions)

    @cached_property
    def shadow(self) -> CastShadow | None:
        """The broad cast shadow of its scene, if there is one."""
        good, wavelengths = self.bands.good, self.bands.wavelengths_nm
        if self.overview is None:
            return None
        return find_cast_shadow(
            grid_with_short_gaps_bridged(self.overview), good, None if wavelengths is None else wavelengths[good]
        )

    @property
    def sunlit(self) -> "Sample":
        """The sample as it would be without that shadow."""
        return self._relit if self.shadow else self

    def under(self, relighting: Relighting | None) -> "Sample":
        """The sample as a model with that relighting, or with none, sees it."""
        return self.sunlit if relighting else self

    @cached_property
    def _relit(self) -> "Sample":
        assert self.shadow
        pixels = self.shadow.to_learn_from(with_short_gaps_bridged(self.pixels), self.bands.good)
        return replace(self, pixels=pixels[has_data(pixels)], overview=None, positions=None)

    @cached_property
    def signature(self) -> tuple[float, ...]:
        """A few sums that tell it from the sample of any other scene, and that rounding hardly moves."""
        by_band = (np.nansum(np.abs(part), axis=0, dtype=float) for part in np.array_split(self.pixels, 4))
        return tuple(float(sums @ np.arange(1, len(sums) + 1)) for sums in by_band)

    def thinned(self, size: int) -> "Sample":
        return replace(self, pixels=self.pixels[:: -(-len(self.pixels) // size) or 1], positions=None)

    def on(self, bands: Integers) -> Features:
        """The features on some of the good bands. They are kept, so that a refit after an edit is cheap."""
        columns = np.isin(self.bands.good, bands)
        kept = dict(self._features)
        found = kept.pop(key := columns.tobytes(), None) or Features(self.pixels[:, columns])
        # Swapped whole, since views fit their previews on threads of their own.
        object.__setattr__(self, "_features", dict([*kept.items(), (key, found)][-BAND_CHOICES_KEPT:]))
        return found


def _drawn(read: Callable[[slice], Floats], runs: list[slice], cols: int, bands: int) -> tuple[Floats, Integers]:
    """Give the pixels and their positions. Only pixels with data draw lots, so a border changes nothing."""
    random = np.random.default_rng(0)
    held, lots, positions = np.empty((0, bands), np.float32), np.empty(0), np.empty(0, np.intp)
    for run in runs:
        pixels = read(run)
        has_any = np.abs(pixels[:, 0]) > 0  # which settles it for most
        has_any[~has_any] = (np.abs(pixels[~has_any]) > 0).any(axis=1)
        usable = np.flatnonzero(has_any)
        lots = np.append(lots, random.random(len(usable)))
        kept = np.sort(np.argpartition(lots, min(SAMPLE_SIZE, len(lots) - 1))[:SAMPLE_SIZE])
        old, rows = kept < len(held), run.start + usable // cols * run.step
        positions = np.append(positions, rows * cols + usable % cols)[kept]
        held, lots = np.vstack([held[kept[old]], pixels[usable[kept[~old] - len(held)]]]), lots[kept]
    return held, positions
