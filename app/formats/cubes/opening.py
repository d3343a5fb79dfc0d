"""Chooses the reader for a cube."""

from pathlib import Path

from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX, open_demo
from app.formats.cubes.envi.reader import is_library, locate_envi, read_envi
from app.formats.cubes.erdas import read_erdas
from app.formats.cubes.frames import with_frames_noticed
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.hdf import is_hdf, opened_hdf
from app.formats.cubes.matlab import finest_variable, read_matlab
from app.formats.cubes.npy import read_npy
from app.formats.cubes.sensors.emit import read_emit
from app.formats.cubes.sensors.enmap import read_enmap
from app.formats.cubes.sensors.hyperion import read_hyperion
from app.formats.cubes.sensors.neon import read_neon
from app.formats.cubes.sensors.prisma import read_prisma
from app.formats.cubes.sensors.tanager import read_tanager
from app.formats.cubes.undeclared_fill import with_fill_marked
from app.formats.paths import TEXT_SUFFIXES, existing, is_project
from app.model.scene import Scene

SCENE_PATTERNS = (
    "*.hdr *.img *.dat *.raw *.bsq *.bil *.bip *.tif *.tiff *.mat *.npy *.nc *.h5 *.he5 *.lan *.jp2 *METADATA.XML"
)
SELF_DESCRIBING = (".mat", ".npy", ".tif", ".tiff", ".nc", ".h5", ".he5", ".xml", ".jp2", ".png", ".jpg")
"""These are never ENVI data, even with a header of the same name beside them."""


def open_scene(location: str, variable: str | None = None) -> Scene:
    """Opens a path or `demo:name`. `variable` chooses among the cubes of a file that holds several."""
    if location.startswith(DEMO_PREFIX):
        return open_demo(location)
    with existing(location) as path:
        return with_frames_noticed(with_fill_marked(_read_scene(path, variable)))


def open_finest(location: str) -> Scene:
    """As `open_scene`, but of a MATLAB file's images it takes the one with most pixels, or the one named after a #."""
    file, _, variable = location.rpartition("#")
    if file.lower().endswith(".mat"):
        return open_scene(file, variable)
    if not location.lower().endswith(".mat"):
        return open_scene(location)
    with existing(location) as path:
        return open_scene(location, finest_variable(path))


def _read_scene(path: Path, variable: str | None) -> Scene:
    suffix = path.suffix.lower()
    if is_project(path.name):
        raise InputError(f"{path.name} is an Endmix project, not a cube. `endmix info` lists its scenes.")
    if suffix == ".mat":
        return read_matlab(path, variable)
    if variable is not None:
        raise InputError(f"{path.name} has no variables to choose from; only MATLAB files do.")
    if suffix == ".npy":
        return read_npy(path)
    for read in (read_enmap, read_hyperion, read_erdas, _read_hdf_product):
        if scene := read(path):
            return scene
    if suffix in TEXT_SUFFIXES:
        raise InputError(f"{path.name} is a text file. It may hold spectra, but it is not a cube.")
    if suffix not in SELF_DESCRIBING and (located := locate_envi(path)):
        if is_library(located[0]):
            raise InputError(f"{path.name} is a spectral library, not a cube.")
        return read_envi(*located)
    return read_with_gdal(path)


def _read_hdf_product(path: Path) -> Scene | None:
    if not is_hdf(path):
        return None
    with opened_hdf(path) as file:
        return next(
            (scene for read in (read_emit, read_prisma, read_neon, read_tanager) if (scene := read(file, path))), None
        )
