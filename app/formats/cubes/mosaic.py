"""Opens tiles or flight lines as one scene, on the first one's grid, bands and brightness."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Integers
from algorithms.change.levelling import FAR_FROM_LEVEL, Levelling, units_between
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.formats.cubes.mosaic_levelling import levelled
from app.formats.cubes.opening import open_scene
from app.formats.cubes.undeclared_fill import VALUES_SURVEYED
from app.model.bands import describe_bands
from app.model.georeference import Georeference
from app.model.ids_and_names import first_few
from app.model.laid_cube import FEWEST_SHARED_BANDS, LaidCube, are_placed_alike, bands_of_all, bands_shared
from app.model.mosaic_cube import MosaicCube, Piece
from app.model.notice import Notice, doubt, note
from app.model.overridden_scene import overridden
from app.model.overrides import Overrides
from app.model.pixel_map import PixelMap
from app.model.preparation import ProductMasks
from app.model.scene import Scene, Source, Tile

MOST_FILES, MOST_EMPTY = 1000, 50
"""The second is how many times its files' own area a mosaic may span."""
MOST_NAMED, MOST_NOTICES, POINTS_ON_A_SIDE = 4, 12, 9


def open_joined(locations: Sequence[str], variable: str | None = None, axes: str | None = None) -> Scene:
    """Open one file as it is, or several as a mosaic."""
    return (
        open_mosaic(list(map(Tile, locations)), variable, axes)
        if locations[1:]
        else open_scene(locations[0], variable, axes)
    )


