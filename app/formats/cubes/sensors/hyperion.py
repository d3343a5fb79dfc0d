"""Hyperion L1T and L1GST: a GeoTIFF for each band. Any of them, or the MTL file, opens the whole scene."""

import re
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.geotiff_and_gdal import GdalCube, open_raster, read_with_gdal
from app.model.cube import StackedCube
from app.model.notice import note
from app.model.scene import Scaling, Scene, Source

PRODUCT_FILE = re.compile(r"(.+)_(?:B(\d{3})|MTL)_(L1(?:T|GST))\.(?:TIFF?|TXT)", re.IGNORECASE)
CALIBRATED = (*range(8, 58), *range(77, 225))
FIRST_SWIR = 77
REPEATING_VNIR = (77, 78)
FWHM_NM = 11.0


def read_hyperion(path: Path) -> Scene | None:
    named = PRODUCT_FILE.fullmatch(path.name)
    if named is None:
        return None
    siblings = ((PRODUCT_FILE.fullmatch(each.name), each) for each in path.parent.iterdir())
    files = {
        int(match[2]): each for match, each in siblings if match and match[2] and match.group(1, 3) == named.group(1, 3)
    }
    numbers = np.array([number for number in CALIBRATED if number in files])
    if len(numbers) < 2:
        if named[2]:
            return None
        raise InputError(f"{path.name} describes a Hyperion scene, but its band files are not beside it.")
    cubes = tuple(GdalCube(open_raster(files[number]), files[number].name) for number in numbers)
    if len({cube.shape for cube in cubes}) > 1:
        raise InputError(f"The band files of {named[1]} are not all the same size.")
    in_swir = numbers >= FIRST_SWIR
    missing = len(CALIBRATED) - len(numbers)
    return Scene(
        named[1],
        StackedCube(cubes, np.arange(len(numbers))),
        Source(str(path), files=(path, *files.values())),
        wavelengths_nm=np.where(in_swir, 912.45 + 10.0888 * (numbers - 77), 426.82 + 10.1753 * (numbers - 8)).round(2),
        fwhm_nm=np.full(len(numbers), FWHM_NM),
        band_names=tuple(f"Band {number}" for number in numbers),
        bad_bands=frozenset(np.flatnonzero(np.isin(numbers, REPEATING_VNIR)).tolist()),
        no_data=0,
        quantity="radiance",
        scaling=Scaling(
            np.where(in_swir, 1 / 80, 1 / 40), np.zeros(len(numbers)), "1/40 in the VNIR and 1/80 in the SWIR"
        ),
        georeference=read_with_gdal(files[numbers[0]]).georeference,
        notices=(
            note("These are Hyperion's calibrated bands, as radiance in W/(m² sr µm)."),
            *[note(f"The files of {missing} calibrated bands are missing.")] * bool(missing),
        ),
    )
