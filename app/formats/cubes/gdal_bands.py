"""Finds a GDAL raster's wavelengths, widths and bad bands, wherever its writer put them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.envi.data_file import header_beside
from app.formats.cubes.envi.header import EnviHeader, read_header, usual_key
from app.formats.cubes.stac import Asset, asset_of
from app.formats.wavelength_units import Bands, to_nanometres

KEYS = ("wavelength", "fwhm", "bbl")


class _Lists(NamedTuple):
    """What one place says of each band."""

    unit: str | None
    centres: Floats | None
    widths: Floats | None
    good: Floats | None = None


def stated_bands(raster: Any, path: Path, names: tuple[str, ...]) -> tuple[Bands, Floats | None, Asset | None]:
    """Give the wavelengths of a raster's first bands, a 0 for each that is bad, and what a STAC item says of it.

    `names` has the description of each band that needs a wavelength, which an alpha band does not.
    """
    places = list(_places(raster, path, len(names)))
    good = next((each.good for each in places if each.good is not None), None)
    asset = asset_of(path, len(names))
    if found := next((each for each in places if each.centres is not None), None):
        return to_nanometres(found.centres, found.unit, found.widths), good, asset
    named = wavelengths_in(names)
    if asset and (asset.bands.wavelengths_nm is not None or named.wavelengths_nm is None):
        return asset.bands, good, asset
    return named, good, asset


def in_usual_keys(tags: dict[str, str]) -> dict[str, str]:
    return {usual_key(key): value for key, value in tags.items()}


def _places(raster: Any, path: Path, count: int) -> Iterator[_Lists]:
    def by_band(domain: str | None) -> list[dict[str, str]]:
        return [in_usual_keys(raster.tags(band, ns=domain)) for band in raster.indexes[:count]]

    def listed(header: EnviHeader, key: str) -> Floats | None:
        found = (header.numbers(key, length) for length in {count, raster.count})
        return next((each[:count] for each in found if each is not None), None)

    whole = in_usual_keys(raster.tags() | raster.tags(ns="ENVI"))
    for tags in map(by_band, (None, "ENVI")):
        unit = tags[0].get("wavelength units") or whole.get("wavelength units")
        yield _Lists(unit, *(_per_band(tags, key) for key in KEYS))
    headers = [EnviHeader(path.name, {key: value.strip("{}[]() ") for key, value in whole.items()})]
    if sidecar := header_beside(path):
        with suppress(InputError):
            headers.append(read_header(sidecar))
    for header in headers:
        yield _Lists(header.text("wavelength units"), *(listed(header, key) for key in KEYS))
    # Last, because GDAL rounds these to 1 nm when it converts a file.
    imagery = by_band("IMAGERY")
    yield _Lists("µm", _per_band(imagery, "central wavelength um"), _per_band(imagery, "fwhm um"))


def _per_band(tags: list[dict[str, str]], key: str) -> Floats | None:
    try:
        return np.array([float(each[key]) for each in tags])
    except (KeyError, ValueError):
        return None
