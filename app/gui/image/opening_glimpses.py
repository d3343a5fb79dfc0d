"""Pictures of a compressed scene while it is still being opened."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app.engine.sampling import overview_grid
from app.formats.cubes.undeclared_fill import rows_surveyed
from app.gui.image.rendering import ROUGH_PIXELS, Layer, first_display, render
from app.model.cube import ArrayCube
from app.model.scene import Scene
from app.model.unpacking_cube import UnpackingCube
from widgets.views.image.image_view import RGB

PIXELS = 400_000
SLOW_TO_SURVEY = 2**27
"""Bytes unpacked."""
SECONDS_APART = 0.15


def glimpses(scene: Scene) -> Iterator[NDArray[np.uint8]]:
    """Each is fuller than the last. They use only blocks that opening, or the first rough picture, unpacks anyway."""
    if not isinstance(scene.cube, UnpackingCube) or not len(scene.good_bands):
        return
    (height, width, _), step = scene.cube.block, overview_grid(scene, PIXELS)[0].step
    tops = sorted({(rows.start or 0) // height * height for rows in rows_surveyed(scene)})
    display = first_display(Layer.of(scene))
    if len(tops) * height * scene.nbytes / scene.rows < SLOW_TO_SURVEY:
        # Once the scene is open, this would have to share the cores with the reading of every band.
        yield render(Layer.of(scene), display, ROUGH_PIXELS[0]).picture
        return
    bands = display.rgb_bands if display.colours == RGB else (display.band,) * 3
    seen = np.full((-(-scene.rows // step), -(-scene.cols // step), 3), np.nan, np.float32)
    layer, due = Layer.of(Scene(scene.name, ArrayCube(seen), scene.source)), 0.0
    # From the middle outward, since a scene's corners are often empty.
    for top in sorted(tops, key=lambda top: abs(top + height / 2 - scene.rows / 2)):
        for left in range(0, scene.cols, 2 * width):
            down, across = _on_grid(top, height, step), _on_grid(left, 2 * width, step)
            rows, cols = (slice(each.start * step, each.stop * step, step) for each in (down, across))
            seen[down, across] = scene.read(rows, cols, bands)
            if time.monotonic() >= due:
                yield render(layer, replace(display, band=0, rgb_bands=(0, 1, 2))).picture
                due = time.monotonic() + SECONDS_APART
    yield render(layer, replace(display, band=0, rgb_bands=(0, 1, 2))).picture


def _on_grid(first: int, length: int, step: int) -> slice:
    return slice(-(-first // step), -(-(first + length) // step))
