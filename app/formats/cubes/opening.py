"""The readers of cubes, each with the evidence by which it claims a file."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX, open_demo
from app.formats.cubes.axis_order import ORDERS
from app.formats.cubes.band_file_names import names_files
from app.formats.cubes.band_folder import bands_among, holds_bands, listing, read_band_folder, siblings_of
from app.formats.cubes.choices import Choice, SeveralDatesError, UnknownAxesError
from app.formats.cubes.envi.reader import is_envi, is_library, locate_envi, read_envi
from app.formats.cubes.erdas import is_erdas, read_erdas
from app.formats.cubes.esri import is_esri, read_esri
from app.formats.cubes.frames import with_frames_noticed
from app.formats.cubes.geotiff_and_gdal import opens_with_gdal, read_with_gdal
from app.formats.cubes.hdf import opened_hdf
from app.formats.cubes.matlab import finest_variable, is_matlab, read_matlab
from app.formats.cubes.netcdf.choosing import choose
from app.formats.cubes.netcdf.reader import is_netcdf, read_netcdf
from app.formats.cubes.netcdf.variables import opened_variables
from app.formats.cubes.npy import read_npy
from app.formats.cubes.pds import label_of, read_pds
from app.formats.cubes.placing import placed_by_control_points
from app.formats.cubes.sensors.aviris import with_aviris_files
from app.formats.cubes.sensors.band_files import read_product_in, with_counts_noticed
from app.formats.cubes.sensors.desis import is_desis, read_desis
from app.formats.cubes.sensors.emit import is_emit, read_emit
from app.formats.cubes.sensors.enmap import is_enmap, read_enmap
from app.formats.cubes.sensors.hls import HLS, is_hls, read_hls
from app.formats.cubes.sensors.hyperion import HYPERION, is_hyperion, read_hyperion
from app.formats.cubes.sensors.landsat import LANDSAT, is_landsat, read_landsat
from app.formats.cubes.sensors.neon import is_neon, read_neon
from app.formats.cubes.sensors.prisma import is_prisma, read_prisma
from app.formats.cubes.sensors.sentinel2 import SENTINEL_2, metadata_of, read_sentinel2
from app.formats.cubes.sensors.tanager import is_tanager, read_tanager
from app.formats.cubes.tiff import is_tiff_or_its_header, read_tiff
from app.formats.cubes.undeclared_fill import VALUES_SURVEYED, with_fill_marked
from app.formats.cubes.virtual_raster import is_virtual_raster, read_virtual_raster
from app.formats.evidence import Evidence, Format, format_of, not_of_kind, patterns_of
from app.formats.paths import existing, is_project, split_part, with_part
from app.formats.pointers import reading
from app.model.band_identities import VISIBLE, colour_in
from app.model.cube import StackedCube
from app.model.ids_and_names import first_few
from app.model.notice import note
from app.model.scene import Scene

Reader = Callable[[Path, Choice], Scene]
Look = Callable[[Scene], object]
Fits = Callable[[Scene], bool]


def _whole(read: Callable[[Path], Scene]) -> Reader:
    return lambda path, _: read(path)


def _in_hdf(
    claims: Callable[[Any], object], read: Callable[[Any, Path], Scene]
) -> tuple[Callable[[Evidence], object], Reader]:
    def is_one(evidence: Evidence) -> object:
        if not evidence.is_hdf:
            return False
        with opened_hdf(evidence.path) as file:
            return claims(file)

    def read_file(path: Path, _: Choice) -> Scene:
        with opened_hdf(path) as file:
            return read(file, path)

    return is_one, read_file


def _read_envi(path: Path) -> Scene:
    located = locate_envi(path)
    assert located is not None
    if is_library(located[0]):
        raise InputError(f"{path.name} is a spectral library, not a cube.")
    return with_aviris_files(read_envi(*located))


def _holds_products(evidence: Evidence) -> bool:
    return evidence.path.is_dir() and any(family.products_in(evidence.path) for family in FAMILIES)


def _read_raster(path: Path) -> Scene:
    """Read a file as only itself, and with nothing inferred from its values."""
    if not path.is_file():
        raise InputError(f"{path.name} is a folder or a broken link, not an image.")
    evidence = Evidence(path)
    if (found := format_of(evidence, PLAIN_FORMATS)) is None:
        raise not_of_kind(evidence, "an image")
    scene = found.read(path, Choice())
    if scene.has_alpha_band and scene.bands == 2:  # its transparency is in `valid`
        scene = replace(
            scene, cube=StackedCube((scene.cube,), np.array([0])), has_alpha_band=False, bad_bands=frozenset()
        )
    return replace(scene, name=path.name, source=replace(scene.source, location=str(path)))


FAMILIES = (LANDSAT, SENTINEL_2, HLS, HYPERION)
BAND_FOLDER: Format[Reader] = Format(
    "A folder of bands", "", lambda each: holds_bands(each.path, _read_raster),
    partial(read_band_folder, read=_read_raster), "built files",
    "its like-named images of one band on one grid, by wavelength or else by name. `folder#B2.tif,B3.tif` or "
    "`folder#*_band?.tif` chooses them",
)  # fmt: skip
BAND_SETS: tuple[Format[Reader], ...] = (
    Format("A product's folder", "", _holds_products, partial(read_product_in, families=FAMILIES), "built files",
           "of any of the next four. Several products in it are a choice"),
    Format("Landsat MSS, TM, ETM+, OLI", "*_MTL.txt *.TIF", is_landsat, read_landsat, "built files",
           "Collections 1 and 2, and older. The MTL or any band opens all reflective bands. Level 1 gives "
           "top-of-atmosphere reflectance, or radiance if the MTL has no other scale"),
    Format("Sentinel-2 L1C, L2A", "MTD_MSIL1C.xml MTD_MSIL2A.xml *.jp2", metadata_of, read_sentinel2, "built files",
           "a band opens the product at its resolution, and the XML at 20 m. L2A gives the bands that it has there. "
           "L1C gives all, averaged or repeated, as top-of-atmosphere reflectance with B09 and B10 marked bad"),
    Format("HLS L30, S30", "*.tif", is_hls, read_hls, "built files",
           "versions 1.5 and 2.0. Any band opens all those of surface reflectance"),
    Format("Hyperion L1T, L1GST", "*.TIF *_MTL_L1*.TXT", is_hyperion, read_hyperion, "built files",
           "the 198 calibrated bands as radiance; 77 and 78 repeat others and are marked bad"),
)  # fmt: skip
PLAIN_FORMATS: tuple[Format[Reader], ...] = (
    Format("EnMAP L1B, L1C, L2A", "*METADATA.XML", is_enmap, read_enmap, "built files",
           "or its image or folder. Gains and offsets are applied. L1B's detectors are not aligned, "
           "so they open apart"),
    Format("DESIS L1B, L1C, L2A", "*METADATA.xml", is_desis, _whole(read_desis), "built files",
           "or its image, header or folder. Gains and offsets are applied"),
    Format("MATLAB", "*.mat", is_matlab, read_matlab, "real and built files",
           "a 3-D array, or bands × pixels with row and column counts; the one with most bands wins. "
           "7.3 on built files"),
    Format("NumPy", "*.npy", lambda each: each.suffix == ".npy" or "NumPy" in each.signature, read_npy,
           "real and built files", "bands last, first or in the middle"),
    Format("ERDAS", "*.lan *.gis", is_erdas, _whole(read_erdas), "real and built files",
           "wavelengths from a `.spc` of the same name"),
    Format("EMIT L1B, L2A", "*.nc", *_in_hdf(is_emit, read_emit), "real and built files",
           "shown as flown; rasters and figures are orthorectified. The lookup table is tested on built files only"),
    Format("PRISMA L1, L2", "*.he5", *_in_hdf(is_prisma, read_prisma), "built files",
           "detectors merged by wavelength; only L2D is georeferenced"),
    Format("NEON", "*.h5", *_in_hdf(is_neon, read_neon), "real and built files",
           "the water-vapour windows are marked bad"),
    Format("Tanager", "*.h5", *_in_hdf(is_tanager, read_tanager), "built files",
           "only the ortho product is georeferenced"),
    Format("netCDF, HDF5", "*.nc *.nc4 *.h5 *.hdf5", is_netcdf, read_netcdf, "built files",
           "by the CF conventions, as xarray, AVIRIS-3 and orthorectified EMIT have them, or "
           "[with a variable for each band, or several dates](#netcdf). A swath, such as PACE OCI or "
           "AVIRIS-3 L1B, is shown as flown and exported on a map grid"),
    Format("Virtual raster", "*.vrt", is_virtual_raster, _whole(read_virtual_raster), "built files",
           "a stack or mosaic of local rasters, whose wavelengths and scale it takes if it has none. "
           "Not warped or derived bands"),
    Format("TIFF, GeoTIFF", "*.tif *.tiff", is_tiff_or_its_header, read_tiff, "real and built files",
           "every full page of a stack is a band. An ENVI header of its own "
           "gives wavelengths and scaling"),
    Format("PDS3", "*.lbl", label_of, _whole(read_pds), "built files",
           "or its image. For CRISM, 65535 is no-data, and wavelengths come from an ENVI header if there is one"),
    Format("ESRI", "*.hdr *.bil *.bip *.bsq", is_esri, _whole(read_esri), "built files",
           "with its `.prj`. Rows and bands may be padded"),
    Format("ENVI", "*.hdr *.img *.dat *.raw *.bsq *.bil *.bip", is_envi, _whole(_read_envi), "real and built files",
           "any interleave, byte order and real data type; gzip. "
           "AVIRIS classic's `.gain` and `.spc` are applied (built files)"),
    Format("Other GDAL formats", "*.jp2 *.img *.png *.jpg", opens_with_gdal, _whole(read_with_gdal), "built files",
           "those whose pointers to other files can be checked. Not Zarr or web services"),
    BAND_FOLDER,
)  # fmt: skip
CUBE_FORMATS = (*BAND_SETS, *PLAIN_FORMATS)
SCENE_PATTERNS = patterns_of(CUBE_FORMATS)


def open_scene(
    location: str,
    variable: str | None = None,
    axes: str | None = None,
    *,
    look: Look | None = None,
    surveyed: int = VALUES_SURVEYED,
    hints: bool = True,
) -> Scene:
    """Opens a path or `demo:name`. `variable`, or a name after a #, chooses among what a file holds.

    `look` is shown the scene before about so many of its values are `surveyed` for fill, which can be slow.
    With `hints`, one band's file gets a note of the others beside it.
    """
    if location.startswith(DEMO_PREFIX):
        return open_demo(location)
    file, part = split_part(location)
    scene = _opened(file, Choice(variable or part, axes), CUBE_FORMATS, look, surveyed)
    if not (siblings := bands_beside(scene) if hints else []):
        return scene
    others = first_few([each.name for each in siblings if str(each) != scene.source.location], 3)
    return scene.with_notice(
        note(
            f"This seems to be one band of a scene, with others beside it: {others}. "
            "Open their folder to get them as one."
        )
    )


def bands_beside(scene: Scene) -> list[Path]:
    """List the files that seem to be the bands of one scene, if this is one of them that was opened alone."""
    # Within an opening, the rule for pointers holds. A file that breaks it is merely not hinted at.
    with suppress(InputError), reading(Path(scene.source.location)):
        return siblings_of(scene, _read_raster)
    return []


def as_one_scene(files: Sequence[Path]) -> tuple[str, list[Path]] | None:
    """Give the location that opens some files as the bands of one scene, and those that it takes. None if none does."""
    with suppress(InputError), reading(files[0]):
        if bands := bands_among(files, _read_raster):
            return f"{bands[0].parent}#{listing(bands)}", bands
    return None


def one_for_each_date(location: str) -> list[str]:
    """Give a location for each date of a netCDF file that has several. Any other file gives only its own."""
    file, part = split_part(location)
    with suppress(InputError), existing(file) as path:
        if is_netcdf(Evidence(path)):
            try:
                with opened_variables(path) as (variables, _):
                    choose(variables, part, path.name)
            except SeveralDatesError as error:
                return [with_part(location, each) for each in error.choices]
    return [location]


def open_plainly(location: str, choice: Choice) -> Scene:
    """Open a file as only itself, even if it is a product's band."""
    return _opened(location, choice, PLAIN_FORMATS)


