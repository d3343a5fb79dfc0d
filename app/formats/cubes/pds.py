"""Images with a PDS3 label, such as CRISM's, which GDAL reads."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.formats.cubes.envi.data_file import AXES
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.evidence import Evidence
from app.formats.paths import beside
from app.formats.pointers import named_file
from app.formats.wavelength_units import to_nanometres
from app.model.cache import allocate
from app.model.cube import ArrayCube
from app.model.scene import ALL, Scene, Source

CRISM_FILL = 65535.0
LAYOUTS = {"LINE_INTERLEAVED": "bil", "SAMPLE_INTERLEAVED": "bip"}
_POINTER = re.compile(r'\^(?:IMAGE|QUBE)\s*=\s*\(?\s*"([^"]+)"')
_START = re.compile(rb"\b(PDS|ODL)_VERSION_ID\s*=")


def label_of(evidence: Evidence) -> Path | None:
    """It may be the file's own first part."""
    if _START.search(evidence.start[:400]):
        return evidence.path
    label = (
        beside(evidence.path, re.escape(evidence.path.stem) + r"\.lbl")
        if evidence.suffix in (".img", ".hdr", ".dat")
        else None
    )
    if label is None or not _START.search((start := Evidence(label).start)[:400]):
        return None
    pointer = _POINTER.search(start.decode("latin-1"))
    return None if pointer and Path(pointer[1]).stem.lower() != evidence.path.stem.lower() else label


def read_pds(path: Path) -> Scene:
    label = label_of(Evidence(path))
    assert label is not None
    text = Evidence(label).start.decode("latin-1")  # a label is ASCII, and the values may follow it
    pointer = _POINTER.search(text)
    named = named_file(pointer[1], label) if pointer else label
    image = beside(named, re.escape(named.name)) if named.parent.is_dir() else None
    if image is None:
        assert pointer is not None
        raise InputError(f"{label.name} is only a label. Its image, {pointer[1]}, is not beside it.")
    located = None
    with suppress(InputError):
        located = locate_envi(image) if image != label else None
    scene = read_envi(*located) if located else _with_band_centres(_as_stored(label, text), text)
    scene.cube.read(slice(scene.rows - 1, None), ALL, np.array([scene.bands - 1]))  # which raises if it is cut short
    return replace(
        scene,
        name=image.name,
        source=Source(str(path), files=(*scene.source.files, label, image)),
        no_data=CRISM_FILL if re.search(r'INSTRUMENT_ID\s*=\s*"?CRISM', text) else scene.no_data,
    )


def _as_stored(label: Path, text: str) -> Scene:
    """GDAL takes every layout that it does not know for one band after another, so those are put in order here."""
    found = re.search(r'BAND_STORAGE_TYPE\s*=\s*("?\w+"?)', text)
    # GDAL knows LINE_INTERLEAVED, but not in quotation marks.
    if not found or found[1] == "LINE_INTERLEAVED" or "SEQUENTIAL" in found[1] or re.search(r"\bBANDS\s*=\s*1\b", text):
        return read_with_gdal(label)
    axes = AXES.get(LAYOUTS.get(found[1].strip('"'), ""))
    # Refused before GDAL sees it, since PIXEL_INTERLEAVED, which is not in the standard, crashes it.
    if axes is None or re.search(r"LINE_(PRE|SUF)FIX_BYTES\s*=\s*0*[1-9]", text):
        raise InputError(
            f"{label.name} has BAND_STORAGE_TYPE = {found[1]} in a form that Endmix cannot read. "
            "Give its image an ENVI header."
        )
    scene = read_with_gdal(label)
    in_file_order = allocate((scene.bands, scene.rows, scene.cols), scene.cube.dtype)
    for band in range(scene.bands):
        stop_point()
        in_file_order[band] = scene.cube.read(ALL, ALL, np.array([band]))[:, :, 0]
    values = in_file_order.reshape([scene.cube.shape[axis] for axis in axes]).transpose(np.argsort(axes))
    return replace(scene, cube=ArrayCube(values))


def _with_band_centres(scene: Scene, label: str) -> Scene:
    listed, unit = (re.search(rf"BAND_BIN_{key}\s*=\s*(\([^)]*|\S+)", label) for key in ("CENTER", "UNIT"))
    values = np.array([float(each) for each in re.findall(r"\d+(?:\.\d+)?", listed[1] if listed else "")])
    if len(values) != scene.bands:
        return scene
    bands = to_nanometres(values, unit and unit[1])
    return replace(
        scene,
        wavelengths_nm=bands.wavelengths_nm,
        stated_wavelengths=bands.stated,
        notices=(*scene.notices, *bands.notices),
    )
