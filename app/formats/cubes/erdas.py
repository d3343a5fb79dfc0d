"""ERDAS 7.x LAN and GIS files, which GDAL reads, with wavelengths from an AVIRIS `.spc` file of the same name."""

from dataclasses import replace
from pathlib import Path

from app.formats.cubes.envi.data_file import too_short
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.wavelength_lists import read_wavelengths
from app.formats.evidence import Evidence
from app.model.scene import Scene

HEADER_BYTES = 128


def is_erdas(evidence: Evidence) -> bool:
    return evidence.suffix in (".lan", ".gis") and evidence.start[:6] in (b"HEAD74", b"HEADER")


def read_erdas(path: Path) -> Scene:
    scene = read_with_gdal(path, driver="LAN")
    # GDAL would fill what is missing with zeros. Values of 4 bits share their bytes.
    needed = HEADER_BYTES + scene.nbytes // (2 if 1 in Evidence(path).start[6:8] else 1)
    if path.stat().st_size < needed:
        raise too_short(path, path.stat().st_size, needed)
    # The header names no coordinate system, and GDAL would make one up.
    scene = replace(scene, georeference=scene.georeference and replace(scene.georeference, crs=None))
    if scene.bands > 1 and (table := path.with_suffix(".spc")).is_file():
        bands = read_wavelengths(table, scene.bands)
        return replace(scene, wavelengths_nm=bands.wavelengths_nm, notices=(*scene.notices, *bands.notices))
    return scene
