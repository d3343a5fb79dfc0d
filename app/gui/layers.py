"""What the image can show, and its picture."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats
from algorithms.transforms.stretch import Stretch, stretch_knots, to_levels, to_rgba
from app.model.bands import colour_bands, is_natural_colour
from app.model.colours import rgb
from app.model.result import RESIDUAL, Planes, Result
from app.model.scene import Scene
from app.tools.sampling import overview_grid
from widgets.parts.colour_maps import colour_table, coloured
from widgets.views.image_view import RGB, Display

MOST_PIXELS_DRAWN = 9_000_000
MOST_TILES = 12


@dataclass(frozen=True, eq=False)
class Layer:
    """What the viewer shows: the scene, or a result's planes seen as one."""

    key: tuple[str, str | None]
    title: str
    source: Scene
    limits: tuple[float, float] | None = None
    classes: tuple[tuple[str, str], ...] = ()
    threshold: float | None = None

    @classmethod
    def of(cls, scene: Scene, planes: Planes | None = None) -> "Layer":
        if planes is None:
            return cls((scene.id, None), "Image", scene)
        return cls(
            (scene.id, planes.key),
            planes.title,
            planes.as_scene(scene),
            planes.limits,
            planes.classes,
            planes.threshold,
        )


def render(layer: Layer, display: Display) -> tuple[NDArray[np.uint8], Floats | None]:
    """The picture and, for one band, the values along its colour bar."""
    grid, stretch = overview_grid(layer.source, MOST_PIXELS_DRAWN), cast(Stretch, display.stretch)
    limits = layer.limits if stretch in ("full", "sqrt") else None
    if layer.classes:
        return coloured(layer.source.cube.read(*grid, np.array([0]))[:, :, 0], class_table(layer.classes)), None
    if display.colours == RGB:
        return to_rgba(layer.source.read(*grid, display.rgb_bands), stretch, limits), None
    image = np.ascontiguousarray(layer.source.read(*grid, [display.band])[:, :, 0])
    knots = stretch_knots(image, stretch, limits)
    return coloured(to_levels(image, knots), colour_table(display.colours)), knots


def first_display(layer: Layer) -> Display:
    source = layer.source
    if layer.key[1] is not None and source.wavelengths_nm is None:
        return Display(
            "magma" if layer.key[1] == RESIDUAL else "viridis", "full" if layer.limits else "0.5%", 0, (0, 1, 2)
        )
    bands, grey = colour_bands(source), source.display_bands if len(source.display_bands or ()) == 1 else None
    stretch = "natural" if is_natural_colour(source, bands) else "2%"
    return Display("grey" if grey or source.bands < 3 else RGB, stretch, (grey or bands)[0], bands)


def picture_of(scene: Scene) -> NDArray[np.uint8]:
    layer = Layer.of(scene)
    return render(layer, first_display(layer))[0]


def class_table(classes: tuple[tuple[str, str], ...]) -> NDArray[np.uint8]:
    table = np.zeros((256, 4), np.uint8)
    table[1 : len(classes) + 1] = [(*rgb(colour), 255) for _, colour in classes]
    return table


def tiled_planes(result: Result) -> list[tuple[Planes, int]]:
    """What gets a small map, for a result without endmembers. Tile −1 is the first, −2 the next, and so on."""
    return [(part, at) for part in result.planes if not part.wavelengths_nm for at in range(len(part.names))][
        :MOST_TILES
    ]
