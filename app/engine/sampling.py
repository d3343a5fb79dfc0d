"""Samples of a scene, which may be far larger than memory."""

from dataclasses import dataclass
from functools import partial
from math import ceil, sqrt

from algorithms.arrays import Floats, Integers, Mask, has_data
from algorithms.errors import InputError
from algorithms.kernels import load_usual_meanwhile
from algorithms.sampling import LearningPixels
from algorithms.shadows.cast_shadow import CastShadow
from algorithms.tiles import LARGE_SCENE, Tiles
from app.engine.work import Progress, Work, retold
from app.model.cache import allocate
from app.model.notice import Notice
from app.model.scene import Scene


@dataclass(frozen=True, eq=False)
class Sample:
    pixels: Floats
    """(N, bands), all with data, in reading order."""
    positions: Integers
    """row × cols + col of each."""
    bands: Integers
    notices: tuple[Notice, ...] = ()
    spans_scene: bool = True
    """False if it was drawn from only a part."""
    shadow: CastShadow | None = None
    """The one that was relit. Tiles that go with these pixels need it too."""


def overview_grid(scene: Scene, pixels: int) -> tuple[slice, slice]:
    """Rows and columns that pick about `pixels` evenly, or all of a smaller scene."""
    step = max(ceil(sqrt(scene.rows * scene.cols / pixels)), ceil(max(scene.rows, scene.cols) / pixels))
    return slice(None, None, step), slice(None, None, step)


def sample_pixels(scene: Scene, about: int, bands: Integers | None = None) -> Floats:
    """Those with data, among an even grid of pixels. There may be none."""
    pixels = scene.pixels(*overview_grid(scene, about), bands)
    return pixels[has_data(pixels)]


def draw_sample(
    scene: Scene,
    bands: Integers,
    size: int,
    seed: int,
    within: Mask | None = None,
    *,
    bridge_gaps: bool = False,
    shadow: CastShadow | None = None,
) -> Work[Sample]:
    """Up to `size` pixels, drawn evenly from those that have data on `bands`, in one pass. A `shadow` is relit."""
    if within is not None and within.sum() < 2:
        raise InputError("The area to learn from has fewer than two pixels of the scene.")
    if scene.rows * scene.cols >= LARGE_SCENE:
        load_usual_meanwhile()
    drawing = _learning_pixels(scene, bands, within, bridge_gaps).without(shadow, bands).draw(scene.tiles(), size, seed)
    pixels, positions = yield from retold(drawing, partial(Progress, "Reading the scene"))
    if not len(pixels):
        where = scene.name if within is None else "The area to learn from"
        raise InputError(
            f"{where} has no pixel with data in every band that is used{', outside the shade' * bool(shadow)}."
        )
    if len(pixels) == 1:
        raise InputError("There is only one pixel with data, and finding endmembers takes many.")
    return Sample(pixels, positions, bands, spans_scene=within is None, shadow=shadow)


def tiles_of(
    scene: Scene,
    bands: Integers,
    within: Mask | None = None,
    *,
    bridge_gaps: bool = False,
    shadow: CastShadow | None = None,
) -> Tiles:
    """The scene on these bands, with NaN for the pixels that a tool may not learn from. A `shadow` is relit."""
    return _learning_pixels(scene, bands, within, bridge_gaps).without(shadow, bands).tiles(allocate)


def _learning_pixels(scene: Scene, bands: Integers, within: Mask | None, bridge_gaps: bool) -> LearningPixels:
    return LearningPixels((scene.rows, scene.cols, len(bands)), partial(scene.read, bands=bands), within, bridge_gaps)