def open_fitting(location: str, fits: Fits, formats: tuple[Format[Reader], ...] = CUBE_FORMATS) -> Scene:
    """Open a file that goes with a scene, such as a mask or a white frame.

    Where only one order of a bare array's axes `fits` that scene, it is taken, whatever the values suggest.
    """
    if location.startswith(DEMO_PREFIX):
        return open_demo(location)
    file, part = split_part(location)
    choice = Choice(part)

    def in_the_order_that_fits() -> Scene | None:
        readings = []
        for axes in ORDERS:
            with suppress(InputError):  # most files state their own order
                readings.append(_opened(file, replace(choice, axes=axes), formats))
        fitting = list(filter(fits, readings))
        return fitting[0] if len(fitting) == 1 else None

    try:
        usual = _opened(file, choice, formats)
    except UnknownAxesError:
        if found := in_the_order_that_fits():
            return found
        raise
    return usual if fits(usual) or usual.georeference or choice.axes else in_the_order_that_fits() or usual


def open_alone(location: str, scene: Scene) -> Scene:
    """Open a mask or a layer for a scene. A product's band is then only itself."""
    formats = CUBE_FORMATS if split_part(location)[1] else PLAIN_FORMATS
    return open_fitting(location, lambda raster: (raster.rows, raster.cols) == (scene.rows, scene.cols), formats)


