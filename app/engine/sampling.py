"""Samples of a scene, which may be far larger than memory."""

from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, as_pixels, has_data, sums_of
from algorithms.errors import InputError
from algorithms.parallel import parallel_map
from algorithms.tiles import PIXELS_PER_TILE, Tiles, tile_size
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.engine.work import Progress, Work
from app.model.cache import allocate
from app.model.notice import Notice
from app.model.scene import Scene


@dataclass(frozen=True, eq=False)
class Sample:
    pixels: Floats
    """(N, bands), all with data, in reading order."""
    positions: Integers
    """row × cols + col of each."""
    bands: Integers
    notices: tuple[Notice, ...] = ()


def overview_grid(scene: Scene, pixels: int) -> tuple[slice, slice]:
    """Rows and columns that pick about `pixels` evenly, or all of a smaller scene."""
    step = max(ceil(sqrt(scene.rows * scene.cols / pixels)), ceil(max(scene.rows, scene.cols) / pixels))
    return slice(None, None, step), slice(None, None, step)


def sample_pixels(scene: Scene, about: int, bands: Integers | None = None) -> Floats:
    """Those with data, among an even grid of pixels. There may be none."""
    pixels = scene.pixels(*overview_grid(scene, about), bands)
    return pixels[has_data(pixels)]


def draw_sample(
    scene: Scene, bands: Integers, size: int, seed: int, within: Mask | None = None, *, bridge_gaps: bool = False
) -> Work[Sample]:
    """Up to `size` pixels, drawn evenly from those that have data on `bands`, in one pass."""

    def with_data(rows: slice) -> tuple[Floats, Integers, int]:
        values, usable, _ = _read_usable(scene, rows, bands, within, bridge_gaps)
        return values, np.flatnonzero(usable), rows.start * scene.cols

    if within is not None and within.sum() < 2:
        raise InputError("The area to learn from has fewer than two pixels of the scene.")
    tiles = [rows for rows in scene.tiles() if within is None or within[rows].any()]
    # Each usable pixel draws a lot and the lowest lots win, so a border of no-data changes nothing.
    random, bar = np.random.default_rng(seed), 1.0
    held: list[tuple[Floats, Floats, Integers]] = []
    for number, (values, usable, first) in enumerate(parallel_map(with_data, tiles)):
        lots = random.random(len(usable))
        entering = usable[lots < bar]
        held.append((lots[lots < bar], values[np.divmod(entering, scene.cols)], first + entering))
        if sum(len(part[0]) for part in held) > 2 * size:
            held = [_lowest(held, size)]
            bar = float(held[0][0].max())
        yield Progress("Reading the scene", (number + 1) / len(tiles))
    _, pixels, positions = _lowest(held, size)
    if not len(pixels):
        where = scene.name if within is None else "The area to learn from"
        raise InputError(f"{where} has no pixel with data in every band that is used.")
    if len(pixels) == 1:
        raise InputError("There is only one pixel with data, and finding endmembers takes many.")
    return Sample(pixels, positions, bands)


def tiles_of(scene: Scene, bands: Integers, within: Mask | None = None, *, bridge_gaps: bool = False) -> Tiles:
    """The scene on these bands, with NaN for the pixels that a tool may not learn from."""

    def read(rows: slice) -> Floats:
        values, usable, sums = _read_usable(scene, rows, bands, within, bridge_gaps, flat=True)
        pixels = values[0]
        # A sample keeps its pixels of zeros, since a search screens it. Nothing screens tiles.
        if len(dark := np.flatnonzero(sums == 0)):
            usable[dark] &= pixels[dark].any(axis=1)
        return pixels if usable.all() else np.where(usable[:, None], pixels, np.nan)

    return Tiles(
        scene.rows, scene.cols, len(bands), read, allocate, tile_size(scene.rows * scene.cols, PIXELS_PER_TILE)
    )


def _read_usable(
    scene: Scene, rows: slice, bands: Integers, within: Mask | None, bridge_gaps: bool, *, flat: bool = False
) -> tuple[Floats, Mask, Floats]:
    """The (rows, cols, bands) values of some rows, which pixels a tool may learn from, and each one's sum."""
    values = scene.pixels(rows, bands=bands)[None] if flat else scene.read(rows, bands=bands)
    sums = sums_of(values).ravel()
    if bridge_gaps and not np.isfinite(sums).all():
        values = with_short_gaps_bridged(as_pixels(values)).reshape(values.shape)
        sums = sums_of(values).ravel()
    usable = np.isfinite(sums)
    return values, usable if within is None else usable & within[rows].ravel(), sums


def _lowest(held: list[tuple[Floats, Floats, Integers]], size: int) -> tuple[Floats, Floats, Integers]:
    lots, pixels, positions = (np.concatenate(parts) for parts in zip(*held, strict=True))
    if len(lots) <= size:
        return lots, pixels, positions
    kept = np.sort(np.argpartition(lots, size)[:size])
    return lots[kept], pixels[kept], positions[kept]
