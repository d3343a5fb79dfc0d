"""What the window has on show, as subjects for a figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from app.gui.analysis import ConvergenceController, DetailsController
from app.gui.base.session import Session
from app.gui.figures.image_as_shown import image_as_shown
from app.gui.image import ImageController, SecondLayerController
from app.gui.profile import ProfileController
from app.gui.scatter import ScatterController, paint_cloud, weight_of_points
from app.gui.spectra import SpectraController
from app.model.bands import band_label
from app.model.result import Curve, Table
from app.model.scene import Scene
from app.report import pictures
from app.report.pictures import Line, Picture, PlotPicture
from widgets.parts.scatter.simplex_item import edges_of
from widgets.views.image.image_view import RGB, ImageView

Y_LABELS = {"plain": "Value", "stacked": "Stacked", "normalised": "Normalised", "continuum": "Continuum removed"}
CLOUD_PIXELS = 600


class DrawableSides(Protocol):
    """The views beside the map that can become a figure."""

    @property
    def spectra(self) -> SpectraController: ...
    @property
    def scatter(self) -> ScatterController: ...
    @property
    def profile(self) -> ProfileController: ...
    @property
    def convergence(self) -> ConvergenceController: ...
    @property
    def details(self) -> DetailsController: ...


@dataclass(frozen=True)
class Subject:
    name: str
    title: str
    make: Callable[[], Sequence[Picture]]
    """For a worker to call."""


def subjects_of(
    session: Session, image_view: ImageView, image: ImageController, second: SecondLayerController, sides: DrawableSides
) -> list[Subject]:
    scene, result, subjects = session.scene, session.result, []
    assert scene is not None
    if image.layer:
        layer, display = image.layer, image_view.display
        title = (
            (scene.name if layer.key[1] is None else layer.title)
            if display.colours == RGB
            else band_label(layer.source, display.band)
        )
        subjects.append(Subject("The image, as shown", title, image_as_shown(session, image_view, layer, second.shown)))
    for planes in result.planes if result else ():
        assert result is not None
        subjects.append(Subject(planes.title, planes.title, partial(pictures.plane_pictures, planes, result, scene)))
    tables = [table for table in result.tables if table.places] if result else []
    subjects += [Subject(table.title, table.title, partial(_places, table, scene)) for table in tables]
    plots = [_spectra(sides.spectra), _scatter(sides.scatter), pictures.path_picture(result) if result else None]
    plots.append(sides.profile.picture)
    curves = (each for each in sides.details.view.parts.values() if isinstance(each, Curve))
    plots += (
        [pictures.curve_picture(each, result) for each in dict.fromkeys((*result.curves, *curves))] if result else []
    )
    if result and result.other_dates:
        subjects.append(Subject("The dates", "", partial(pictures.date_pictures, result, scene)))
    plots += [
        PlotPicture(f"{name} by iteration", "Iteration", name, [Line("", sides.convergence.view.latest[0], values)])
        for name, values in sides.convergence.view.latest[1].items()
    ]
    return subjects + [Subject(plot.title, plot.title, partial(list, [plot])) for plot in plots if plot]


def _places(table: Table, scene: Scene) -> list[Picture]:
    return [pictures.places_picture(table, scene)]


def _spectra(spectra: SpectraController) -> PlotPicture | None:
    drawn = spectra.view.item
    lines = [
        Line(trace.name, drawn.axis, trace.values, trace.colour, "--" if trace.dashed else "-", trace.shaded)
        for trace in drawn.traces
        if not str(trace.key).startswith("hovered")
    ]
    if spectra.view.range:
        inside = (drawn.axis >= spectra.view.range[0]) & (drawn.axis <= spectra.view.range[1])
        lines = [
            replace(each, x=np.where(inside, each.x, np.nan), y=np.where(inside, each.y, np.nan)) for each in lines
        ]
    return PlotPicture("Spectra", spectra.axis[1], Y_LABELS[spectra.view.form.currentData()], lines) if lines else None


def _scatter(scatter: ScatterController) -> PlotPicture | None:
    cloud, extent, vertices = scatter.axes.cloud, scatter.view.extent, scatter.view.simplex.vertices
    if cloud is None or scatter.plane.shape[1] != len(cloud.labels):
        return None
    size, faintest = weight_of_points(cloud.points.shape[1])
    cells = CLOUD_PIXELS // size
    shape = (max(round(cells * (extent[3] - extent[2]) / (extent[1] - extent[0])), 1), cells)
    backdrop = paint_cloud(cloud.points, scatter.plane, extent, shape, "#000000", scatter.groups, faintest)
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
