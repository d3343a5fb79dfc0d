"""Harmonized Landsat and Sentinel-2 (HLS) 1.5 and 2.0: a GeoTIFF for each band, and one of cloud flags."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from app.formats.cubes.choices import Choice
from app.formats.cubes.sensors.band_files import BandFile, Family, chosen, scene_of_bands, with_missing_noticed
from app.formats.cubes.sensors.bit_flags import with_bit_flags
from app.formats.cubes.sensors.sentinel2 import ATMOSPHERIC, EDGES_NM
from app.formats.evidence import Evidence
from app.formats.paths import named_like
from app.model.notice import note
from app.model.scene import Scene, Source
from app.model.sensor_bands import sensors

_FILE = re.compile(
    r"(?P<granule>HLS\.(?P<sensor>[LS]30)\.T\w{5}\.(?P<date>\d{7})(?:T\d{6})?\.v\d\.\d)"
    r"[._](?P<layer>B\d\d|B8A|Fmask)(?:\.subset)?\.tiff?",
    re.IGNORECASE,
)
GAIN, FILL = 1e-4, -9999
FMASK, FMASK_FILL = {"cloud": (1,), "beside cloud or shadow": (2,), "cloud shadow": (3,)}, tuple(range(8))
"""Bit 0 is unused. Bits 4 and 5 are snow and water, which are ground."""


def is_hls(evidence: Evidence) -> bool:
    """Tell whether it is a band of surface reflectance, or another band beside those. Fmask is just a GeoTIFF."""
    named = _FILE.fullmatch(evidence.path.name)
    if not named or named["layer"].upper() == "FMASK":
        return False
    return _is_band(named) or named["granule"] in _granules_in(evidence.path.parent)


def read_hls(path: Path, choice: Choice) -> Scene:
    """Open a granule from one of its bands."""
    opened = _FILE.fullmatch(path.name)
    assert opened is not None
    granule, edges = opened["granule"], _edges_nm(opened)
    files = {
        named["layer"].upper(): file
        for file in named_like(path.parent, granule)
        if (named := _FILE.fullmatch(file.name)) and file.name[named.end("layer") :] == path.name[opened.end("layer") :]
    }
    bands = [BandFile.between(name, files[name], edges[name], GAIN, 0) for name in edges if name in files]
    source, wanted = Source(str(path), choice.variable), chosen(bands, choice.variable, granule)
    scene = scene_of_bands(granule, source, wanted, "HLS's factor of 0.0001", fill=FILL)
    text = f"This is HLS {opened['sensor'].upper()} surface reflectance, at nominal wavelengths."
    if others := ", ".join(sorted(files.keys() - edges.keys() - {"FMASK"})):
        text += f" Left out for being no reflectance of the ground: {others}."
    scene = replace(scene.with_notice(note(text)), stated_date=opened["date"])
    scene = scene if choice.variable else with_missing_noticed(scene, list(edges))
    return with_bit_flags(scene, files["FMASK"], FMASK, FMASK_FILL) if "FMASK" in files else scene


def _edges_nm(named: re.Match[str]) -> dict[str, Sequence[float]]:
    """List the bands of surface reflectance. Each sensor keeps its own numbers, so B05 differs between them."""
    if named["sensor"].upper() == "L30":
        return {f"B{number:02}": edges for number, edges in enumerate(sensors()["oli"].bands, 1)}
    return {name: edges for name, edges in EDGES_NM.items() if name not in ATMOSPHERIC}


def _is_band(named: re.Match[str] | None) -> bool:
    return named is not None and named["layer"].upper() in _edges_nm(named)


def _granules_in(folder: Path) -> dict[str, Path]:
    names = {file: _FILE.fullmatch(file.name) for file in named_like(folder, "HLS.")}
    return {named["granule"]: file for file, named in names.items() if named and _is_band(named)}


HLS = Family(_granules_in, read_hls)