def open_finest(location: str, scene: Scene) -> Scene:
    """Open a finer image of a scene. Of a MATLAB file's images, that is the one with most pixels."""
    if location.lower().endswith(".mat"):
        with existing(location) as path:
            location = with_part(location, finest_variable(path))
    return open_fitting(location, lambda image: image.rows >= scene.rows and image.cols >= scene.cols)


def _opened(
    location: str,
    choice: Choice,
    formats: tuple[Format[Reader], ...],
    look: Look | None = None,
    surveyed: int = VALUES_SURVEYED,
) -> Scene:
    with existing(location, folders=True) as path:
        if is_project(path.name):
            raise InputError(f"{path.name} is an Endmix project, not a cube.", hint="`endmix info` lists its scenes.")
        evidence = Evidence(path)
        found = BAND_FOLDER if path.is_dir() and names_files(choice.variable) else format_of(evidence, formats)
        if found is None:
            raise not_of_kind(evidence, "a cube")
        scene = (read := partial(_read, found.read, path, choice))()
        if choice.variable is not None and scene.source.variable is None:
            raise InputError(f"{path.name} has no variables or bands to choose from.")
        if choice.axes is not None and scene.source.axes is None:
            raise InputError(f"{path.name} states the order of its own axes.", hint="So --axes does not apply.")
        scene = _in_true_colour(scene)
        if look:
            look(scene)
        scene = with_frames_noticed(with_fill_marked(with_counts_noticed(placed_by_control_points(scene)), surveyed))
        if found is BAND_FOLDER:  # what it holds may change
            read = partial(_read, found.read, path, Choice(scene.source.variable))
        return scene.on_files(read)


def _in_true_colour(scene: Scene) -> Scene:
    """Show the bands that are named red, green and blue, where no wavelengths tell them."""
    colours = list(map(colour_in, scene.band_names or ())) if scene.wavelengths_nm is None else []
    if scene.display_bands or not set(colours) >= VISIBLE:
        return scene
    return replace(scene, display_bands=tuple(map(colours.index, ("red", "green", "blue"))))


def _read(read: Reader, path: Path, choice: Choice) -> Scene:
    """Read a scene, and count the files that it points at among its own."""
    with reading(path) as opening:
        scene = read(path, choice)
    files = dict.fromkeys((*scene.source.files, *filter(Path.is_file, opening.named)))
    return replace(scene, source=replace(scene.source, files=tuple(files))) if opening.named else scene
