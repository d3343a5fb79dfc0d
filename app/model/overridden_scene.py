"""Applies the analyst's overrides to a scene."""

from dataclasses import replace
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.model.cube import CroppedCube
from app.model.notice import note
from app.model.overrides import Overrides
from app.model.scene import Scaling, Scene

OVERRIDDEN = {"wavelengths_nm": "wavelengths", "scale": "scale", "no_data": "no-data", "crop": "extent"}


def overridden(scene: Scene, **changes: Any) -> Scene:
    """The scene as read, under its overrides with these changes. It keeps its id."""
    original, wanted = scene.as_read or scene, replace(scene.overrides, **changes)
    result = replace(original, as_read=original, overrides=wanted, id=scene.id, name=scene.name)
    if wanted.bad_bands is not None:
        result = replace(result, bad_bands=_checked_bands(wanted.bad_bands, original.bands))
    if wanted.wavelengths_nm is not None:
        if len(wanted.wavelengths_nm) not in (0, original.bands):
            raise InputError(f"There are {len(wanted.wavelengths_nm)} wavelengths for {original.bands} bands.")
        result = replace(
            result, wavelengths_nm=np.array(wanted.wavelengths_nm) if wanted.wavelengths_nm else None, fwhm_nm=None
        )
    if wanted.scale is not None:
        if not 0 < wanted.scale < np.inf:
            raise InputError(f"The scale must be a positive number, not {wanted.scale:g}.")
        scaling = Scaling(
            np.full(original.bands, wanted.scale), np.zeros(original.bands), f"a factor of {wanted.scale:g}"
        )
        result = replace(result, scaling=None if wanted.scale == 1 else scaling)
    if wanted.no_data is not None:
        result = replace(result, no_data=next(iter(wanted.no_data), None), valid=None)
    if changed := [label for name, label in OVERRIDDEN.items() if getattr(wanted, name) is not None]:
        result = result.with_notice(note(f"Set by the analyst, in place of what was read: {', '.join(changed)}."))
    return result if wanted.crop is None else _cropped(result, wanted.crop)


def has_overrides(scene: Scene) -> bool:
    return scene.overrides != Overrides()


def _checked_bands(bands: tuple[int, ...], count: int) -> frozenset[int]:
    if any(not 0 <= band < count for band in bands):
        raise InputError(f"Bad bands must lie from 1 to {count}.")
    if len(set(bands)) == count:
        raise InputError("At least one band must stay good.")
    return frozenset(bands)


def _cropped(scene: Scene, crop: tuple[int, int, int, int]) -> Scene:
    top, bottom, left, right = crop
    if not (0 <= top < bottom <= scene.rows and 0 <= left < right <= scene.cols):
        raise InputError(f"The crop must lie within rows 0 to {scene.rows - 1} and columns 0 to {scene.cols - 1}.")
    notice = note(
        "Rows and columns count from the crop's corner, in results and in any file of ROIs or points that is not in "
        f"map coordinates. Row 0, column 0 is the file's row {top}, column {left}."
    )
    return replace(
        scene,
        notices=(*scene.notices, *[notice] * bool(top or left)),
        cube=CroppedCube(scene.cube, range(top, bottom), range(left, right)),
        valid=None if scene.valid is None else scene.valid[top:bottom, left:right],
        swath=scene.swath and scene.swath.cropped(top, bottom, left, right),
        georeference=scene.georeference and scene.georeference.cropped(top, bottom, left, right),
    )
