"""Reads GeoTIFF, and the other formats of GDAL that keep their values in local files."""

import os
import re
import threading
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Integers
from algorithms.errors import InputError
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.gdal_bands import in_usual_keys, stated_bands
from app.formats.cubes.gdal_pointers import OFFLINE, open_checked
from app.formats.cubes.hdf import bad_where
from app.formats.evidence import Evidence
from app.formats.paths import TEXT_SUFFIXES
from app.formats.thermal_units import UNITS_KEYS
from app.formats.wavelength_units import with_alpha_band
from app.model.cube import Cube
from app.model.georeference import ControlPoints, Georeference
from app.model.notice import note
from app.model.scene import ALL, Scaling, Scene, Source
from app.model.unpacking_cube import UnpackingCube

VALUES_PER_READ = 16_000_000
OPAQUE, MOSTLY_OPAQUE, ROWS_OF_ALPHA = (1, 255, 32_767, 65_535), 0.8, 32
LARGEST_CACHE = 4 * 2**30
KEPT_UNPACKED_FROM = 200 * 2**20
_cache_bytes = 256 * 2**20


class GdalCube:
    """GDAL's handles are not thread-safe, so reads take turns."""

    def __init__(self, raster: Any, name: str) -> None:
        self._raster, self._name, self._lock = raster, name, threading.Lock()
        self.shape: tuple[int, int, int] = (raster.height, raster.width, raster.count)
        self.dtype: np.dtype[Any] = np.result_type(*set(raster.dtypes))
        self._is_of_one_type = len(set(raster.dtypes)) == 1

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        from rasterio.errors import RasterioError

        down, across = range(self.shape[0])[rows], range(self.shape[1])[cols]
        values = np.empty((len(bands), len(down), len(across)), self.dtype)
        if not values.size:
            return values.transpose(1, 2, 0)
        # Bands of different types, as a VRT may have, must be read one by one.
        together = (bands + 1).reshape(-1, len(bands) if self._is_of_one_type else 1).tolist()
        width = across[-1] + 1 - across[0]
        at_once = max(VALUES_PER_READ // (len(bands) * width * down.step), 1) if down.step < 4 else 1
        for start in range(0, len(down), at_once):
            some = down[start : start + at_once]
            window = ((some[0], some[-1] + 1), (across[0], across[-1] + 1))
            try:
                with self._lock:
                    blocks = [self._raster.read(each, window=window, out_dtype=self.dtype) for each in together]
            except RasterioError as error:
                raise InputError(f"{self._name} is damaged or truncated: {error.__cause__ or error}") from None
            block = np.concatenate(blocks) if blocks[1:] else blocks[0]
            values[:, start : start + at_once] = block[:, :: down.step, :: across.step]
        return values.transpose(1, 2, 0)


def cube_of(raster: Any, name: str) -> Cube:
    """One that is compressed, and too large for GDAL to remember, would otherwise be unpacked at every click."""
    cube, (rows, cols) = GdalCube(raster, name), raster.block_shapes[0]
    row_bytes = raster.width * raster.count * cube.dtype.itemsize
    if raster.driver == "GTiff" and raster.compression and row_bytes * raster.height > KEPT_UNPACKED_FROM:
        depth = raster.count if raster.profile.get("interleave") == "pixel" else 1
        if unpacking := UnpackingCube.of(cube, (rows, cols, depth)):
            _make_room_for(0)
            return unpacking
    _make_room_for(rows * row_bytes)
    return cube


def _make_room_for(row_of_blocks: int) -> None:
    """GDAL would fill a twentieth of memory with blocks, where reading by rows needs two rows of them."""
    from rasterio.env import set_gdal_config

    global _cache_bytes
    _cache_bytes = max(_cache_bytes, min(round(2.2 * row_of_blocks), LARGEST_CACHE))
    if "GDAL_CACHEMAX" not in os.environ:
        set_gdal_config("GDAL_CACHEMAX", _cache_bytes)


def opens_with_gdal(evidence: Evidence) -> bool:
    """GDAL would also take a table for a grid, and a GeoPackage of vectors for an empty raster."""
    if (
        evidence.path.is_dir()
        or evidence.suffix in (*TEXT_SUFFIXES, ".kml", ".kmz", ".zip")
        or "PDF" in evidence.signature
    ):
        return False
    with suppress(InputError), open_raster(evidence.path) as raster:
        return raster.driver not in ("XYZ", "ENVI", "EHdr", "GenBin")
    return evidence.signature == "a picture"


def open_raster(path: Path, driver: str = "", *, page: int = 0, variable: str = "") -> Any:
    """`page` is of a TIFF, from 1, and `variable` of a netCDF file."""
    import rasterio
    from rasterio.io import DatasetReader

    name = f"GTIFF_DIR:{page}:{path}" if page else f'NETCDF:"{path}":{variable}' if variable else str(path)
    with rasterio.Env(**OFFLINE), warnings.catch_warnings(action="ignore"):
        try:
            raster = open_checked(name, path, driver)
            # Threads speed up the unpacking of large tiles, and slow down every other layout.
            if raster.driver == "GTiff" and raster.compression and _has_large_tiles(raster):
                raster = DatasetReader(name, driver=["GTiff"], num_threads="ALL_CPUS")
        except (rasterio.errors.RasterioError, UnicodeError) as error:
            raise InputError(f"{path.name} is damaged or truncated, or is not a cube: {error}") from None
    if not raster.count or any("complex" in kind for kind in raster.dtypes):
        raise InputError(f"{path.name} is not a cube that Endmix can read: it has no bands of real numbers.")
    return raster


def _has_large_tiles(raster: Any) -> bool:
    rows, cols = raster.block_shapes[0]
    return bool(
        raster.profile.get("interleave") == "pixel" and cols < raster.width and rows * cols * raster.count > 2**20
    )


def read_with_gdal(path: Path, driver: str = "") -> Scene:
    import rasterio

    # Outside an environment, GDAL prints its warnings.
    with rasterio.Env(**OFFLINE):
        raster = open_raster(path, driver)
        return scene_of_raster(raster, path, tuple(map(Path, raster.files)))


def scene_of_raster(raster: Any, path: Path, files: tuple[Path, ...]) -> Scene:
    """Make a scene of an open dataset, which lies at `path` and is read from `files`."""
    with warnings.catch_warnings(action="ignore"):
        transform = raster.transform
        points, system = raster.gcps
    control = ControlPoints(
        tuple((each.col, each.row, each.x, each.y) for each in points), system.to_wkt() if system else None
    )
    cube, descriptions = cube_of(raster, path.name), _descriptions(raster)
    has_alpha = _has_alpha(raster, cube, descriptions)
    bands, good, asset = stated_bands(raster, path, descriptions[: raster.count - has_alpha])
    bands = with_alpha_band(bands) if has_alpha else bands
    scaling = Scaling(np.array(raster.scales), np.array(raster.offsets), "the file's band scales and offsets")
    if asset and not _applies(scaling) and cube.dtype.kind != "f":
        gain, offset = np.array([*asset.scales, *[(1, 0)] * has_alpha], float).T
        scaling = Scaling(gain, offset, f"the scales and offsets in {asset.item.name}")
    scene = Scene(
        path.name,
        cube,
        Source(str(path), files=(*files, *([asset.item] if asset else []))),
        wavelengths_nm=bands.wavelengths_nm,
        stated_wavelengths=bands.stated,
        fwhm_nm=bands.fwhm_nm,
        band_names=descriptions if all(descriptions) else None,
        bad_bands=bad_where(good),
        no_data=raster.nodata,
        georeference=None
        if transform.is_identity
        else Georeference(transform.to_gdal(), raster.crs.to_wkt() if raster.crs else None),
        control_points=control if points and transform.is_identity else None,
        notices=bands.notices,
        stated_units=_stated_units(raster),
        stated_date=_stated_date(raster),
    )
    if [kind.name for kind in raster.colorinterp[:3]] == ["red", "green", "blue"]:
        scene = replace(scene, display_bands=(0, 1, 2))
    scene = _with_alpha_as_mask(scene) if has_alpha else _with_mask(scene, raster)
    notice = note(f"Values are scaled by {scaling.description}.")
    return scene.with_notice(notice, scaling=scaling) if _applies(scaling) else scene


def _applies(scaling: Scaling) -> bool:
    return bool(scaling.gain.all()) and scaling.changes_values


def _has_alpha(raster: Any, cube: Cube, descriptions: tuple[str, ...]) -> bool:
    """Tell whether the last band is transparency. GDAL calls any fourth band of bytes so, though it may be infrared."""
    rows, _, count = cube.shape
    is_labelled = raster.colorinterp[-1].name == "alpha" or descriptions[-1].lower() in ("alpha", "transparency")

    def has_wavelength(band: int) -> bool:
        return (
            "wavelength" in in_usual_keys(raster.tags(band)) or wavelengths_in(descriptions[:band]).stated is not None
        )

    if count < 2 or not (is_labelled or (has_wavelength(count - 1) and not has_wavelength(count))):
        return False
    some = cube.read(slice(None, None, max(rows // ROWS_OF_ALPHA, 1)), ALL, np.array([count - 1]))
    some = some[some > 0]
    return bool(some.size and some.max() in OPAQUE and np.mean(some == some.max()) >= MOSTLY_OPAQUE)


def _with_alpha_as_mask(scene: Scene) -> Scene:
    valid = scene.cube.read(ALL, ALL, np.array([scene.bands - 1]))[:, :, 0] > 0
    notice = note(f"Band {scene.bands} is transparency, and is taken as a mask of where there is data.")
    return scene.with_notice(notice, valid=valid, has_alpha_band=True, bad_bands=scene.bad_bands | {scene.bands - 1})


def _with_mask(scene: Scene, raster: Any) -> Scene:
    """Leave out what GDAL's mask makes transparent."""
    from rasterio.enums import MaskFlags
    from rasterio.errors import RasterioError

    if raster.mask_flag_enums[0] != [MaskFlags.per_dataset]:
        return scene
    try:
        return replace(scene, valid=raster.read_masks(1) > 0)
    except RasterioError as error:
        raise InputError(f"The mask of {scene.name} is damaged: {error.__cause__ or error}") from None


def _stated_units(raster: Any) -> str:
    """Return the first band's own unit, or else that in its tags or the file's."""
    tags = in_usual_keys(raster.tags() | raster.tags(1))
    return raster.units[0] or next((tags[key] for key in UNITS_KEYS if key in tags), "")


def _stated_date(raster: Any) -> str:
    """TIFF's own date tag is passed over, since it says when the file was written."""
    tags = (each for domain in (None, "IMAGERY", "ENVI") for each in raster.tags(ns=domain).items())
    return next(
        (value for key, value in tags if re.search("(?i)acqui.*(date|time)|date.?acquired|sensing.?time", key)), ""
    )


def _descriptions(raster: Any) -> tuple[str, ...]:
    try:
        return tuple(text or "" for text in raster.descriptions)
    except UnicodeDecodeError:
        return ("",) * raster.count
