"""Draws the focused layer in the band viewer."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from algorithms.arrays import Floats
from algorithms.transforms.stretch import Stretch, stretch_knots, to_levels, to_rgba
from app.gui.actions import Command, Commands
from app.gui.session import Session
from app.model.bands import band_label, colour_bands, is_natural_colour
from app.model.colours import rgb
from app.model.result import FRACTIONS, RESIDUAL
from app.model.scene import Scene
from app.tools.sampling import overview_grid
from widgets.parts.colour_maps import colour_table, coloured
from widgets.views.image_view import RGB, Display, ImageView

MOST_PIXELS_DRAWN = 9_000_000
ZOOM_STEP = 1.5


@dataclass(frozen=True, eq=False)
class Layer:
    """What the viewer shows: the scene, or a result's planes seen as one."""

    key: tuple[str, str | None]
    title: str
    source: Scene
    limits: tuple[float, float] | None = None
    classes: tuple[tuple[str, str], ...] = ()


class ImageController(QObject):
    drawn = Signal()

    def __init__(self, session: Session, view: ImageView, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._view = session, view
        self._runner = session.runner()
        self.layer: Layer | None = None
        self._shown: object = None
        self._displays: dict[tuple[str, str | None], Display] = {}
        session.changed.connect(self._follow_focus)
        session.pixel_changed.connect(self._mark_pixel)
        view.display_changed.connect(self._draw)
        view.canvas.hovered.connect(session.hover)
        view.canvas.picked.connect(session.pick)
        commands.add(
            "View",
            Command("zoom_in", "Zoom &in", lambda: view.canvas.zoom(ZOOM_STEP), "Ctrl++"),
            Command("zoom_out", "Zoom &out", lambda: view.canvas.zoom(1 / ZOOM_STEP), "Ctrl+-"),
            Command("fit", "&Fit the image", view.canvas.fit, "Ctrl+0"),
        )

    def show_fraction(self, member_id: int) -> None:
        scene, result = self._session.scene, self._session.result
        if scene and result and result.endmembers and self._session.passing is None:
            self._session.show_layer(FRACTIONS)
            assert self.layer is not None
            display = self._view.display
            colours = "viridis" if display.colours == RGB else display.colours
            self._show(self.layer, replace(display, colours=colours, band=result.endmembers.ids.index(member_id)))

    @property
    def scene_band(self) -> int | None:
        """The band of the scene that is on show, if just one is."""
        display = self._view.display
        return display.band if self.layer and self.layer.key[1] is None and display.colours != RGB else None

    def _follow_focus(self) -> None:
        scene, result, key = self._session.scene, self._session.result, self._session.focus.layer
        planes = result.part(key) if result and key else None
        if (planes or scene) is self._shown:
            return
        self._shown = planes or scene
        self._runner.cancel()
        self._mark_pixel()
        if scene is None:
            self.layer = None
            self._view.title.setText("Image")
            self._view.set_filled(False)
        elif planes is None:
            self._show(Layer((scene.id, None), "Image", scene))
        else:
            self._show(
                Layer((scene.id, planes.key), planes.title, planes.as_scene(scene), planes.limits, planes.classes)
            )

    def _show(self, layer: Layer, display: Display | None = None) -> None:
        source = layer.source
        display = display or self._displays.get(layer.key) or _first_display(layer)
        last = source.bands - 1
        display = replace(
            display, band=min(display.band, last), rgb_bands=tuple(min(band, last) for band in display.rgb_bands)
        )
        labels = [band_label(source, band) + " (bad)" * (band in source.bad_bands) for band in range(source.bands)]
        self.layer = layer
        self._view.set_layer(layer.title, labels, display, layer.classes)
        self._draw()

    def _draw(self) -> None:
        layer, display = self.layer, self._view.display
        if layer is None:
            return
        self._displays[layer.key] = display

        def show(rendered: tuple[NDArray[np.uint8], Floats | None]) -> None:
            picture, knots = rendered
            self._view.canvas.set_picture(picture, (layer.source.rows, layer.source.cols))
            if knots is not None:
                self._view.colour_bar.set_scale(display.colours, knots)
            self.drawn.emit()

        self._runner.start(lambda: render(layer, display), show, interrupt=False)

    def _mark_pixel(self) -> None:
        self._view.canvas.mark_pixel(self._session.picked)


def render(layer: Layer, display: Display) -> tuple[NDArray[np.uint8], Floats | None]:
    """The picture and, for one band, the values along its colour bar."""
    grid, stretch = overview_grid(layer.source, MOST_PIXELS_DRAWN), cast(Stretch, display.stretch)
    limits = layer.limits if stretch in ("full", "sqrt") else None
    if layer.classes:
        table = np.zeros((256, 4), np.uint8)
        table[1 : len(layer.classes) + 1] = [(*rgb(colour), 255) for _, colour in layer.classes]
        return coloured(layer.source.cube.read(*grid, np.array([0]))[:, :, 0], table), None
    if display.colours == RGB:
        return to_rgba(layer.source.read(*grid, display.rgb_bands), stretch, limits), None
    image = np.ascontiguousarray(layer.source.read(*grid, [display.band])[:, :, 0])
    knots = stretch_knots(image, stretch, limits)
    return coloured(to_levels(image, knots), colour_table(display.colours)), knots


def _first_display(layer: Layer) -> Display:
    source = layer.source
    if layer.key[1] is not None:
        return Display(
            "magma" if layer.key[1] == RESIDUAL else "viridis", "full" if layer.limits else "0.5%", 0, (0, 1, 2)
        )
    bands, grey = colour_bands(source), source.display_bands if len(source.display_bands or ()) == 1 else None
    stretch = "natural" if is_natural_colour(source, bands) else "2%"
    return Display("grey" if grey or source.bands < 3 else RGB, stretch, (grey or bands)[0], bands)
