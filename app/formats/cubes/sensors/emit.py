"""EMIT L1B and L2A. The scene is the swath; results are orthorectified when they are exported."""

from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.hdf import HdfCube, bad_where, numbers_of, optional_number, optional_numbers, text_of
from app.formats.wavelength_units import to_nanometres
from app.model.georeference import Georeference, SwathLookup
from app.model.notice import note
from app.model.scene import ALL, Scene, Source

WATER_VAPOUR_FILL = -0.01


def read_emit(file: Any, path: Path) -> Scene | None:
    name = next((name for name in ("reflectance", "radiance") if getattr(file.get(name), "ndim", 0) == 3), None)
    if name is None:
        if "mask" in file and "sensor_band_parameters" in file:
            raise InputError(f"{path.name} is an EMIT mask, not a cube. Open the RFL file that came with it.")
        return None
    cube, facts = HdfCube(file[name]), file.get("sensor_band_parameters", {})
    count = cube.shape[2]
    bands = to_nanometres(optional_numbers(facts, "wavelengths", count), "nm", optional_numbers(facts, "fwhm", count))
    middle = cube.read(slice(cube.shape[0] // 2, cube.shape[0] // 2 + 1), ALL, np.arange(count))[0]
    absorbed = np.isclose(middle, WATER_VAPOUR_FILL, atol=1e-6).mean(axis=0) > 0.9
    swath = _lookup(file, cube.shape)
    placing = (
        "It is shown as flown, and exported on the map grid." if swath else "It has no lookup table to a map grid."
    )
    return Scene(
        path.name,
        cube,
        Source(str(path), files=(path,)),
        wavelengths_nm=bands.wavelengths_nm,
        fwhm_nm=bands.fwhm_nm,
        bad_bands=bad_where(optional_numbers(facts, "good_wavelengths", count)) | bad_where(~absorbed),
        no_data=optional_number(file[name].attrs, "_FillValue", -9999),
        swath=swath,
        notices=(note(f"This is a swath of EMIT {name}. {placing}"), *bands.notices),
    )


def _lookup(file: Any, shape: tuple[int, int, int]) -> SwathLookup | None:
    if "location/glt_x" not in file or "geotransform" not in file.attrs:
        return None
    rows, cols = (np.nan_to_num(file[f"location/glt_{axis}"][()]).astype(np.int32) - 1 for axis in "yx")
    x0, x_per_col, x_per_row, y0, y_per_col, y_per_row = numbers_of(file.attrs["geotransform"], 6).tolist()
    crs = text_of(file.attrs["spatial_ref"]) if "spatial_ref" in file.attrs else "EPSG:4326"
    grid = Georeference((x0, x_per_col, x_per_row, y0, y_per_col, y_per_row), crs)
    return SwathLookup(rows, cols, grid).cropped(0, shape[0], 0, shape[1])