def open_mosaic(
    tiles: Sequence[Tile],
    variable: str | None = None,
    axes: str | None = None,
    given: Overrides = Overrides(),  # noqa: B008
) -> Scene:
    """Join some files. Unless they come with their levelling, it is worked out from their overlaps.

    Of the `given` overrides, those that are about stored values apply to each file.
    """
    if len(tiles) > MOST_FILES:
        raise InputError(f"A mosaic can have {MOST_FILES:,} files, and this has {len(tiles):,}. Join it in parts.")
    scenes = [
        _opened(tile.location, variable, axes, replace(given.of_each_file, levelling=None), len(tiles))
        for tile in tiles
    ]
    first, (grid, size, pieces) = scenes[0], _laid_out(scenes)
    shared = bands_of_all(each.cube for each in pieces)
    if not len(shared):
        raise InputError("No band is good in all of the files, so they cannot be joined.")
    if not all(len(tile.gain) == len(tile.offset) == first.bands for tile in tiles):
        tiles = levelled(tiles, pieces, shared, by_overlaps=given.levelling is not False)
    pieces = [
        replace(piece, cube=replace(piece.cube, levelling=Levelling(np.array(tile.gain), np.array(tile.offset))))
        for piece, tile in zip(pieces, tiles, strict=True)
    ]
    # Each is kept as it was found, with any part of it that was chosen, so that it opens from any folder.
    tiles = [replace(tile, location=each.source.with_its_part) for tile, each in zip(tiles, scenes, strict=True)]
    files = tuple(dict.fromkeys(file for each in scenes for file in each.source.files))
    masks = [each.product_masks for each in scenes if each.product_masks]
    cube = MosaicCube((*size, first.bands), tuple(pieces), int(shared[len(shared) // 3]))
    scene = Scene(
        f"Mosaic of {Path(first.name).stem} and {len(scenes) - 1} more",
        cube,
        Source(first.source.location, first.source.variable, files, axes=first.source.axes, tiles=tuple(tiles)),
        first.wavelengths_nm,
        first.fwhm_nm,
        first.band_names,
        frozenset(range(first.bands)) - set(shared.tolist()),
        georeference=grid,
        stated_wavelengths=first.stated_wavelengths,
        stated_date=first.stated_date,
        display_bands=first.display_bands,
        notices=(
            *_account(scenes, tiles, shared),
            *_of_levelling(scenes, tiles, shared, given),
            *_of_unused(scenes, cube),
            *_notices_of(scenes),
        ),
        quantity=first.quantity,
        stated_units=first.stated_units,
        history=(f"joined from {len(scenes)} files",),
        product_masks=ProductMasks({}, problem=max(each.problem for each in masks)) if masks else None,
    )
    return scene.on_files(lambda: open_mosaic(tiles, None, None, given))


def rejoined(scene: Scene, wanted: Overrides) -> Scene:
    """Open a mosaic's files again if other overrides are wanted for them, and level them anew."""
    if not scene.source.tiles or wanted.of_each_file == scene.overrides.of_each_file:
        return scene
    joined = open_mosaic([Tile(each.location) for each in scene.source.tiles], given=wanted)
    return replace(scene, as_read=joined)


def _opened(location: str, variable: str | None, axes: str | None, given: Overrides, files: int) -> Scene:
    stop_point()
    scene = open_scene(location, variable, axes, surveyed=VALUES_SURVEYED // files, hints=False)
    if scene.map_grid is None:
        raise InputError(f"{scene.name} has no map position, so it cannot be placed in a mosaic.")
    return replace(overridden(scene, **given.given), overrides=Overrides()) if given.given else scene


def _laid_out(scenes: Sequence[Scene]) -> tuple[Georeference, tuple[int, int], list[Piece]]:
    """Widen the first scene's grid to hold them all. Return it with its size, and each scene's part of it."""
    first = scenes[0]
    assert first.map_grid is not None
    boxes = np.array([_box_of(each, first) for each in scenes])
    corner = boxes[:, :2].min(axis=0)
    boxes -= np.tile(corner, 2)
    size, own = boxes[:, 2:].max(axis=0), (boxes[:, 2:] - boxes[:, :2]).prod(axis=1, dtype=float).sum()
    if size.prod(dtype=float) > MOST_EMPTY * own:
        raise InputError(
            f"The files lie so far apart that their mosaic of {size[0]:,} × {size[1]:,} pixels would be nearly all "
            "empty. Check that they are of one site, or run them as a batch."
        )
    grid, pieces = first.map_grid.cropped(int(corner[0]), 0, int(corner[1]), 0), []
    for scene, (top, left, bottom, right) in zip(scenes, boxes.tolist(), strict=True):
        assert scene.map_grid is not None
        shape = (bottom - top, right - left, first.bands)
        pixel_map = PixelMap.between(grid.cropped(top, bottom, left, right), shape[:2], scene.map_grid)
        pixel_map, bands = (
            replace(pixel_map, source_swath=scene.swath),
            bands_shared(first, scene, min(len(first.good_bands), FEWEST_SHARED_BANDS)),
        )
        pieces.append(Piece(top, left, LaidCube(scene, shape, pixel_map, bands, Levelling.none(first.bands), False)))
    return grid, (int(size[0]), int(size[1])), pieces


def _box_of(scene: Scene, first: Scene) -> list[int]:
    """Find the first's pixels whose centres a scene spans: their first row and column, and those after the last."""
    assert scene.map_grid and first.map_grid
    if not are_placed_alike(first, scene):
        raise InputError(
            f"Only one of {first.name} and {scene.name} names its coordinate system, so they cannot be joined."
        )
    rows, cols = scene.map_size
    points = np.indices((POINTS_ON_A_SIDE,) * 2).reshape(2, -1).T / (POINTS_ON_A_SIDE - 1) * [cols, rows]
    places = scene.map_grid.pixels_in(first.map_grid, points)[:, ::-1].round(6)
    if not np.isfinite(places).all():
        raise InputError(f"{scene.name} lies beyond the reach of the projection of {first.name}.")
    low, high = (np.ceil(each - 0.5).astype(int) for each in (places.min(axis=0), places.max(axis=0)))
    return [*low, *np.maximum(high, low + 1)]


def _named(scenes: Sequence[Scene], chosen: Iterable[object]) -> str:
    return first_few([scene.name for scene, is_one in zip(scenes, chosen, strict=True) if is_one], MOST_NAMED)


def _account(scenes: Sequence[Scene], tiles: Sequence[Tile], shared: Integers) -> Iterator[Notice]:
    first, grid = scenes[0], scenes[0].map_grid
    yield note(
        f"Joined as one scene: {_named(scenes, tiles)}. "
        "Where they overlap, each pixel comes from the first that has data."
    )
    if warped := _named(scenes, (grid and it.map_grid and not grid.shares_system(it.map_grid) for it in scenes)):
        yield note(f"Warped to the projection of {first.name}, by the nearest pixel: {warped}.")
    if lost := set(first.good_bands.tolist()) - set(shared.tolist()):
        level = doubt if len(lost) > len(shared) else note
        yield level(f"Left out, since some of the files lack them: {describe_bands(sorted(lost))}.")


def _of_levelling(
    scenes: Sequence[Scene], tiles: Sequence[Tile], shared: Integers, given: Overrides
) -> Iterator[Notice]:
    first, gains = scenes[0].name, [float(np.median(np.array(each.gain)[shared])) for each in tiles]
    if given.levelling is False:
        yield note("The files' brightness is as they have it, since levelling is switched off.")
        return
    linked = [gain for gain, tile in zip(gains[1:], tiles[1:], strict=True) if tile.is_linked]
    if any(set(each.gain) != {1} or any(each.offset) for each in tiles):
        span = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (min(linked), max(linked)))) if linked else ""
        yield note(f"Brightness was levelled on the overlaps{f' to {first}, by factors of {span}' * bool(span)}.")
    elif linked:
        yield note("The files agree in brightness where they overlap, so they needed no levelling.")
    if far := _named(scenes, (abs(np.log(each / units_between(each, 1))) > np.log(FAR_FROM_LEVEL) for each in gains)):
        yield doubt(
            f"Levelling changed these by over {FAR_FROM_LEVEL:g} times, which cloud on an overlap can cause: {far}. "
            "Compare the seams with Scene ▸ Level the mosaic switched off.",
            hint="That is --levelling off.",
        )
    if apart := _named(scenes, (not each.is_linked for each in tiles)):
        yield note(f"Not levelled to {first}, since no overlap that agrees joins them to it: {apart}.")


def _of_unused(scenes: Sequence[Scene], cube: MosaicCube) -> Iterator[Notice]:
    if unused := _named(scenes, cube.hidden_pieces()):
        yield doubt(
            f"These add nothing, since earlier files cover all their ground: {unused}. If they are other dates, open "
            "them as dates instead."
        )


def _notices_of(scenes: Sequence[Scene]) -> list[Notice]:
    """Pass on the files' own notices: once if all have it, and else under the file's name. Doubts come first."""
    counts = Counter(notice for scene in scenes for notice in set(scene.notices))
    own = (
        each if counts[each] == len(scenes) else each.about(scene.name) for scene in scenes for each in scene.notices
    )
    return sorted(dict.fromkeys(own), key=lambda each: not each.is_doubt)[:MOST_NOTICES]
