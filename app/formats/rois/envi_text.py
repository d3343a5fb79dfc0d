"""ENVI's export of ROIs as text."""

import re
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.text_decoding import read_text
from app.model.roi import Feature, Pixels
from app.model.scene import Scene


def is_envi_text(evidence: Evidence) -> bool:
    return re.search(r"(?im)^\s*;\s*ROI name\s*:", evidence.text) is not None


def read_envi_text(path: Path, scene: Scene) -> list[Feature]:
    """X is the column and Y the row, from 1, in the file that they were drawn on."""
    text, whole = read_text(path), scene.as_read or scene
    top, left = 0, 0
    if size := re.search(r"(?i)File Dimensions?\s*:\s*([0-9]{1,9})\s*x\s*([0-9]{1,9})", text):
        drawn_on = (int(size[2]), int(size[1]))
        if drawn_on not in ((scene.rows, scene.cols), (whole.rows, whole.cols)):
            raise InputError(
                f"The ROIs in {path.name} were drawn on {size[1]} columns × {size[2]} rows, and {scene.name} has "
                f"{scene.cols} × {scene.rows}. Export them from ENVI as a shapefile, which has map coordinates."
            )
        top, _, left, _ = (
            scene.overrides.crop if scene.overrides.crop and drawn_on != (scene.rows, scene.cols) else (0,) * 4
        )
    blocks = re.split(r"(?im)^\s*;\s*ROI name\s*:", text)[1:]
    counts = [
        int(found[1]) if (found := re.search(r"(?i)ROI npts\s*:\s*([0-9]{1,9})", each)) else -1 for each in blocks
    ]
    points = _points(text, path) - 1 - [left, top]
    if min(counts, default=-1) < 0 or sum(counts) != len(points):
        raise InputError(
            f"{path.name} lists {len(points):,} pixels, which is not the sum of its 'ROI npts'. Is it cut short?"
        )
    features = []
    for block, own in zip(blocks, np.split(points, np.cumsum(counts)[:-1]), strict=True):
        inside = own[((own >= 0) & (own < [scene.cols, scene.rows])).all(axis=1)]
        if len(inside) < len(own) and whole.cube.shape == scene.cube.shape:
            raise InputError(f"{path.name} lists pixels, as X and Y from 1, that lie outside {scene.name}.")
        mask = np.zeros((scene.rows, scene.cols), bool)
        mask[inside[:, 1], inside[:, 0]] = True
        levels = re.search(r"(?i)rgb value\s*:\s*\{?\s*([0-9]{1,3})\D+([0-9]{1,3})\D+([0-9]{1,3})", block)
        colour = levels and "#" + "".join(f"{min(int(each), 255):02x}" for each in levels.groups())
        features += [Feature(block.partition("\n")[0].strip() or None, colour, [Pixels.of(mask)])] * bool(len(own))
    return features


def _points(text: str, path: Path) -> np.ndarray:
    """The last line of comment heads the columns, of which ID may be missing."""
    lines = [line.strip() for line in text.split("\n")]
    heading = next(
        (line for line in reversed(lines) if re.match(r"(?i);\s*(ID\W+)?(File )?X\W+(File )?Y\b", line)), None
    )
    if heading is None:
        raise InputError(f"{path.name} has no columns X and Y. Export it from ENVI with the pixels' locations.")
    first, points = int(bool(re.match(r"(?i);\s*ID", heading))), []
    for number, line in enumerate(lines, 1):
        if line and not line.startswith(";"):
            pair = re.split(r"[\s,]+", line)[first : first + 2]
            if len(pair) < 2 or not all(re.fullmatch(r"[0-9]{1,9}", each) for each in pair):
                raise InputError(f"In {path.name}, line {number} has no whole X and Y.")
            points.append(list(map(int, pair)))
    return np.array(points, np.intp).reshape(-1, 2)
