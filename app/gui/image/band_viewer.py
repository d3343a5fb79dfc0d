"""Draws the focused layer in the band viewer."""

from dataclasses import astuple, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, QRectF, Signal

from algorithms.arrays import Floats
from algorithms.transforms.stretch import brightness_of
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.gui.image.close_up import CloseUp
from app.gui.image.edit_preview import Preview
from app.gui.image.rendering import OVERVIEW_PIXELS, ROUGH_PIXELS, Layer, Rendered, first_display, render, tiled_planes
from app.model.bands import band_label
from app.model.scene import Scene
from widgets.parts.image.colour_maps import COLOUR_MAPS
from widgets.parts.image.veil import Veil
from widgets.views.image.image_view import RGB, STRETCHES, Display, ImageView

ZOOM_STEP = 1.5
SLOW_TO_READ = 2**28
"""A cube of more bytes gets rough pictures first, each sharper than the last."""


class ImageController(QObject):
    drawn = Signal()

    def __init__(self, session: Session, view: ImageView, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._view = session, view
        self._runner = session.runner()
        self._close_up, self._veil = CloseUp(session, view.canvas), Veil(view.body)
        self._rough_sizes: list[int] = []
        """In pixels, of the pictures to be drawn before the full one."""
        self._runner.ended.connect(self._lift_veil)
        self._is_glimpsing = self._is_previewing = False
        self._rendered: Rendered | None = None
        self.layer: Layer | None = None
        self._shown: object = None
        self._names: tuple[str, ...] = ()
        self._restored_view: QRectF | None = None
        self._displays: dict[tuple[str, str | None], Display] = {}
        session.changed.connect(self._follow_focus)
        session.endmembers_changed.connect(self._follow_focus)
        session.pixel_changed.connect(self._mark_pixel)
        view.display_changed.connect(self._draw)
        view.canvas.hovered.connect(session.hover)
        view.layers.currentIndexChanged.connect(self._choose_layer)
        view.canvas.nudged.connect(self._nudge)
        session.add_viewer("image", self)
        commands.add(
            "View",
            Command("zoom_in", "Zoom &in", lambda: view.canvas.zoom(ZOOM_STEP), "Ctrl++"),
            Command("zoom_out", "Zoom &out", lambda: view.canvas.zoom(1 / ZOOM_STEP), "Ctrl+-"),
            Command("fit", "&Fit the image", view.canvas.fit, "Ctrl+0"),
        )

    def _choose_layer(self) -> None:
        if result := self._session.mapped:
            self._session.look_at(Focus(result.scene_id, result.id, self._view.layers.currentData() or None))

    def show_preview(self, preview: Preview) -> None:
        shown, result = self._rendered, self._session.result
        if not (shown and shown.layer is self.layer and result and result.endmembers):
            return
        if (picture := preview.picture_like(shown, result.endmembers)) is not None:
            self._is_previewing = True
            self._close_up.drop()
            self._view.canvas.set_picture(picture, self._view.canvas.shape)
            self.drawn.emit()

    def show_glimpse(self, picture: NDArray[np.uint8] | None) -> None:
        """After None, the last one stays until the scene's own picture is as sharp."""
        self._is_glimpsing = picture is not None
        if picture is not None:
            self._veil.show_picture(picture)
        elif not self._runner.busy:
            self._lift_veil()

    def _lift_veil(self) -> None:
        if not self._is_glimpsing:
            self._veil.lift()

    def show_tile(self, tile_id: int) -> None:
        result = self._session.result
        if result and result.planes and self._session.passing is None and not self._session.searching:
            ids = result.endmembers.ids if result.endmembers else ()
            if tile_id in ids or -len(tiled_planes(result)) <= tile_id < 0:
                planes, at = (
                    (result.planes[0], ids.index(tile_id)) if tile_id in ids else tiled_planes(result)[-1 - tile_id]
                )
                self._session.show_layer(planes.key)
                assert self.layer is not None
                self._show(self.layer, at)

    def display_for(self, layer: Layer, band: int | None = None) -> Display:
        """How it was last shown, or else its usual way; and with `band`, that band alone."""
        display, last = self._displays.get(layer.key) or first_display(layer), layer.source.bands - 1
        if band is not None:
            display = replace(display, band=band, colours="viridis" if display.colours == RGB else display.colours)
        return replace(
            display, band=min(display.band, last), rgb_bands=tuple(min(each, last) for each in display.rgb_bands)
        )

    def view_state(self) -> dict[str, Any]:
        canvas = self._view.canvas
        return {
            "displays": [[*key, *astuple(display)] for key, display in self._displays.items()],
            "view": None if canvas.fitted else canvas.view_box.viewRect().getRect(),
            "picked": self._session.picked,
        }

    def restore_view(self, state: dict[str, Any]) -> None:
        for scene_id, key, colours, stretch, band, (red, green, blue) in state["displays"]:
            if colours in (RGB, *COLOUR_MAPS) and stretch in STRETCHES:
                self._displays[scene_id, key] = Display(
                    colours, stretch, abs(int(band)), (abs(int(red)), abs(int(green)), abs(int(blue)))
                )
        self._restored_view = QRectF(*map(float, state["view"])) if state["view"] else None
        if self.layer:
            self._show(self.layer)
            row, col = map(int, state["picked"] or (-1, -1))
            if 0 <= row < self.layer.source.rows and 0 <= col < self.layer.source.cols:
                self._session.pick(row, col)

    @property
    def scene_band(self) -> int | None:
        """The band of the scene that is on show, if just one is."""
        display = self._view.display
        return display.band if self.layer and self.layer.key[1] is None and display.colours != RGB else None

    def _follow_focus(self) -> None:
        scene, result = self._session.scene, self._session.mapped
        is_own = result is self._session.result
        key = self._session.focus.layer if is_own or not result else result.first_layer
        planes = self._session.passing_planes or (result.part(key) if result and key else None)
        titles = {each.key: each.title for each in result.planes} if result and not self._session.searching else {}
        self._view.offer_layers({"": "Image", **titles} if titles else {}, key or "")
        names, before_names = result.shown_names if planes and result else (), self._names
        self._names = names
        if (planes or scene) is self._shown and names == before_names:
            if self._is_previewing and not self._session.passing:
                self._draw()
            return
        before, self._shown = self._shown, planes or scene
        if scene and isinstance(before, Scene) and before.wavelengths_nm is None and before.id == scene.id:
            # With its wavelengths known, it can be shown in its natural colours.
            self._displays = {
                key: each
                for key, each in self._displays.items()
                if scene.wavelengths_nm is None or key != (scene.id, None)
            }
        self._runner.cancel()
        self._close_up.drop()
        self._rendered, self._is_previewing = None, False
        is_slow = scene is not None and planes is None and scene.nbytes > SLOW_TO_READ
        self._rough_sizes = list(ROUGH_PIXELS) * is_slow
        self._mark_pixel()
        self._view.canvas.set_shape((scene.rows, scene.cols) if scene else (0, 0))
        if scene is None:
            self.layer = None
            self._view.title.setText("Image")
            self._view.set_filled(False)
        else:
            self._show(Layer.of(scene, planes, result))

    def _show(self, layer: Layer, band: int | None = None) -> None:
        source, display = layer.source, self.display_for(layer, band)
        labels = [band_label(source, band) + " (bad)" * (band in source.bad_bands) for band in range(source.bands)]
        self.layer = layer
        self._view.canvas.overlay.set_filled(layer.key[1] is None)
        self._view.set_layer(layer.title, labels, display, layer.classes)
        self._draw()

    def _draw(self) -> None:
        layer, display = self.layer, self._view.display
        if layer is None:
            return
        self._displays[layer.key] = display
        most_pixels = self._rough_sizes[0] if self._rough_sizes else OVERVIEW_PIXELS
        self._runner.start(lambda: render(layer, display, most_pixels), self._put_up, interrupt=False)

    def _put_up(self, rendered: Rendered) -> None:
        canvas, source = self._view.canvas, rendered.layer.source
        self._rendered, self._is_previewing = rendered, False
        canvas.set_picture(rendered.picture, (source.rows, source.cols))
        if rendered.picture[:, :, 0].size >= self._veil.pixels:
            self._lift_veil()
        if self._restored_view:
            canvas.look_at(self._restored_view)
            self._restored_view = None
        if rendered.scale is not None:
            self._view.colour_bar.set_scale(
                rendered.layer.colour_map(rendered.display.colours), rendered.scale, _dimming_of(rendered.layer)
            )
        if self._rough_sizes:
            del self._rough_sizes[0]
            self._draw()
        else:
            self._close_up.refine(rendered, canvas.picture)
        self.drawn.emit()

    def _nudge(self, down: int, across: int) -> None:
        if scene := self._session.scene:
            view = self._view.canvas.view_box.viewRect()
            row, col = self._session.picked or (int(view.center().y()), int(view.center().x()))
            row, col = min(max(row + down, 0), scene.rows - 1), min(max(col + across, 0), scene.cols - 1)
            self._session.hover(None)
            self._session.pick(row, col)
            if not view.contains(col + 0.5, row + 0.5):
                self._view.canvas.go_to(row, col)

    def _mark_pixel(self) -> None:
        self._view.canvas.mark_pixel(self._session.picked)


def _dimming_of(layer: Layer) -> tuple[str, float, Floats] | None:
    by = layer.dimming
    return (by.names[0], by.limits[1], brightness_of(np.linspace(0, 1, 16), 1)) if by and by.limits else None
