"""Patches that endmembers leave unexplained, and that are like nothing else in the scene."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, has_data, squared_norms, unit_length
from algorithms.endmembers.search.misfit import Misfit, brightness_of, despiked, shared_by_all
from algorithms.endmembers.search.path import Materials
from algorithms.endmembers.search.prepared_pixels import Prepared
from algorithms.endmembers.search.survey import Survey
from algorithms.endmembers.search.tuning import Tuning
from algorithms.interruption import stop_point
from algorithms.scoring import spectral_angles
from algorithms.tiles import Tiles


@dataclass(frozen=True, eq=False)
class Patch:
    row: int
    col: int
    spectrum: Floats


class PatchFinder:
    """A patch is far beyond nearly all of the scene, so it is small, and taking it or not moves no share by much."""

    def __init__(self, tiles: Tiles, survey: Survey, spectra: Floats, dimmest: float, noise: float) -> None:
        """`spectra` are the endmembers, and `noise` is the RMS over the bands."""
        self._tiles, self._survey, self._dimmest, self._band_noise = tiles, survey, dimmest, noise
        self._noise = noise * np.sqrt(tiles.bands)
        self._spectra, self._misfit = spectra, Misfit(spectra, dimmest)
        # With about as many endmembers as bands, a misfit says only that a pixel is extreme.
        self._can_tell = len(spectra) < tiles.bands - 2 and len(survey.ordinary) > 0

    def clearest(self, caution: float = 1.0) -> Patch | None:
        """Of those in which four adjacent pixels agree, and which stand out `caution` times as far as is needed."""
        if not self._can_tell:
            return None
        blocks = self._survey.suspects.pixels
        misfits = self._misfit(blocks)
        sizes, directions = shared_by_all(misfits), unit_length(misfits.mean(axis=1))
        stop_point()
        # A spike also bends the fit a little at every other band, and pixels that vary widely may agree by chance.
        whole = self._misfit.rough_size(blocks, self._band_noise).min(axis=1)
        is_new = spectral_angles(blocks.mean(axis=1), self._spectra).min(axis=1) > Tuning.same_material
        sound = np.flatnonzero(
            is_new & (sizes > np.maximum(0.3 * whole, 2 * self._scatter(blocks)).clip(Tuning.faintest))
        )
        if not len(sound):
            return None
        standing_out = sound[self._stand_out(sizes[sound], directions[sound], caution)]
        if not len(standing_out):
            return None
        at = standing_out[sizes[standing_out].argmax()]
        row, col = divmod(int(self._survey.suspects.positions[at]), self._tiles.cols)
        alike = self._alike_around(row, col, sizes[at], directions[at])
        return Patch(row, col, (alike if len(alike) >= 4 else blocks[at]).mean(axis=0, dtype=np.float64))

    def ordinary_beyond(self, size: float) -> tuple[float, Integers]:
        """The share of the scene whose blocks agree on a larger misfit, and where some of them lie, the worst first."""
        some = self._survey.ordinary[: 1000 * self._can_tell]
        sizes = shared_by_all(self._misfit(some.pixels))
        positions = some.positions[np.argsort(-sizes)[: np.sum(sizes > size)]]
        return len(positions) / max(len(some), 1), positions

    def _stand_out(self, sizes: Floats, directions: Floats, caution: float) -> Mask:
        """Whether nearly all of the scene is far better explained, and shows hardly a trace of each one's misfit."""
        pixels = self._survey.ordinary.pixels[:3000, 0]
        traces = self._misfit.along(pixels, directions) / sizes
        # The patch itself and other patches are no part of the rest, which matters in a small scene.
        rest = self._misfit.rough_size(pixels, self._band_noise)[:, None] < sizes / 2
        is_rare = rest.mean(axis=0) > 1 - Tuning.most_odd / caution
        return is_rare & (np.sum(traces**2, axis=0, where=rest) < (Tuning.most_trace / caution) ** 2 * rest.sum(axis=0))

    def _scatter(self, blocks: Floats) -> Floats:
        """Of the shapes within each block, beyond noise."""
        shape = unit_length(blocks.mean(axis=1, keepdims=True))
        offsets = despiked(blocks - (blocks @ shape.transpose(0, 2, 1)) * shape)
        variance = np.maximum(np.einsum("nij,nij->n", offsets, offsets) / 3 - self._noise**2, 0)
        return np.sqrt(variance) / brightness_of(blocks, self._dimmest).mean(axis=(1, 2))

    def _alike_around(self, row: int, col: int, size: float, direction: Floats, reach: int = 8) -> Floats:
        """The pixels near a block whose misfit has most of its size, and mostly its direction."""
        tiles = self._tiles
        strip = tiles.read(slice(max(row - reach, 0), row + reach + 2)).reshape(-1, tiles.cols, tiles.bands)
        pixels = strip[:, max(col - reach, 0) : col + reach + 2].reshape(-1, tiles.bands)
        misfits = self._misfit(pixels := pixels[has_data(pixels)].astype(np.float32))
        beyond_noise = squared_norms(misfits) - (self._noise / brightness_of(pixels, self._dimmest)[:, 0]) ** 2
        return pixels[misfits @ direction > 0.8 * np.sqrt(np.maximum(beyond_noise, size**2))]


def with_patches(found: Materials, tiles: Tiles, survey: Survey, data: Prepared, dimmest: float) -> Iterator[Materials]:
    """The materials as they are, and then with each patch that joins them."""
    yield found
    for _ in range(Tuning.most_patches):
        known = found.spectra[:, data.bands]
        if not (patch := PatchFinder(tiles, survey, known, dimmest, data.rms_noise or 0).clearest()):
            return
        yield (found := found.with_added(data.floored(data.on_all_bands(patch.spectrum[None])), "patch"))
