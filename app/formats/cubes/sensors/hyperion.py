"""Hyperion L1T and L1GST: a GeoTIFF for each band. Any of them, or the MTL file, opens the whole scene."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice
from app.formats.cubes.sensors.band_files import BandFile, Family, chosen, scene_of_bands
from app.formats.evidence import Evidence
from app.model.notice import note
from app.model.scene import Scene, Source

PRODUCT_FILE = re.compile(r"(.+)_(?:B(\d{3})|MTL)_(L1(?:T|GST))\.(?:TIFF?|TXT)", re.IGNORECASE)
CALIBRATED = (*range(8, 58), *range(77, 225))
FIRST_SWIR = 77
REPEATING_VNIR = ("Band 77", "Band 78")
FWHM_NM = 11.0


def is_hyperion(evidence: Evidence) -> bool:
    named = PRODUCT_FILE.fullmatch(evidence.path.name)
    return named is not None and (not named[2] or len(_band_files(evidence.path.parent).get(_product(named), {})) > 1)


def read_hyperion(path: Path, choice: Choice) -> Scene:
    """Open a product from its MTL file or one of its bands."""
    named = PRODUCT_FILE.fullmatch(path.name)
    assert named is not None
    files = _band_files(path.parent).get(_product(named), {})
    if len(files) < 2:
        raise InputError(f"{path.name} describes a Hyperion scene, but its band files are not beside it.")
    bands = chosen([_band(number, files[number]) for number in sorted(files)], choice.variable, named[1])
    source, scaled_by = Source(str(path), choice.variable, (path,)), "1/40 in the VNIR and 1/80 in the SWIR"
    scene = scene_of_bands(named[1], source, bands, scaled_by, quantity="radiance")
    missing = len(CALIBRATED) - len(files)
    return replace(
        scene,
        bad_bands=frozenset(at for at, band in enumerate(bands) if band.name in REPEATING_VNIR),
        # Its dark bands read 0 over good ground.
        zero_is_fill_in_any_band=False,
        notices=(
            *scene.notices,
            note("These are Hyperion's calibrated bands, as radiance in W/(m² sr µm)."),
            *[note(f"The files of {missing} calibrated bands are missing.")] * bool(missing),
        ),
    )


def _band(number: int, file: Path) -> BandFile:
    in_swir = number >= FIRST_SWIR
    centre = 912.45 + 10.0888 * (number - 77) if in_swir else 426.82 + 10.1753 * (number - 8)
    return BandFile(f"Band {number}", file, float(np.round(centre, 2)), FWHM_NM, 1 / 80 if in_swir else 1 / 40)


def _product(named: re.Match[str]) -> str:
    return f"{named[1]}_{named[3]}"


def _band_files(folder: Path) -> dict[str, dict[int, Path]]:
    """Find the calibrated bands of each product in a folder, by their numbers."""
    products: dict[str, dict[int, Path]] = {}
    for file in folder.iterdir():
        if (named := PRODUCT_FILE.fullmatch(file.name)) and named[2] and int(named[2]) in CALIBRATED:
            products.setdefault(_product(named), {})[int(named[2])] = file
    return products


def _products_in(folder: Path) -> dict[str, Path]:
    return {name: files[min(files)] for name, files in _band_files(folder).items() if len(files) > 1}


HYPERION = Family(_products_in, read_hyperion)
