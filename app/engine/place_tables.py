"""Tables of places that a map was taught at: its examples, and its plots with what the other plots gave them."""

from collections.abc import Sequence
from math import isfinite

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from app.formats.rois.point_tables import map_positions, read_points
from app.formats.rois.rasters import title_of
from app.model.endmembers import EndmemberSet
from app.model.result import Result, Table
from app.model.scene import Scene

Cell = str | int | float | None
CLASS, HELD_OUT, TAUGHT_PLOTS = "Class", "Held out", "taught_plots"
BY_PLOTS_TITLE = "Fractions as plots taught them"
"""An exported raster keeps its title, so a check knows this of it wherever it is moved."""


def cells_of(values: Floats) -> list[Cell]:
    """Make a row or column of figures, with an empty cell for each that is unknown."""
    return [each if isfinite(each) else None for each in values.tolist()]


def table_of_places(
    key: str, title: str, scene: Scene, headings: Sequence[str], rows: Sequence[tuple[int, int, str, Sequence[Cell]]]
) -> Table:
    """Make a table that starts with each place on the grid, and on the map if the scene has one.

    Each of `rows` has a pixel's row and column, the colour of its mark, and a cell for each of `headings`.
    """
    on_map = map_positions(np.array([each[:2] for each in rows], float).reshape(-1, 2), scene)
    cells = tuple(
        (row, col, *(float(values[at]) for values in on_map.values()), *rest)
        for at, (row, col, _, rest) in enumerate(rows)
    )
    return Table(key, title, ("Row", "Col", *on_map, *headings), cells, tuple(each[:3] for each in rows))


def examples_table(classes: EndmemberSet, scene: Scene) -> list[Table]:
    """List the examples that are pixels, as a table that can be given as labels. Empty if there are none."""
    rows = [
        (row, col, member.colour, (member.name,))
        for member in classes
        for example in member.forms
        for row, col in example.pixels
    ]
    return [table_of_places("examples", "Examples", scene, (CLASS,), rows)] if rows else []


def taught_plots_table(model: FittedModel, classes: EndmemberSet, scene: Scene) -> list[Table]:
    """List each class at each plot that taught the model. Empty if none did."""
    if (lesson := model.plot_lesson) is None:
        return []
    plots, rows = lesson.plots, []
    for at in np.flatnonzero(plots.places >= 0):
        row, col = divmod(int(plots.places[at]), scene.cols)
        for member, known, found in zip(classes, plots.cover[at].tolist(), lesson.held_out[at].tolist(), strict=True):
            rows.append((row, col, member.colour, (member.name, None if np.isnan(known) else known, found)))
    headings = (CLASS, "Known", HELD_OUT)
    return [table_of_places(TAUGHT_PLOTS, "Plots that taught it", scene, headings, rows)] if rows else []


def held_out_in(result: Result, scene: Scene) -> dict[int, list[float]]:
    """By its pixel, give the fractions that each plot of a result was given by the other plots."""
    table = next((each for each in result.tables if each.key == TAUGHT_PLOTS), Table("", "", (), ()))
    places = [row * scene.cols + col for row, col, _ in table.places]
    return _by_place(places, [str(row[-1]) for row in table.rows], len(result.endmembers or ()))


def held_out_beside(raster: Scene) -> dict[int, list[float]] | None:
    """As `held_out_in`, for an export's raster, from the table in its folder. None if that table is lost."""
    if not any(BY_PLOTS_TITLE in title_of(file) for file in raster.source.files[:1]):
        return {}
    if not (path := raster.source.files[0].with_name(f"{TAUGHT_PLOTS}.csv")).is_file():
        return None
    features, grid = read_points(path, raster), (raster.rows, raster.cols)
    places = [
        next((int(at) for shape in each.shapes for at in shape.within(grid).positions(grid)), -1) for each in features
    ]
    try:
        return _by_place(places, [each.fields[HELD_OUT] for each in features], raster.bands)
    except (KeyError, ValueError):
        raise InputError(f"{path.name}, which lists the plots that taught {raster.name}, has been altered.") from None


def _by_place(places: Sequence[int], values: Sequence[str], classes: int) -> dict[int, list[float]]:
    """The table has a run of rows for each plot, with one for each class."""
    by_plot = np.array(values, float).reshape(-1, max(classes, 1))
    if (np.reshape(places, by_plot.shape) != np.array(places[:: by_plot.shape[1]])[:, None]).any():
        raise ValueError("its rows are out of order")
    return {
        place: fractions
        for place, fractions in zip(places[:: by_plot.shape[1]], by_plot.tolist(), strict=True)
        if place >= 0
    }
