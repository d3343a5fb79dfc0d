"""Keeps GDAL from following pointers in vector files, for which pyogrio lets it choose any driver."""

import re
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from algorithms.errors import InputError
from app.formats.pointers import check_link, refusal
from app.formats.projection_files import projection_beside
from app.formats.text_decoding import read_text

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn")
BLANKS_BEFORE_KML = 2**16
"""More than any driver reads to recognise a file."""
_VIRTUAL_TABLE = re.compile(r"(?is)\s*CREATE(\s|/\*.*?\*/|--[^\n]*)++VIRTUAL")
_INDEX = re.compile(
    r"""(?i)CREATE VIRTUAL TABLE\s+("([^"]|"")*"|'[^']*'|\[[^]]*]|\w+)\s+USING\s+"""
    r"(rtree\w*|fts\d|Virtual(SpatialIndex|Elementary|KNN2?|GPKG))\s*\("
)
"""The virtual tables that read nothing but their own database."""
_REACHING_FUNCTION = re.compile(r"(?i)\b(ogr_geocode|ogr_datasource_load_layers)")


@contextmanager
def safe_for_gdal(path: Path, shown: Path) -> Iterator[Path]:
    """Give a shapefile, GeoPackage or KML file, whose signature has been seen, in a form that leads nowhere else."""
    if path.suffix.lower() == ".kml":
        # Drivers such as GML's, which downloads schemas, would claim it for a word in its first lines.
        text = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path))
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, f"{path.stem}.kml")
            copy.write_text(f"<!-- <kml> -->{' ' * BLANKS_BEFORE_KML}{text}", encoding="utf-8")
            yield copy
        return
    if path.suffix.lower() == ".gpkg":
        check_database(path, shown)
        yield path
        return
    parts = [path.with_suffix(each) for ending in SHAPEFILE_PARTS for each in (ending, ending.upper())]
    for part in parts:
        check_link(part)
    if (projection := projection_beside(path, shown) or "").isascii():
        yield path
        return
    # pyogrio fails on a letter that is not UTF-8.
    with tempfile.TemporaryDirectory() as folder:
        for part in filter(Path.is_file, (path, *parts)):
            shutil.copyfile(part, Path(folder, f"{path.stem}{part.suffix.lower()}"))
        Path(folder, f"{path.stem}.prj").write_text(projection, encoding="utf-8")
        yield Path(folder, f"{path.stem}.shp")


def check_database(path: Path, shown: Path | None = None) -> None:
    """Refuse a GeoPackage with a table or view that takes its rows from elsewhere."""
    # Unless it is open in a GIS, SQLite need not leave files of its own beside it.
    mode = "mode=ro" if Path(f"{path.resolve()}-wal").exists() else "immutable=1"
    address = path.absolute().as_uri().replace("file://", "file:////" if path.drive.startswith("\\") else "file://", 1)
    try:
        with closing(sqlite3.connect(f"{address}?{mode}", uri=True)) as database:
            database.text_factory = lambda raw: raw.decode(errors="replace")
            tables = database.execute("SELECT name, CAST(sql AS TEXT) FROM sqlite_master WHERE sql NOTNULL").fetchall()
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(f"{(shown or path).name} cannot be read: {error}.") from None
    for name, sql in tables:
        if (_VIRTUAL_TABLE.match(sql) and not _INDEX.match(sql)) or _REACHING_FUNCTION.search(sql):
            source = sql.partition("(")[2].rstrip(") ")[:200]
            raise refusal(shown or path, f"takes its table {name} from elsewhere ({source}). Save a plain copy of it")
