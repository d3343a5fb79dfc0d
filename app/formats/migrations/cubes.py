"""Opens a cube as it was opened for projects of versions 1 and 2, whose results lie on its grid and in its units."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.axis_order import LAST
from app.formats.cubes.choices import Choice, SeveralCubesError
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.erdas import is_erdas, read_erdas
from app.formats.cubes.esri import is_esri, read_esri
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.hdf import opened_hdf
from app.formats.cubes.matlab import read_matlab
from app.formats.cubes.netcdf.packing import fill_of
from app.formats.cubes.netcdf.reader import is_netcdf, read_netcdf
from app.formats.cubes.netcdf.valid_range import DEFAULT_FLOAT_FILL, ScreenedCube
from app.formats.cubes.netcdf.variables import Variable
from app.formats.cubes.npy import read_npy
from app.formats.cubes.opening import BAND_SETS, Reader, open_plainly, open_scene
from app.formats.cubes.sensors.desis import is_desis
from app.formats.cubes.sensors.emit import read_emit
from app.formats.cubes.sensors.enmap import is_enmap, read_enmap
from app.formats.cubes.sensors.hyperion import is_hyperion, read_hyperion
from app.formats.cubes.sensors.neon import is_neon, read_neon
from app.formats.cubes.sensors.prisma import is_prisma, read_prisma
from app.formats.cubes.sensors.tanager import is_tanager, read_tanager
from app.formats.cubes.tiff import is_tiff_or_its_header, read_tiff
from app.formats.cubes.undeclared_fill import with_fill_marked
from app.formats.evidence import Evidence, format_of
from app.formats.paths import existing
from app.formats.text_decoding import read_text
from app.model.band_cubes import RefilledCube
from app.model.cube import Cube, StackedCube
from app.model.notice import Notice, doubt
from app.model.scene import Scene

NEVER_ENVI_DATA = (".tif", ".tiff", ".nc", ".h5", ".he5", ".xml", ".jp2", ".png", ".jpg")
READ_AS_THEN = (
    "This scene is read as an earlier Endmix read it, so that its results still fit. Open its file again to get {}."
)


def open_as_in_version_1(location: str, variable: str | None) -> Scene:
    with existing(location) as path:
        scene = with_fill_marked((read := partial(_read, path, Choice(variable, LAST)))()).on_files(read)
    return replace(scene, source=replace(scene.source, axes=None, is_read_as_in_version_1=True))


def readings_of_version_2(location: str, variable: str | None, axes: str | None) -> Iterator[Scene]:
    """Yield the scenes that version 2 may have made of a file with its axes in this order."""
    with suppress(InputError):
        yield (today := open_scene(location, variable, axes))
        yield from _without_later_metadata(today)
    if axes is None:
        yield from _readings_of_products(location, variable)
    with suppress(InputError), existing(location) as path:
        evidence, choice = Evidence(path), Choice(variable, axes)
        if is_desis(evidence) and is_tiff_or_its_header(evidence):
            read, lacking = partial(read_tiff, path, choice), "all that DESIS gives with it"
        elif is_netcdf(evidence):
            read, lacking = partial(_netcdf_as_then, path, choice), "all of its valid values, and only those"
        elif is_esri(evidence):
            read, lacking = partial(_esri_as_then, path), "its header and its position checked"
        else:
            return
        yield with_fill_marked(read()).on_files(read).with_notice(doubt(READ_AS_THEN.format(lacking)))


def _without_later_metadata(scene: Scene) -> Iterator[Scene]:
    """Version 2 read no STAC item, and found wavelengths in fewer names and keys. A band range was then of numbers."""
    scaling = None if scene.scaling and scene.scaling.description.lower().endswith("json") else scene.scaling
    yield (scene := scene.with_notice(doubt(READ_AS_THEN.format("its wavelengths and scale")), scaling=scaling))
    yield replace(scene, wavelengths_nm=None, fwhm_nm=None, stated_wavelengths=None)


def _readings_of_products(location: str, variable: str | None) -> Iterator[Scene]:
    """Version 2 knew fewer products: their bands were plain images, and they did not count in a folder of several."""
    with suppress(InputError), existing(location, folders=True) as path:
        if (product := format_of(Evidence(path), BAND_SETS)) is None:
            return
        if path.is_file():
            with suppress(InputError):
                notice = doubt(READ_AS_THEN.format("all the bands of its product, scaled"))
                yield open_plainly(location, Choice(variable)).with_notice(notice)
        try:
            product.read(path, Choice(variable))
        except SeveralCubesError as error:
            for each in error.choices:
                with suppress(InputError):
                    yield open_scene(location, each)
            return
        read = partial(_without_own_no_data, product.read, path, Choice(variable))
        notice = doubt(READ_AS_THEN.format("the no-data values that its bands declare"))
        yield with_fill_marked(read()).on_files(read).with_notice(notice)


def _without_own_no_data(read: Reader, path: Path, choice: Choice) -> Scene:
    """Take only the product's fill as no-data, as versions 1 and 2 did, whatever a band's file declares."""
    scene = read(path, choice)
    assert isinstance(scene.cube, StackedCube)
    parts = tuple(part.stored if isinstance(part, RefilledCube) else part for part in scene.cube.parts)
    return replace(scene, cube=replace(scene.cube, parts=parts))


def _netcdf_as_then(path: Path, choice: Choice) -> Scene:
    """Keep strictly to the valid range, and read no `nodata` attribute."""
    fills: list[float | None] = []

    def screen(cube: Cube, variable: Variable, _: float | None) -> tuple[Cube, tuple[Notice, ...]]:
        attributes = {key: value for key, value in variable.attributes.items() if key != "nodata"}
        fills.append(fill_of(replace(variable, attributes=attributes), cube.dtype))
        return _strictly_valid(cube, variable, fills[0])

    return replace(read_netcdf(path, choice, screen), no_data=fills[0])


def _esri_as_then(path: Path) -> Scene:
    """Take a header that is cut short as it is, and no position from a world file."""
    scene = read_esri(path, must_be_whole=False)
    header = next(each for each in scene.source.files if each.suffix.lower() == ".hdr")
    return scene if re.search(r"(?i)ulxmap|xllc", read_text(header)) else scene.unplaced()


def _strictly_valid(cube: Cube, variable: Variable, fill: float | None) -> tuple[Cube, tuple[Notice, ...]]:
    """Blank all that lies outside the valid range, as version 2 did. It took no range of floats for whole numbers."""
    is_float = cube.dtype.kind == "f"
    stated = {key: np.ravel(variable.attributes.get(key, ())) for key in ("valid_range", "valid_min", "valid_max")}
    ends = {key: each for key, each in stated.items() if each.size and each.dtype.kind in "iu" + "f" * is_float}
    low = float(ends.get("valid_range", ends.get("valid_min", [-np.inf]))[0])
    high = float(ends.get("valid_range", ends.get("valid_max", [np.inf]))[-1])
    if (blank := np.nan if is_float else fill) is None:
        return cube, ()
    limits = (low, high) if low < high else (-np.inf, np.inf)
    return ScreenedCube(cube, limits, (DEFAULT_FLOAT_FILL,) * is_float, blank), ()


def _read(path: Path, choice: Choice) -> Scene:
    evidence = Evidence(path)
    if evidence.suffix in (".mat", ".npy"):
        return (read_matlab if evidence.suffix == ".mat" else read_npy)(path, choice)
    if is_enmap(evidence) and not any(detector in path.name.upper() for detector in ("_VNIR", "_SWIR")):
        return read_enmap(path, Choice())
    if is_hyperion(evidence):
        return _without_own_no_data(read_hyperion, path, Choice())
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
