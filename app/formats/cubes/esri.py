"""Raw cubes under ESRI's kind of header. GDAL reads the header, but would misread padded or unmarked values."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.data_file import (
    check_data_file,
    could_be_data,
    data_beside,
    header_beside,
    likely_byte_order,
    too_long,
    too_short,
)
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.evidence import Evidence
from app.formats.paths import beside
from app.formats.projection_files import damaged_projection, projection_beside
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import to_nanometres
from app.model.cube import ArrayCube
from app.model.mapped_files import guarded
from app.model.notice import doubt
from app.model.scene import Scene, Source

POSITIONS = ({"ulxmap", "xllcorner", "xllcenter"}, {"ulymap", "yllcorner", "yllcenter"})
SIZES = ({"xdim", "cellsize"}, {"ydim", "cellsize"})
Fields = dict[str, str]


def is_esri(evidence: Evidence) -> bool:
    header = evidence.path if evidence.suffix == ".hdr" else could_be_data(evidence) and header_beside(evidence.path)
    text = Evidence(header).text if header else ""
    return all(re.search(rf"(?im)^\s*{key}\s+\d", text) for key in ("nrows", "ncols"))


def read_esri(path: Path, *, must_be_whole: bool = True) -> Scene:
    """Open either file of the pair. Unless they `must_be_whole`, a header and a `.prj` may seem to be cut short."""
    header = path if path.suffix.lower() == ".hdr" else header_beside(path)
    assert header is not None
    data, text = data_beside(path) if header == path else path, read_text(header)
    fields = {key.lower(): value.lower() for key, value in re.findall(r"(?m)^[ \t]*([A-Za-z_]+)[ \t]*(\S*)", text)}
    if must_be_whole:
        _refuse_if_cut_short(header, text, fields)
    projection = projection_beside(data) if must_be_whole else None
    if header.stem == data.stem and (projection or "").isascii():
        scene = read_with_gdal(data, driver="EHdr")
    else:
        scene = _as_described(data, header, text, projection)
    scene = replace(scene, source=replace(scene.source, location=str(path)))
    # Values of 1 or 4 bits share their bytes, and are left to GDAL.
    if fields.get("nbits") not in ("1", "4") or header.stem != data.stem:
        scene = _with_values(scene, data, fields)
    if not (fields.keys() & POSITIONS[0] or _has_world_file(scene)):
        lost = doubt(f"{header.name} gives no map position, although a .prj lies beside it. Is it cut short?")
        scene = scene.unplaced().with_notice(lost) if projection else scene.unplaced()
    elif "[" in (projection or "") and scene.georeference and not scene.georeference.crs:
        raise damaged_projection(data)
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


def _has_world_file(scene: Scene) -> bool:
    """Tell whether a `.blw` or the like lies beside a raster. GDAL places it by that, if its header does not."""
    data = scene.source.files[0]
    return beside(data, re.escape(data.stem) + r"\.(b\w+w|wld)") is not None


def _refuse_if_cut_short(header: Path, text: str, fields: Fields) -> None:
    """GDAL would fill in what is missing, and give pixels of one metre."""
    given = [bool(fields.keys() & names) for names in (*POSITIONS, *SIZES)]
    last, across, down = text.rpartition("\n")[2].lower().split(), fields.get("xdim", ""), fields.get("ydim", "")
    if any(given[:2]) and not all(given):
        lacking = "one of ULXMAP, ULYMAP, XDIM and YDIM"
    elif "wavelengths" in fields and "wavelengths_end" not in fields:
        lacking = "the end of its wavelengths"
    elif len(last) == 1 and last[0] not in ("end", "wavelengths_end"):
        lacking = f"a value for {last[0].upper()[:20]}"
    elif last[:1] == ["ydim"] and across.startswith(down) and _plain(across) != _plain(down):
        lacking = "the last digits of YDIM, or a line end after them"
    else:
        return
    raise InputError(f"{header.name} seems to be cut short: it lacks {lacking}. Copy it again, or mend it.")


def _plain(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number


def _as_described(data: Path, header: Path, text: str, projection: str | None) -> Scene:
    """Have GDAL read a copy of the header and the projection, under the names and in the encoding that it needs."""
    import rasterio

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, rasterio.Env(RAW_CHECK_FILE_SIZE="NO"):
        (stand_in := Path(folder, data.name)).write_bytes(bytes(2))
        stand_in.with_suffix(".hdr").write_text(text, encoding="utf-8")
        stand_in.with_suffix(".prj").write_text(projection or "", encoding="utf-8")
        scene = read_with_gdal(stand_in, driver="EHdr")
    files = (data, header, *filter(Path.is_file, (data.with_suffix(".prj"), header.with_suffix(".prj"))))
    return replace(scene, source=Source(str(data), files=files))


def _with_values(scene: Scene, data: Path, fields: Fields) -> Scene:
    """Map the data file, stepping over the padding of its rows and bands."""
    check_data_file(data)

    def stated(key: str, least: int) -> int:
        return max(int(value), least) if re.fullmatch(r"[0-9]{1,15}", value := fields.get(key, "")) else least

    if fields.get("nbits") in ("1", "4"):
        raise InputError(f"The header of {data.name} has to be named {data.stem}.hdr. Rename it.")
    (rows, cols, bands), dtype = scene.cube.shape, scene.cube.dtype
    size, skipped = dtype.itemsize, stated("skipbytes", 0)
    line = stated("bandrowbytes", cols * size)
    strides = {
        "bip": (stated("totalrowbytes", cols * bands * size), bands * size, size),
        "bsq": (line, size, rows * line + stated("bandgapbytes", 0)),
    }.get(fields.get("layout", ""), (stated("totalrowbytes", bands * line), size, line))
    needed = skipped + size + sum((count - 1) * step for count, step in zip(scene.cube.shape, strides, strict=True))
    if (held := data.stat().st_size) < needed:
        raise too_short(data, held, needed)
    values = np.ndarray(scene.cube.shape, dtype, guarded(np.memmap(data, np.uint8, "r")), skipped, strides)
    notices = [too_long(data, held, needed)] * (held >= needed + max(strides))
    order: Any
    if "byteorder" in fields or size == 1:
        order = "<" if fields.get("byteorder", "i")[:1] in ("i", "l") else ">"
    else:
        order, notice = likely_byte_order(values[rows // 2 :][: 2**17 // (cols * bands) + 1].transpose(2, 0, 1).ravel())
        notices.append(notice)
    cube = ArrayCube(values.view(dtype.newbyteorder(order)))
    return replace(scene, cube=cube, notices=(*scene.notices, *notices))
