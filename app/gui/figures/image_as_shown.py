"""The image as a figure, with all that lies over it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from app.engine.sampling import overview_grid
from app.gui.base.session import Session
from app.gui.image import PRINT_PIXELS, Layer, render
from app.model.colours import SELECTION_COLOUR
from app.model.result import Result
from app.model.roi import Pixels
from app.model.scene import Scene
from app.report import pictures
from app.report.pictures import MapPicture, Overlay, Picture
from widgets.views.image.image_view import Display, ImageView

MATPLOTLIB_NAMES = {"grey": "gray", "CET-D1": "coolwarm"}
MOST_LABELLED = 60
Shown = tuple[Layer, Display]


def image_as_shown(
    session: Session, view: ImageView, layer: Layer, second: Shown | None
) -> Callable[[], list[Picture]]:
    """Notes what is on show now, and gives what draws it, for a worker to call."""
    scene, result, canvas, display = session.scene, session.result, view.canvas, view.display
    assert scene is not None
    rois = [roi for roi in session.rois if roi.visible]
    selection, picked, marks, rings = session.selection, session.picked, canvas.marked, canvas.ringed
    seen, how, amount = canvas.view_box.viewRect(), view.comparison.currentData(), view.amount.value() / 100
    is_whole, other_name = canvas.fitted or scene.swath is not None, view.other_layer.currentText()
    is_on_right = canvas.upper.is_on_right

    def dressed(picture: MapPicture) -> MapPicture:
        scale = picture.values.shape[1] / scene.cols
        areas = [
            pictures.area_on(picture, scene, roi.pixels, roi.colour, roi.name * (len(rois) <= MOST_LABELLED))
            for roi in rois
        ]
        if selection is not None:
            areas.append(pictures.area_on(picture, scene, Pixels.of(selection), SELECTION_COLOUR))
        dots, ringed = (
            [
                (x, y, each[2])
                for (y, x), each in zip(
                    pictures.centres_on(picture, scene, [each[:2] for each in some]).tolist(), some, strict=True
                )
            ]
            for some in (marks, [*rings, (*picked, "#ffffff")] if picked else rings)
        )
        across, down = (
            np.clip([seen.left(), seen.right()], 0, scene.cols),
            np.clip([seen.top(), seen.bottom()], 0, scene.rows),
        )
        is_cut = not is_whole and np.ptp(across) and np.ptp(down)
        window = (across[0] * scale, across[1] * scale, down[0] * scale, down[1] * scale) if is_cut else None
        return replace(picture, areas=areas, dots=dots, rings=[(*each, "") for each in ringed], window=window)

    def draw() -> list[Picture]:
        picture = dressed(_plain(scene, layer, display, result))
        if second is None:
            return [picture]
        if how in ("beside", "flicker"):
            other = dressed(_plain(scene, *second, None))
            return [replace(picture, title=layer.title), replace(other, title=other_name)]
        colours = pictures.placed(
            "", render(*second, PRINT_PIXELS, layer if is_on_right else None).picture, scene
        ).values
        edge = np.clip((seen.left() + amount * seen.width()) / scene.cols, 0, 1) * picture.values.shape[1]
        over = Overlay(other_name, colours, up_to=edge) if how == "swipe" else Overlay(other_name, colours, amount)
        return [replace(picture, over=replace(over, is_on_right=is_on_right))]

    return draw


def _plain(scene: Scene, layer: Layer, display: Display, result: Result | None) -> MapPicture:
    if layer.classes:
        classes = layer.source.cube.read(slice(None), slice(None), np.array([0]))[:, :, 0]
        return pictures.placed("", classes, scene, classes=layer.classes)
    rendered = render(layer, display, PRINT_PIXELS)
    colour_map = layer.colour_map(MATPLOTLIB_NAMES.get(display.colours, display.colours))
    if layer.dimming and result and (planes := result.part(layer.key[1] or "")):
        (picture,) = pictures.plane_pictures(planes, result, scene)
        return replace(picture, knots=rendered.scale, colour_map=colour_map)
    if rendered.scale is None or layer.dimming:
        return pictures.placed("", rendered.picture, scene)
    values = layer.source.read(*overview_grid(scene, pictures.MOST_PIXELS), [display.band])[:, :, 0]
    return pictures.placed("", values, scene, knots=rendered.scale, colour_map=colour_map)
