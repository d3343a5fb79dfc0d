"""Lets ROIs or places join a GeoPackage that has other layers."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path

from algorithms.errors import InputError

ROIS = "rois"
OF_ROIS = {"fid INTEGER", "geom MULTIPOLYGON", "name TEXT", "colour TEXT"}
RESERVED = ("gpkg", "sqlite_", "rtree_")


@contextmanager
def layer_beside_others(target: Path, copy: Path, kind: str = ROIS) -> Iterator[str]:
    """Copy `target`, if there is one, and name the layer to write in the copy. Only ROIs replace earlier ROIs."""
    first = kind if target.stem.lower().startswith(RESERVED) else target.stem
    if not (target.is_file() and target.stat().st_size):
        yield first
        return
    if any(Path(f"{target}-{side}").exists() for side in ("wal", "journal")):
        raise InputError(f"{target.name} is open in another program, such as a GIS. Close it there, and export again.")
    try:
        with closing(sqlite3.connect(target)) as source, closing(sqlite3.connect(copy)) as duplicate:
            source.backup(duplicate)
        before = _layers(copy)
        shutil.copymode(target, copy)
    except sqlite3.Error as error:
        raise InputError(f"{target.name} cannot be read as a GeoPackage ({error}), so it is left as it is.") from None
    names = (first if number == 0 else f"{kind}_{number}".removesuffix("_1") for number in count())
    yield next(name for name in names if name.lower() not in before or (kind, before[name.lower()]) == (ROIS, OF_ROIS))
    if lost := before.keys() - _layers(copy).keys():
        raise InputError(
            f"{target.name} would lose {', '.join(sorted(lost))}, so it is left as it is. Choose a new file."
        )


def _layers(path: Path) -> dict[str, set[str]]:
    """Each one's columns, with their types."""
    with closing(sqlite3.connect(path)) as database:
        names = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
        query = "SELECT name || ' ' || type FROM pragma_table_info(?)"
        return {name.lower(): {column for (column,) in database.execute(query, (name,))} for name in names}
