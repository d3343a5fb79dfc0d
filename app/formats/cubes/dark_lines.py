"""The lines that Specim's cameras record with the shutter closed, at the end of a capture or a frame."""

from dataclasses import replace

import numpy as np

from app.formats.cubes.recorded_settings import header_of, settings_in
from app.model.cube import CroppedCube
from app.model.notice import note
from app.model.scene import Scene

LINES_COMPARED = 8
"""About this many from each part show which is the darker."""


def first_dark_line(scene: Scene) -> int | None:
    """Return the row, counted from 0, at which the file's dark lines begin. None if it has none."""
    whole, header = scene.as_read or scene, header_of(scene)
    # Software that converts a capture may copy the key into a header that it no longer describes.
    if header is None or whole.cube.dtype.kind not in "iu":
        return None
    stated = settings_in(header).get("autodarkstartline", "")
    if not (stated.isdecimal() and 0 < (first := int(stated)) < whole.rows):
        return None
    lit, dark = (
        whole.cube.read(slice(top, end, max((end - top) // LINES_COMPARED, 1)), slice(None), np.arange(whole.bands))
        for top, end in ((0, first), (first, whole.rows))
    )
    return first if np.median(dark) < lit.mean() and dark.std(axis=0).mean() < lit.mean() - dark.mean() else None


def lines_of(frame: Scene, *, dark: bool) -> Scene:
    """Return a freshly opened frame's dark lines, or its lit ones. A frame that has no dark lines is returned whole."""
    if (first := first_dark_line(frame)) is None:
        return frame
    rows = range(first, frame.rows) if dark else range(first)
    name = f"the dark lines of {frame.name}" if dark else frame.name
    return replace(frame, name=name, cube=CroppedCube(frame.cube, rows, range(frame.cols)), valid=None, as_read=None)


def with_dark_lines_masked(scene: Scene) -> Scene:
    """Return the scene with no data in its dark lines, which would otherwise count as a black material."""
    if (first := first_dark_line(scene)) is None:
        return scene
    valid = np.ones((scene.rows, scene.cols), bool) if scene.valid is None else scene.valid.copy()
    valid[first:] = False
    text = f"The last {scene.rows - first} lines were taken with the shutter closed. They serve only as a dark frame."
    return scene.with_notice(note(text), valid=valid)
