"""Raw cubes under ESRI's kind of header, which GDAL reads."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.data_file import could_be_data, data_beside, header_beside, too_short
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.evidence import Evidence
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import to_nanometres
from app.model.scene import Scene


def is_esri(evidence: Evidence) -> bool:
    header = evidence.path if evidence.suffix == ".hdr" else could_be_data(evidence) and header_beside(evidence.path)
    text = Evidence(header).text if header else ""
    return all(re.search(rf"(?im)^\s*{key}\s+\d", text) for key in ("nrows", "ncols"))


def read_esri(path: Path) -> Scene:
    header = path if path.suffix.lower() == ".hdr" else header_beside(path)
    assert header is not None
    data, text = data_beside(path) if header == path else path, read_text(header)
    scene = read_with_gdal(data, driver="EHdr")
    skipped = re.search(r"(?im)^\s*skipbytes\s+(\d{1,15})", text)
    # GDAL would fill what is missing with zeros.
    if data.stat().st_size < (needed := scene.nbytes + int(skipped[1] if skipped else 0)):
        raise too_short(data, data.stat().st_size, needed)
    scene = replace(scene, source=replace(scene.source, location=str(path)))
    if not re.search(r"(?im)^\s*(ulxmap|xllc)", text):
        scene = scene.unplaced()
    if listed := re.search(r"(?is)\bWAVELENGTHS\s(.*?)WAVELENGTHS_END", text):
        values = np.array([float(each) for each in re.findall(r"\d+(?:\.\d+)?", listed[1])])
        if len(values) != scene.bands:
            raise InputError(f"{header.name} lists {len(values)} wavelengths for {scene.bands} bands.")
        bands = to_nanometres(values, None)
        return replace(
            scene,
            wavelengths_nm=bands.wavelengths_nm,
            stated_wavelengths=bands.stated,
            notices=(*scene.notices, *bands.notices),
        )
    return scene
