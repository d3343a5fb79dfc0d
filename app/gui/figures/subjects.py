"""What the window has on show, as subjects for a figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from app.engine.sampling import overview_grid
from app.gui.base.session import Session
from app.gui.image import PRINT_PIXELS, ImageController, Layer, render
from app.gui.scatter import ScatterController, paint_cloud
from app.gui.spectra import SpectraController
from app.model.bands import band_label
from app.model.result import Result, Table
from app.model.scene import Scene
from app.report import pictures
from app.report.pictures import Line, Picture, PlotPicture
from widgets.parts.scatter.simplex_item import edges_of
from widgets.views.analysis.convergence_view import ConvergenceView
from widgets.views.image.image_view import RGB, Display, ImageView
from widgets.views.scatter.scatter_view import ScatterView
from widgets.views.spectra.spectra_view import SpectraView

MATPLOTLIB_NAMES = {"grey": "gray", "CET-D1": "coolwarm"}
Y_LABELS = {"plain": "Value", "stacked": "Stacked", "normalised": "Normalised", "continuum": "Continuum removed"}
CLOUD_CELLS = 300


class DrawableViews(Protocol):
    """Those that can become a figure."""

    image: ImageView
    spectra: SpectraView
    scatter: ScatterView
    convergence: ConvergenceView


@dataclass(frozen=True)
class Subject:
    name: str
    title: str
    make: Callable[[], Sequence[Picture]]
    """For a worker to call."""


def subjects_of(
    session: Session,
    views: DrawableViews,
    image: ImageController,
    spectra: SpectraController,
    scatter: ScatterController,
) -> list[Subject]:
    scene, result, subjects = session.scene, session.result, []
    assert scene is not None
    if image.layer:
        layer, display = image.layer, views.image.display
        title = (
            (scene.name if layer.key[1] is None else layer.title)
            if display.colours == RGB
            else band_label(layer.source, display.band)
        )
        subjects.append(Subject("The image, as shown", title, partial(_as_shown, scene, layer, display, result)))
    for planes in result.planes if result else ():
        assert result is not None
        subjects.append(Subject(planes.title, planes.title, partial(pictures.plane_pictures, planes, result, scene)))
    tables = [table for table in result.tables if table.places] if result else []
    subjects += [Subject(table.title, table.title, partial(_places, table, scene)) for table in tables]
    plots = [_spectra(views, spectra), _scatter(views, scatter), pictures.path_picture(result) if result else None]
    plots += map(pictures.curve_picture, result.curves if result else ())
    plots += [
        PlotPicture(f"{name} by iteration", "Iteration", name, [Line("", views.convergence.latest[0], values)])
        for name, values in views.convergence.latest[1].items()
    ]
    return subjects + [Subject(plot.title, plot.title, partial(list, [plot])) for plot in plots if plot]


def _places(table: Table, scene: Scene) -> list[Picture]:
    return [pictures.places_picture(table, scene)]


def _as_shown(scene: Scene, layer: Layer, display: Display, result: Result | None) -> list[Picture]:
    if layer.classes:
        classes = layer.source.cube.read(slice(None), slice(None), np.array([0]))[:, :, 0]
        return [pictures.placed("", classes, scene, classes=layer.classes)]
    rendered = render(layer, display, PRINT_PIXELS)
    colours, knots = rendered.picture, rendered.scale
    if layer.dimming and result and (planes := result.part(layer.key[1] or "")):
        (picture,) = pictures.plane_pictures(planes, result, scene)
        return [replace(picture, knots=knots, colour_map=MATPLOTLIB_NAMES.get(display.colours, display.colours))]
    if knots is None:
        return [pictures.placed("", colours, scene)]
    values = layer.source.read(*overview_grid(scene, pictures.MOST_PIXELS), [display.band])[:, :, 0]
    return [
        pictures.placed(
            "", values, scene, knots=knots, colour_map=MATPLOTLIB_NAMES.get(display.colours, display.colours)
        )
    ]


def _spectra(views: DrawableViews, spectra: SpectraController) -> PlotPicture | None:
    drawn = views.spectra.item
    lines = [
        Line(trace.name, drawn.axis, trace.values, trace.colour, "--" if trace.dashed else "-", trace.shaded)
        for trace in drawn.traces
        if trace.key != "hovered"
    ]
    return PlotPicture("Spectra", spectra.axis[1], Y_LABELS[views.spectra.form.currentData()], lines) if lines else None


def _scatter(views: DrawableViews, scatter: ScatterController) -> PlotPicture | None:
    cloud, extent, vertices = scatter.axes.cloud, views.scatter.extent, views.scatter.simplex.vertices
    if cloud is None or scatter.plane.shape[1] != len(cloud.labels):
        return None
    shape = (max(round(CLOUD_CELLS * (extent[3] - extent[2]) / (extent[1] - extent[0])), 1), CLOUD_CELLS)
    backdrop = paint_cloud(cloud.points, scatter.plane, extent, shape, "#000000", scatter.groups)
    edges = [
        Line("", np.array([a.x, b.x]), np.array([a.y, b.y]), a.group or b.group or "#777777")
        for a, b in edges_of(vertices)
    ]
    edges += [Line("", x, y, each.colour) for each in vertices for x, y in each.outlines]
    for each in vertices:
        edges += [Line("", np.array([each.x, x]), np.array([each.y, y]), each.colour, ":") for x, y in each.variants]
        edges += [Line("", np.array([x]), np.array([y]), each.colour, ".") for x, y in each.variants]
    corners = [Line(each.name, np.array([each.x]), np.array([each.y]), each.colour, "o") for each in vertices]
    x_label, y_label = (
        cloud.labels[np.abs(axis).argmax()] if np.abs(axis).max() > 0.999 else "" for axis in scatter.plane
    )
    return PlotPicture("Scatter", x_label, y_label, edges + corners, (backdrop, extent))
