"""Raw cubes under ESRI's kind of header, which GDAL reads."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.data_file import (
    AXES,
    could_be_data,
    data_beside,
    header_beside,
    likely_byte_order,
    too_short,
)
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.evidence import Evidence
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import to_nanometres
from app.model.cube import ArrayCube
from app.model.mapped_files import guarded
from app.model.scene import Scene


def is_esri(evidence: Evidence) -> bool:
    header = evidence.path if evidence.suffix == ".hdr" else could_be_data(evidence) and header_beside(evidence.path)
    text = Evidence(header).text if header else ""
    return all(re.search(rf"(?im)^\s*{key}\s+\d", text) for key in ("nrows", "ncols"))


def read_esri(path: Path) -> Scene:
    header = path if path.suffix.lower() == ".hdr" else header_beside(path)
    assert header is not None
    data, text = data_beside(path) if header == path else path, read_text(header)
    if header.stem == data.name and data.suffix:
        raise InputError(f"{header.name} is an ESRI header, which has to be named {data.stem}.hdr. Rename it.")
    scene = read_with_gdal(data, driver="EHdr")
    _refuse_padding(scene, text, header)
    skipped = re.search(r"(?im)^\s*skipbytes\s+(\d{1,15})", text)
    # GDAL would fill what is missing with zeros.
    if data.stat().st_size < (needed := scene.nbytes + int(skipped[1] if skipped else 0)):
        raise too_short(data, data.stat().st_size, needed)
    scene = replace(scene, source=replace(scene.source, location=str(path)))
    if not re.search(r"(?im)^\s*byteorder\s", text) and scene.cube.dtype.itemsize > 1:
        scene = _in_likely_byte_order(scene, data, text, needed - scene.nbytes)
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


def _layout(text: str) -> str:
    stated = re.search(r"(?im)^\s*layout\s+(bil|bip|bsq)", text)
    return stated[1].lower() if stated else "bil"


def _refuse_padding(scene: Scene, text: str, header: Path) -> None:
    """GDAL would take it for pixels."""
    row = scene.cols * scene.cube.dtype.itemsize
    longest = {"bandgapbytes": 0, "totalrowbytes": row * scene.bands, "bandrowbytes": row}
    if _layout(text) == "bip":
        del longest["bandrowbytes"]
    for key, most in longest.items():
        if (stated := re.search(rf"(?im)^\s*{key}\s+(\d{{1,15}})", text)) and int(stated[1]) > most:
            raise InputError(
                f"{header.name} pads its lines ({key.upper()}), which Endmix cannot read. Save it without."
            )


def _in_likely_byte_order(scene: Scene, data: Path, text: str, skipped: int) -> Scene:
    """GDAL would assume big-endian."""
    axes, dtype = AXES[_layout(text)], scene.cube.dtype
    values = guarded(np.memmap(data, dtype, "r", skipped, scene.nbytes // dtype.itemsize))
    order, notice = likely_byte_order(values)
    stored = values.view(dtype.newbyteorder(order)).reshape([scene.cube.shape[axis] for axis in axes])
    return scene.with_notice(notice, cube=ArrayCube(stored.transpose(np.argsort(axes))))
