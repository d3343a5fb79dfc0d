"""Planet Tanager, ortho and basic."""

import re
from pathlib import Path
from typing import Any

from app.formats.cubes.hdf import HdfCube, bad_where, optional_number, optional_numbers, text_of
from app.formats.cubes.sensors.quality import with_masks_from
from app.formats.wavelength_units import to_nanometres
from app.model.georeference import Georeference
from app.model.preparation import ProductMasks
from app.model.scene import Scene, Source

METADATA = "HDFEOS INFORMATION/StructMetadata.0"


def is_tanager(file: Any) -> str:
    """Where its cube is, or empty."""
    places = [
        f"HDFEOS/{kind}/HYP/Data Fields/{name}"
        for kind in ("GRIDS", "SWATHS")
        for name in ("surface_reflectance", "toa_radiance")
    ]
    return next((place for place in places if place in file), "")


def read_tanager(file: Any, path: Path) -> Scene:
    data = file[is_tanager(file)]
    cube, fields = HdfCube(data, (2, 0, 1)), data.parent
    count = cube.shape[2]
    bands = to_nanometres(
        optional_numbers(data.attrs, "wavelengths", count), "nm", optional_numbers(data.attrs, "fwhm", count)
    )
    empty = fields["nodata_pixels"][()] if "nodata_pixels" in fields else None
    scene = Scene(
        path.name,
        cube,
        Source(str(path), files=(path,)),
        wavelengths_nm=bands.wavelengths_nm,
        fwhm_nm=bands.fwhm_nm,
        bad_bands=bad_where(optional_numbers(data.attrs, "good_wavelengths", count)),
        no_data=optional_number(data.attrs, "_FillValue", -9999),
        valid=empty == 0 if empty is not None and empty.shape == cube.shape[:2] else None,
        georeference=_grid(text_of(file[METADATA]), fields.parent, *cube.shape[:2])
        if "GRIDS" in data.name and METADATA in file
        else None,
        notices=bands.notices,
        quantity="reflectance" if "reflectance" in data.name else "radiance",
    )
    flags = {name: f"beta_{name}_mask" for name in ("cloud", "cirrus") if f"beta_{name}_mask" in fields}
    return with_masks_from(scene, lambda: ProductMasks({name: fields[key][()] == 1 for name, key in flags.items()}))


def _grid(metadata: str, group: Any, rows: int, cols: int) -> Georeference | None:
    corners = [
        re.search(rf"{name}\s*=\s*\(([^,]+),([^)]+)\)", metadata) for name in ("UpperLeftPointMtrs", "LowerRightMtrs")
    ]
    if not (corners[0] and corners[1]):
        return None
    (west, north), (east, south) = map(float, corners[0].groups()), map(float, corners[1].groups())
    code, zone = optional_number(group.attrs, "epsg_code"), re.search(r"ZoneCode\s*=\s*(-?)(\d+)", metadata)
    if code is None and zone:
        code = (32700 if zone[1] else 32600) + int(zone[2])
    return Georeference(
        (west, (east - west) / cols, 0, north, 0, (south - north) / rows), f"EPSG:{code:.0f}" if code else None
    )
