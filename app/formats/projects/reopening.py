"""Opens the cube of a stored project as the project had it."""

import os
from collections.abc import Mapping
from pathlib import Path

from algorithms.errors import InputError
from app.formats.cubes.axis_order import ORDERS
from app.formats.cubes.choices import UnknownAxesError
from app.formats.cubes.mosaic import open_mosaic
from app.formats.cubes.opening import open_scene
from app.formats.migrations.cubes import open_as_in_version_1, readings_of_version_2
from app.formats.paths import split_part, with_part
from app.formats.projects.cube_identity import changes_since
from app.formats.projects.schema import SceneRecord, TileRecord
from app.model.scene import Scene, Tile


class MissingTileError(InputError):
    def __init__(self, location: str) -> None:
        super().__init__(f"Its file {Path(location).name} is no longer at {location}.")
        self.location = location


def new_places(record: SceneRecord, scene: Scene) -> dict[str, str]:
    """Give where a cube's files were found, by where they were."""
    tiles = {old.location: new.location for old, new in zip(record.tiles, scene.source.tiles, strict=True)}
    return tiles | {record.absolute_path: scene.source.location}


def moved_with(places: Mapping[str, str], cube: str, location: str) -> str:
    """Find a file among the `new_places`, or else where it lay from the `cube`, which is given by its old place."""
    file, part = split_part(location)
    if file in places:
        return with_part(places[file], part)
    old, new = Path(cube).parent, Path(places[cube]).parent
    if old == new or not Path(location).is_absolute() or Path(location).anchor != old.anchor:
        return location
    moved = os.path.normpath(new / os.path.relpath(location, old))
    return moved if _is_there(moved) else location


def _is_there(location: str) -> bool:
    return os.path.exists(split_part(location)[0])  # noqa: PTH110


def _tile_near(first: str, record: TileRecord, moved: Mapping[str, str]) -> Tile:
    """Look where the analyst said, where it lay from the first file, where it was, and beside others that moved."""
    usual = (moved.get(record.location), os.path.normpath(Path(first).parent / record.route), record.location)
    beside = (str(Path(each).with_name(Path(record.location).name)) for each in moved.values())
    if (location := next(filter(_is_there, filter(None, (*usual, *beside))), None)) is None:
        raise MissingTileError(record.location)
    return Tile(location, record.gain, record.offset, record.is_linked)


def reopen_cube(location: str, record: SceneRecord, moved: Mapping[str, str]) -> Scene:
    """Open a file in the way that gives the recorded cube, or else as it would be opened today.

    A project records a bare array's axes only if the analyst gave them, so each order is tried.
    `moved` gives new locations for a mosaic's files, by their old ones.
    """
    if record.tiles:
        first, *others = record.tiles
        own = Tile(with_part(location, record.variable or record.axes), first.gain, first.offset, first.is_linked)
        return open_mosaic([own, *(_tile_near(location, each, moved) for each in others)], given=record.overrides)
    if record.reading == 1:
        return open_as_in_version_1(location, record.variable)

    def is_recorded(scene: Scene) -> bool:
        return scene.cube.shape == record.shape and not changes_since(record, scene)

    def as_in_version_2() -> Scene | None:
        orders = [record.axes] if record.axes else [None, *ORDERS]
        readings = (each for axes in orders for each in readings_of_version_2(location, record.variable, axes))
        return next(filter(is_recorded, readings), None)

    try:
        today = open_scene(location, record.variable, record.axes)
    except UnknownAxesError as error:
        today = open_scene(location, record.variable, error.choices[0])
    except InputError:
        # What is wrong may lie in a file that was not read then, such as the metadata of a band's product.
        if found := as_in_version_2():
            return found
        raise
    return today if is_recorded(today) else as_in_version_2() or today
