"""Landsat Collection 2: a GeoTIFF for each band, and an MTL file with their scales."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import radians, sin
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice, SeveralCubesError
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.sensors.band_files import BandFile, one_of, scene_of_bands
from app.formats.cubes.sensors.quality import first_band, with_masks_from
from app.formats.evidence import Evidence
from app.formats.paths import beside
from app.formats.text_decoding import read_text
from app.model.notice import doubt, note
from app.model.preparation import ProductMasks
from app.model.scene import Scene, Source
from app.model.sensor_bands import sensors

_FILE = re.compile(
    r"(L[COET]0(\d)_L(\d)\w\w_\d{6}_\d{8}_\d{8}_\d\d_\w\w)_(?:(?:SR_)?(B\d)\.TIFF?|MTL\.(?:txt|xml|json))",
    re.IGNORECASE,
)
NUMBERS = {"oli": (1, 2, 3, 4, 5, 6, 7), "tm": (1, 2, 3, 4, 5, 7)}
LEVEL_2_SCALE = (2.75e-5, -0.2)
FILL_BIT, QUALITY_BITS = 0, {"cloud": 3, "dilated cloud": 1, "cirrus": 2, "cloud shadow": 4}
"""Of QA_PIXEL, counted from the lowest."""


def is_landsat(evidence: Evidence) -> bool:
    """A band with nothing of its product beside it is just a GeoTIFF, as are the thermal and panchromatic ones."""
    if evidence.path.is_dir():
        return bool(_products_in(evidence.path))
    named = _FILE.fullmatch(evidence.path.name)
    if not (named and named[4]):
        return bool(named)
    has_rest = beside(
        evidence.path, rf"{named[1]}_(MTL\.txt{'|SR_B(?!' + named[4][1] + ')[1-7].TIFF?' if named[3] == '2' else ''})"
    )
    return int(named[4][1]) in NUMBERS[_sensor(named)] and has_rest is not None


def read_landsat(path: Path, choice: Choice) -> Scene:
    members, wanted = _products_in(path) if path.is_dir() else {"": path}, choice.variable
    if wanted in members:
        members, wanted = {"": members[wanted]}, None
    if len(members) > 1:
        raise SeveralCubesError(path.name, list(members))
    (member,) = members.values()
    named = _FILE.fullmatch(member.name)
    assert named is not None
    product, sensor, is_surface = named[1], _sensor(named), named[3] == "2"
    metadata = beside(member, rf"{product}_MTL\.txt")
    if not (metadata or is_surface):
        raise InputError(f"{product}_MTL.txt is not beside the bands, and only that gives their scales.")
    text, bands = read_text(metadata) if metadata else "", []
    for number, (low, high) in zip(NUMBERS[sensor], sensors()[sensor].bands, strict=True):
        if file := beside(member, rf"{product}_{'SR_' * is_surface}B{number}\.TIFF?"):
            scale = _scale(text, number, metadata, is_surface=is_surface) if metadata else LEVEL_2_SCALE
            bands.append(BandFile(f"B{number}", file, (low + high) / 2, high - low, *scale))
    if not bands:
        raise InputError(f"{member.name} describes a Landsat scene, but its band files are not beside it.")
    missing = [f"B{number}" for number in NUMBERS[sensor] if f"B{number}" not in {band.name for band in bands}]
    scaled_by = "the MTL file" if metadata else "Collection 2's usual factor and offset, since the MTL file is missing"
    source = Source(str(path), choice.variable, tuple(filter(None, [metadata])))
    scene = scene_of_bands(product, source, one_of(bands, wanted, product) if wanted else bands, scaled_by)
    what = "surface reflectance" if is_surface else "reflectance at the top of the atmosphere, with haze still in"
    scene = scene.with_notice(
        note(f"This is Landsat {what}{f', scaled by {scaled_by},' * bool(scene.scaling)} at nominal wavelengths.")
    )
    if missing and not wanted:
        scene = scene.with_notice(doubt(f"The files of these bands are missing: {', '.join(missing)}."))
    quality = beside(member, rf"{product}_QA_PIXEL\.TIFF?")
    return _with_quality(scene, quality) if quality else scene


def _products_in(folder: Path) -> dict[str, Path]:
    return {named[1]: each for each in sorted(folder.iterdir()) if (named := _FILE.fullmatch(each.name))}


def _sensor(named: re.Match[str]) -> str:
    return "oli" if int(named[2]) >= 8 else "tm"


def _scale(text: str, number: int, metadata: Path, *, is_surface: bool) -> tuple[float, float]:
    """Level 2 repeats the keys of Level 1, in another group."""
    name = "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS" if is_surface else r"(?:LEVEL1_)?RADIOMETRIC_RESCALING"
    group = re.search(rf"GROUP\s*=\s*{name}(.*?)END_GROUP", text, re.DOTALL)

    def value(key: str, within: str) -> float:
        found = re.search(rf"\b{key}\s*=\s*\"?([-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)\"?\s", within)
        if found is None:
            raise InputError(f"{metadata.name} does not give {key} for these bands. Is it cut short?")
        return float(found[1])

    sun = 1.0 if is_surface else max(sin(radians(min(value("SUN_ELEVATION", text), 90))), 0.01)
    gain, offset = (value(f"REFLECTANCE_{key}_BAND_{number}", group[1] if group else "") for key in ("MULT", "ADD"))
    return gain / sun, offset / sun


def _with_quality(scene: Scene, quality: Path) -> Scene:
    """Mask what QA_PIXEL flags. Its fill is no-data, also with the masks off: along the edge some bands have values."""

    @cache
    def flags() -> NDArray[np.uint16]:
        return first_band(read_with_gdal(quality)).astype(np.uint16)

    def masks() -> ProductMasks:
        return ProductMasks({name: flags() & (1 << bit) > 0 for name, bit in QUALITY_BITS.items()})

    with suppress(InputError, OSError):  # `with_masks_from` reports it
        if flags().shape == scene.cube.shape[:2]:
            scene = replace(scene, valid=flags() & (1 << FILL_BIT) == 0)
    return with_masks_from(scene, masks, quality)
