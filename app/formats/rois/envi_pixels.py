"""Places the pixels that an ENVI ROI file lists, which lie on the grid of the image that they were chosen on."""

import re
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.errors import InputError
from app.formats.cubes.envi.header import EnviHeader
from app.formats.cubes.envi.map_info import read_georeference
from app.formats.rois.rasters import on_grid
from app.formats.rois.vectors import to_pixels
from app.model.cube import ArrayCube
from app.model.georeference import Georeference
from app.model.roi import Pixels
from app.model.scene import Scene, Source

MOST_SPANNED = 1_000_000_000
"""Pixels in the box around one list, which is warped as a whole."""
ADVICE = "Open the image that they were chosen on, or export them from ENVI as a shapefile."


def placed_pixels(pairs: Floats, reference: str, scene: Scene, path: Path) -> Pixels:
    """Bring (n, 2) columns and rows onto a scene. `reference` is the text of their `SpatialRef`.

    That reads `coordSys={WKT} tiePoint=column,row,x,y pixelSize=x,y dims=columns,rows rotation=degrees`.
    Without it, or with `none`, they are the scene's own pixels.
    """
    is_stated = reference.strip().lower() not in ("", "none")
    size = _numbers(reference, "dims", 2) if is_stated else (scene.cols, scene.rows)
    if not ((pairs >= 0) & (pairs < (size or np.inf))).all():
        where = "the image that they were chosen on" if is_stated else scene.name
        raise InputError(f"{path.name} lists pixels, as column and row, that lie outside {where}.")
    theirs, ours = _grid(reference, path), scene.georeference
    if theirs and ours and (theirs.system is None) == (ours.system is None):
        return Pixels.of(_warped(np.floor(pairs), theirs, scene, path))
    whole = scene.as_read or scene
    if size not in ((scene.cols, scene.rows), (whole.cols, whole.rows)):
        grid = "an image of {:g} columns × {:g} rows".format(*size) if size else "a grid that cannot be understood"
        raise InputError(
            f"The pixels in {path.name} were chosen on {grid}, and {scene.name} has {scene.cols} × {scene.rows}. "
            f"Without a map position for both, they cannot be placed. {ADVICE}"
        )
    top, _, left, _ = scene.overrides.crop if scene.overrides.crop and size != (scene.cols, scene.rows) else (0,) * 4
    return Pixels.of(_marked(pairs - (left, top), scene))


def _numbers(reference: str, key: str, count: int) -> tuple[float, ...] | None:
    """Raises ValueError if the key is there with anything but so many numbers."""
    if (found := re.search(rf"(?i)\b{key}\s*=\s*[\[{{(]?([^=\]}})]*?)\s*(?:[\]}})]|\w+\s*=|$)", reference)) is None:
        return None
    numbers = tuple(map(float, found[1].replace(",", " ").split()))
    if len(numbers) != count or not np.isfinite(numbers).all():
        raise ValueError(f"{key} should have {count} numbers")
    return numbers


def _grid(reference: str, path: Path) -> Georeference | None:
    tie, size = _numbers(reference, "tiePoint", 4), _numbers(reference, "pixelSize", 2)
    if tie is None or size is None:
        return None
    # ENVI's objects count the tie pixel from 0, and its headers from 1. Either way it is nearly always the first.
    first = 0 if 1 <= min(tie[:2]) <= max(tie[:2]) < 2 else 1
    fields = ", ".join(map(repr, (tie[0] + first, tie[1] + first, *tie[2:], *size)))
    (degrees,) = _numbers(reference, "rotation", 1) or (0,)
    grid = read_georeference(EnviHeader(path.name, {"map info": f"Arbitrary, {fields}, rotation={degrees}"}))
    system = re.search(r"(?is)coordSys\s*=\s*\{?\s*(\w+\[.*\]|EPSG:\d+)", reference)
    return grid and Georeference(grid.transform, system[1] if system else None)


def _warped(pairs: Floats, theirs: Georeference, scene: Scene, path: Path) -> Mask:
    """The scene's pixels whose centres lie in the listed ones or, if there is none, that hold their centres."""
    assert scene.georeference is not None
    if _turn(theirs) and abs(_turn(theirs) - _turn(scene.georeference)) > 1e-6:
        # ENVI's documents disagree on which way the angle runs, so only the scene's own grid can confirm it.
        raise InputError(f"The pixels in {path.name} lie on a grid that is rotated unlike {scene.name}'s. {ADVICE}")
    if not len(pairs):
        return _marked(pairs, scene)
    corner, span = pairs.min(axis=0), np.ptp(pairs, axis=0) + 1
    if span.prod() > MOST_SPANNED:
        raise InputError(
            f"The box around an ROI of {path.name} holds over {MOST_SPANNED:,} pixels, which is the limit."
        )
    patch = np.zeros(span[::-1].astype(int), np.uint8)
    patch[*(pairs - corner).astype(int).T[::-1]] = 1
    around = theirs.cropped(int(corner[1]), 0, int(corner[0]), 0)
    home = Scene(path.name, ArrayCube(patch[:, :, None]), Source(""), georeference=around)
    if (mask := on_grid(patch, home, scene) > 0).any():
        return mask
    centres = np.column_stack(theirs.to_map(*(pairs + 0.5).T))
    return _marked(to_pixels(centres, theirs.crs, scene.georeference, path), scene)


def _turn(grid: Georeference) -> float:
    return float(np.arctan2(grid.transform[2], grid.transform[1]))


def _marked(pairs: Floats, scene: Scene) -> Mask:
    inside = pairs[((pairs >= 0) & (pairs < (scene.cols, scene.rows))).all(axis=1)].astype(int)
    mask = np.zeros((scene.rows, scene.cols), bool)
    mask[inside[:, 1], inside[:, 0]] = True
    return mask
