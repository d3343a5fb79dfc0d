"""Hyperion L1T and L1GST: a GeoTIFF for each band. Any of them, or the MTL file, opens the whole scene."""

import re
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice
from app.formats.cubes.geotiff_and_gdal import cube_of, open_raster, read_with_gdal
from app.formats.evidence import Evidence
from app.model.cube import StackedCube
from app.model.notice import note
from app.model.scene import Scaling, Scene, Source

PRODUCT_FILE = re.compile(r"(.+)_(?:B(\d{3})|MTL)_(L1(?:T|GST))\.(?:TIFF?|TXT)", re.IGNORECASE)
CALIBRATED = (*range(8, 58), *range(77, 225))
FIRST_SWIR = 77
REPEATING_VNIR = (77, 78)
FWHM_NM = 11.0


def is_hyperion(evidence: Evidence) -> bool:
    named = PRODUCT_FILE.fullmatch(evidence.path.name)
    return bool(named and not named[2]) or len(_band_files(evidence.path)) > 1


def _band_files(path: Path) -> dict[int, Path]:
    """The calibrated ones of its scene, or of a folder's only scene."""
    named = PRODUCT_FILE.fullmatch(path.name)
    siblings = (path if path.is_dir() else path.parent).iterdir() if named or path.is_dir() else ()
    matches = {each: match for each in siblings if (match := PRODUCT_FILE.fullmatch(each.name)) and match[2]}
    matches = {each: match for each, match in matches.items() if not named or match.group(1, 3) == named.group(1, 3)}
    is_one_scene = len({match.group(1, 3) for match in matches.values()}) == 1
    return {int(match[2]): each for each, match in matches.items() if is_one_scene and int(match[2]) in CALIBRATED}


def read_hyperion(path: Path, choice: Choice) -> Scene:
    files = _band_files(path)
    if len(files) < 2:
        raise InputError(f"{path.name} describes a Hyperion scene, but its band files are not beside it.")
    named, numbers = PRODUCT_FILE.fullmatch(files[min(files)].name), np.array(sorted(files))
    assert named is not None
    if choice.variable and not len(
        numbers := numbers[
            [f"B{each:03}" == choice.variable.upper() or f"B{each}" == choice.variable.upper() for each in numbers]
        ]
    ):
        raise InputError(f"{named[1]} has no calibrated band '{choice.variable}'. Give one such as B{min(files)}.")
    cubes = tuple(cube_of(open_raster(files[number]), files[number].name) for number in numbers)
    if len({cube.shape for cube in cubes}) > 1:
        raise InputError(f"The band files of {named[1]} are not all the same size.")
    in_swir = numbers >= FIRST_SWIR
    missing = len(CALIBRATED) - len(files)
    return Scene(
        named[1],
        StackedCube(cubes, np.arange(len(numbers))),
        Source(str(path), choice.variable, (path, *files.values())),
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
