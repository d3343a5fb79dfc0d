"""Opens a cube as it was opened for projects of version 1, whose results lie on its grid and in its units."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from app.formats.cubes.axis_order import LAST
from app.formats.cubes.choices import Choice
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.erdas import is_erdas, read_erdas
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.hdf import opened_hdf
from app.formats.cubes.matlab import read_matlab
from app.formats.cubes.npy import read_npy
from app.formats.cubes.sensors.emit import read_emit
from app.formats.cubes.sensors.enmap import is_enmap, read_enmap
from app.formats.cubes.sensors.hyperion import is_hyperion, read_hyperion
from app.formats.cubes.sensors.neon import is_neon, read_neon
from app.formats.cubes.sensors.prisma import is_prisma, read_prisma
from app.formats.cubes.sensors.tanager import is_tanager, read_tanager
from app.formats.cubes.undeclared_fill import with_fill_marked
from app.formats.evidence import Evidence
from app.formats.paths import existing
from app.model.scene import Scene

NEVER_ENVI_DATA = (".tif", ".tiff", ".nc", ".h5", ".he5", ".xml", ".jp2", ".png", ".jpg")


def open_as_in_version_1(location: str, variable: str | None) -> Scene:
    with existing(location) as path:
        scene = with_fill_marked((read := partial(_read, path, Choice(variable, LAST)))()).on_files(read)
    return replace(scene, source=replace(scene.source, axes=None, is_read_as_in_version_1=True))


def _read(path: Path, choice: Choice) -> Scene:
    evidence = Evidence(path)
    if evidence.suffix in (".mat", ".npy"):
        return (read_matlab if evidence.suffix == ".mat" else read_npy)(path, choice)
    if is_enmap(evidence) and not any(detector in path.name.upper() for detector in ("_VNIR", "_SWIR")):
        return read_enmap(path, Choice())
    if is_hyperion(evidence):
        return read_hyperion(path, Choice())
    if is_erdas(evidence):
        return read_erdas(path)
    if evidence.is_hdf:
        with opened_hdf(path) as file:
            if any(getattr(file.get(name), "ndim", 0) == 3 for name in ("reflectance", "radiance")):
                return read_emit(file, path)
            for claims, read in ((is_prisma, read_prisma), (is_neon, read_neon), (is_tanager, read_tanager)):
                if claims(file):
                    return read(file, path)
    located = evidence.suffix not in NEVER_ENVI_DATA and locate_envi(path)
    return read_envi(*located) if located else read_with_gdal(path)
