"""`endmix info`: what a file holds, as Endmix reads it."""

import json
import re
from argparse import Namespace
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.commands.scene_options import open_with_options
from app.formats.spectra.opening import is_spectra, open_spectra
from app.formats.stored_notices import notice_lists
from app.model.bands import describe_bands
from app.model.scene import Scene
from app.model.spectra import Spectra


def main(options: Namespace) -> int:
    if is_spectra(options.file):
        facts = _spectra_facts(open_spectra(options.file))
    else:
        facts = _scene_facts(open_with_options(options, options.file), options.pixel)
    print(json.dumps(facts) if options.json else _as_text(facts))
    return 0


def _scene_facts(scene: Scene, pixel: str | None) -> dict[str, Any]:
    placed = scene.georeference
    facts = {
        "rows": scene.rows,
        "cols": scene.cols,
        "bands": scene.bands,
        "wavelengths_nm": _plain(scene.wavelengths_nm),
        "bad_bands": sorted(scene.bad_bands),
        "crs": placed and placed.crs_name,
        "transform": placed and list(placed.transform),
        **notice_lists(scene.notices),
    }
    if pixel is not None:
        facts["pixel"] = _plain(scene.spectrum(*_position(pixel, scene)))
    return facts


def _spectra_facts(spectra: Spectra) -> dict[str, Any]:
    return {
        "spectra": len(spectra.names),
        "names": list(spectra.names),
        "bands": spectra.bands,
        "wavelengths_nm": _plain(spectra.wavelengths_nm),
        **notice_lists(spectra.notices),
    }


def _position(text: str, scene: Scene) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,12})\s*,\s*(\d{1,12})\s*", text)
    if not match or int(match[1]) >= scene.rows or int(match[2]) >= scene.cols:
        raise InputError(f"--pixel must be ROW,COL from 0,0 to {scene.rows - 1},{scene.cols - 1}, not '{text}'.")
    return int(match[1]), int(match[2])


def _plain(values: Floats | None) -> list[float | None] | None:
    return None if values is None else [float(value) if np.isfinite(value) else None for value in values]


def _as_text(facts: dict[str, Any]) -> str:
    lines = []
    for key, value in facts.items():
        if key == "notices":
            lines += [f"notice: {notice}" for notice in value]
        if key in ("notices", "doubts"):
            continue
        if key == "wavelengths_nm" and value:
            value = f"{min(value):g} to {max(value):g}"
        elif key == "bad_bands" and value:
            value = f"{describe_bands(value)} (counted from 1)"
        elif isinstance(value, list):
            value = ", ".join(f"{item:.10g}" if isinstance(item, float) else str(item) for item in value)
        lines.append(f"{key.replace('_', ' ')}: {'none' if value in (None, '') else value}")
    return "\n".join(lines)
