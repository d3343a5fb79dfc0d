"""What the image can show, and its picture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats
from algorithms.transforms.decorrelation import Decorrelation
from algorithms.transforms.stretch import (
    HUES,
    VALUES_EXAMINED,
    Stretch,
    brightness_of,
    rgb_knots,
    stretch_knots,
    to_levels,
    to_rgba,
)
from app.engine.sampling import overview_grid
from app.model.bands import colour_bands, is_natural_colour
from app.model.colours import rgb
from app.model.result import RESIDUAL, Planes, Result
from app.model.scene import Scene
from widgets.parts.image.colour_maps import REVERSED, colour_table, coloured
from widgets.views.image.image_view import RGB, Display

OVERVIEW_PIXELS, PRINT_PIXELS = 1_100_000, 9_000_000
ROUGH_PIXELS = (5000, 25_000, 120_000)
MOST_TILES = 12
BLUE_TO_RED = "CET-D1"


@dataclass(frozen=True, eq=False)
class Layer:
    """What the viewer shows: the scene, or a result's planes seen as one."""

    key: tuple[str, str | None]
    title: str
    source: Scene
    limits: tuple[float, float] | None = None
    classes: tuple[tuple[str, str], ...] = ()
    threshold: float | None = None
    dimming: Planes | None = None
    is_signed: bool = False
    low_is_best: bool = False

    def colour_map(self, name: str) -> str:
        """Turn a colour map so that a better match is brighter. The rainbow has no brighter end."""
        return name + REVERSED * (self.low_is_best and name != HUES)

    @classmethod
    def of(cls, scene: Scene, planes: Planes | None = None, result: Result | None = None) -> "Layer":
        if planes is None:
            return cls((scene.id, None), "Image", scene)
        if result and result.endmembers:
            shown = dict(zip(result.endmembers.names, result.shown_names, strict=True))
            classes = tuple((shown.get(name, name), colour) for name, colour in planes.classes)
            planes = replace(planes, names=tuple(shown.get(name, name) for name in planes.names), classes=classes)
        return cls(
            (scene.id, planes.key),
            planes.title,
            planes.as_scene(scene),
            planes.limits,
            planes.classes,
            planes.threshold,
            result.part(planes.dimmed_by) if result else None,
            planes.is_signed,
            planes.low_is_best,
        )


@dataclass(frozen=True, eq=False)
class Rendered:
    layer: Layer
    display: Display
    picture: NDArray[np.uint8]
    step: int
    """It shows every so many rows and columns."""
    knots: Sequence[Floats]
    """Of each band on show."""
    decorrelation: Decorrelation | None = None

    @property
    def scale(self) -> Floats | None:
        """For one band, the values along its colour bar."""
        return self.knots[0] if len(self.knots) == 1 else None

    def part(self, rows: slice, cols: slice) -> NDArray[np.uint8]:
        """In the same colours."""
        picture = self.painted(self.layer, _values(self.layer, self.display, rows, cols))
        return dimmed(picture, self.layer.dimming, (rows, cols))

    def painted(self, layer: Layer, values: NDArray[Any]) -> NDArray[np.uint8]:
        """Colour other values as this picture's were."""
        return painted(
            layer, self.display, self.decorrelation.apply(values) if self.decorrelation else values, self.knots
        )


def render(layer: Layer, display: Display, most_pixels: int = OVERVIEW_PIXELS, like: Layer | None = None) -> Rendered:
    """Draw a layer, with its own stretch or that of the one that it is to look `like`."""
    grid, stretch = overview_grid(layer.source, most_pixels), cast(Stretch, display.stretch)
    values, limits = _values(layer, display, *grid), layer.limits if stretch in ("full", "sqrt") else None
    judged = _values(like, display, *grid) if like else values
    decorrelation = None
    if stretch == "decorrelate" and values.ndim == 3:
        decorrelation = Decorrelation.of(judged.reshape(-1, 3)[:: judged.size // 3 // VALUES_EXAMINED + 1])
        values, judged = decorrelation.apply(values), decorrelation.apply(judged)
    knots = (
        []
        if layer.classes
        else [stretch_knots(judged, stretch, limits)]
        if values.ndim == 2
        else rgb_knots(judged, stretch, limits)
    )
    picture = dimmed(painted(layer, display, values, knots), layer.dimming, grid)
    return Rendered(layer, display, picture, grid[0].step, knots, decorrelation)


class Backdrop:
    """Keeps the last rendering, so that many close-ups share one stretch."""

    def __init__(self, most_pixels: int) -> None:
        self._most_pixels = most_pixels
        self._kept: Rendered | None = None

    def rendered(self, layer: Layer, display: Display, like: Layer | None = None) -> Rendered:
        kept = self._kept
        if kept is None or kept.display != display or kept.layer.source is not layer.source:
            kept = self._kept = render(layer, display, self._most_pixels, like)
        return kept

    def forget(self) -> None:
        self._kept = None


def dimmed(picture: NDArray[np.uint8], by: Planes | None, grid: tuple[slice, slice]) -> NDArray[np.uint8]:
    if by and by.limits:
        picture[:, :, :3] = picture[:, :, :3] * brightness_of(by.data[0][grid], by.limits[1])[:, :, None]
    return picture


def _values(layer: Layer, display: Display, rows: slice, cols: slice) -> NDArray[Any]:
    if layer.classes:
        return layer.source.cube.read(rows, cols, np.array([0]))[:, :, 0]
    if display.colours == RGB:
        return layer.source.read(rows, cols, display.rgb_bands)
    return np.ascontiguousarray(layer.source.read(rows, cols, [display.band])[:, :, 0])


def painted(layer: Layer, display: Display, values: NDArray[Any], knots: Sequence[Floats]) -> NDArray[np.uint8]:
    if layer.classes:
        return coloured(values, class_table(layer.classes))
    if display.colours == RGB:
        return to_rgba(values, knots)
    return coloured(to_levels(values, knots[0]), colour_table(layer.colour_map(display.colours)))


def _first_colours(layer: Layer) -> str:
    if layer.dimming:
        return HUES
    if layer.key[1] == RESIDUAL:
        return "magma"
    return BLUE_TO_RED if layer.is_signed else "viridis"


def first_display(layer: Layer) -> Display:
    source = layer.source
    if layer.key[1] is not None and source.wavelengths_nm is None:
        return Display(_first_colours(layer), "full" if layer.limits else "0.5%", 0, (0, 1, 2))
    bands, grey = colour_bands(source), source.display_bands if len(source.display_bands or ()) == 1 else None
    stretch = "natural" if is_natural_colour(source, bands) else "2%"
    return Display("grey" if grey or source.bands < 3 else RGB, stretch, (grey or bands)[0], bands)


def picture_of(scene: Scene) -> NDArray[np.uint8]:
    layer = Layer.of(scene)
    return render(layer, first_display(layer), PRINT_PIXELS).picture


def class_table(classes: tuple[tuple[str, str], ...]) -> NDArray[np.uint8]:
    table = np.zeros((256, 4), np.uint8)
    table[1 : len(classes) + 1] = [(*rgb(colour), 255) for _, colour in classes]
    return table


def tiled_planes(result: Result) -> list[tuple[Planes, int]]:
    """What gets a small map, for a result without endmembers. Tile −1 is the first, −2 the next, and so on."""
    return [(part, at) for part in result.planes if not part.wavelengths_nm for at in range(len(part.names))][
        :MOST_TILES
    ]
