"""What a figure shows, as plain values, and the pictures of a scene and of a result's parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats
from algorithms.polygons import outline_of
from algorithms.transforms.stretch import HUES, rgb_knots, stretch_knots, to_rgba
from app.engine.band_choice import BAND_ERRORS
from app.engine.preparation.contents import contents_of
from app.engine.sampling import overview_grid
from app.model.bands import band_axis, colour_bands, drawing_order, for_drawing, is_natural_colour
from app.model.endmembers import Endmember
from app.model.georeference import Georeference
from app.model.result import FRACTIONS, RESIDUAL, UNCERTAINTY, Curve, Planes, Result, Table
from app.model.roi import Pixels, Roi
from app.model.scene import Scene
from app.model.suggestions import marks_of

MOST_PLANES = 60
MOST_PIXELS = 4_000_000
PAGE_PIXELS = 1_000_000
"""Enough for a map on a page, where a report holds all of its maps in memory at once."""
MOST_RINGS, MOST_LABELS = 500, 20
BLUE_TO_RED = "RdBu_r"
UNLISTED = " "
"""The name of a line that is drawn as a named one is, but needs no legend."""


@dataclass(frozen=True, eq=False)
class MapPicture:
    title: str
    values: NDArray[Any]
    """(rows, cols) values or classes, or (rows, cols, 4) colours."""
    georeference: Georeference | None = None
    colour_map: str = "viridis"
    knots: Floats | None = None
    """The values at evenly spaced colours."""
    unit: str = ""
    classes: Sequence[tuple[str, str]] = ()
    title_colour: str | None = None
    rings: Sequence[tuple[float, float, str, str]] = ()
    """Each one's column and row among `values`, its colour and its label."""
    brightness: tuple[Floats, float, str] | None = None
    """Values that dim the colours, the one that leaves them whole, and what they are."""
    has_legend: bool = True
    areas: Sequence["Area"] = ()
    dots: Sequence[tuple[float, float, str]] = ()
    """Each one's column and row among `values`, and its colour."""
    over: "Overlay | None" = None
    window: tuple[float, float, float, float] | None = None
    """The left, right, top and bottom of the part to show, among `values`."""
    metres_per_value: float | None = None
    """The side of each of `values` on the ground, where only the analyst can say."""


@dataclass(frozen=True, eq=False)
class Area:
    colour: str
    label: str
    outline: Floats
    """(n, 4) segments, in columns and rows among a map's values."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """A second picture of the same ground."""

    name: str
    colours: NDArray[np.uint8]
    opacity: float = 1
    up_to: float | None = None
    """For a swipe, the column among the map's values at which it ends."""
    is_on_right: bool = False


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    x: Floats
    y: Floats
    colour: str | None = None
    style: str = "-"
    """As matplotlib writes them, such as `--` or `o`."""
    shaded: Floats | None = None
    """(2, N): the lower and the upper edge of a band about it."""


@dataclass(frozen=True, eq=False)
class PlotPicture:
    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    backdrop: tuple[NDArray[np.uint8], tuple[float, float, float, float]] | None = None
    """A picture under the lines, and its left, right, bottom and top."""
    logarithmic: bool = False
    doubling_x: bool = False
    """Whether each step along x is twice the last."""
    bar_width: float | None = None
    """With it, the lines are drawn as stacked bars."""
    is_square: bool = False
    """Whether a step is as long on one axis as on the other."""
    spans: Sequence[Sequence[float]] = ()
    """Stretches of the x axis to point out, each as its two ends."""
    x_ticks: Sequence[tuple[float, str]] = ()


Picture = MapPicture | PlotPicture


def legend_entries(picture: Picture) -> list[tuple[str, str]]:
    """List the names and colours that a picture's legend needs."""
    if isinstance(picture, MapPicture):
        return list(picture.classes) if picture.has_legend else []
    return [(each.name, each.colour or "#000000") for each in picture.lines if each.name.strip()]


def to_scale(picture: MapPicture, scene: Scene, pixel_metres: float | None) -> MapPicture:
    """Give a picture of a scene the pixel size that the analyst typed, for its scale bar."""
    if not pixel_metres or scene.pixel_area_m2:
        return picture
    return replace(picture, metres_per_value=pixel_metres * (1 if scene.swath else _step_of(picture.values, scene)))


def placed(title: str, values: NDArray[Any], scene: Scene, **style: Any) -> MapPicture:
    """`values` cover the scene's grid, perhaps at every few pixels. A swath is put on its map grid."""
    step, grid = _step_of(values, scene), scene.georeference
    if scene.swath:
        return MapPicture(title, scene.swath.on_map(values, step), scene.swath.grid, **style)
    return MapPicture(title, values, grid and grid.coarsened(step), **style)


def _step_of(values: NDArray[Any], scene: Scene) -> int:
    return int(-(-scene.cols // values.shape[1]))


def scene_picture(scene: Scene) -> MapPicture:
    bands = colour_bands(scene)
    channels = scene.read(*overview_grid(scene, MOST_PIXELS), bands)
    return placed(
        scene.name,
        to_rgba(channels, rgb_knots(channels, "natural" if is_natural_colour(scene, bands) else "2%")),
        scene,
    )


def ranked_points(result: Result) -> Table | None:
    """Give the places that a search for anomalies or targets found, if the result is one."""
    tables = () if result.endmembers else result.tables
    return next((each for each in tables if each.places and each.key == "points"), None)


def places_picture(table: Table, scene: Scene) -> MapPicture:
    """A table's points ringed on the scene. The first few carry their numbers, where the table has them."""
    picture, places = scene_picture(scene), table.places[:MOST_RINGS]
    centres = centres_on(picture, scene, [place[:2] for place in places])
    labelled = MOST_LABELS * table.numbers_its_places
    labels = (str(row[0]) * (at < labelled and isinstance(row[0], int)) for at, row in enumerate(table.rows))
    rings = [(x, y, place[2], label) for (y, x), place, label in zip(centres.tolist(), places, labels, strict=False)]
    return replace(picture, title=table.title, rings=rings)


def centres_on(picture: MapPicture, scene: Scene, pixels: Sequence[Sequence[float]]) -> Floats:
    """Where the scene's pixels lie among a picture's values, as rows and columns."""
    places = np.array(pixels, float).reshape(-1, 2)
    return scene.swath.map_pixels(places) + 0.5 if scene.swath else (places + 0.5) / _step_of(picture.values, scene)


def area_on(picture: MapPicture, scene: Scene, pixels: Pixels, colour: str, label: str = "") -> Area:
    if scene.swath:
        pixels = Pixels.of(scene.swath.on_map(pixels.mask((scene.rows, scene.cols))))
    outline = outline_of(pixels.patch) + [pixels.col, pixels.row] * 2
    return Area(colour, label, outline / (1 if scene.swath else _step_of(picture.values, scene)))


def rois_picture(rois: Sequence[Roi], scene: Scene) -> MapPicture:
    picture = scene_picture(scene)
    areas = [area_on(picture, scene, roi.pixels, roi.colour, str(number)) for number, roi in enumerate(rois, 1)]
    return replace(picture, title="", areas=areas)


def before_and_after(result: Result, scene: Scene) -> list[MapPicture]:
    """Empty unless the result made its scene."""
    before = [scene_picture(each.as_scene(scene)) for each in result.companions if each.is_before]
    return [*before, replace(scene_picture(scene), title=result.product_key.capitalize())] if result.product_key else []


def date_pictures(result: Result, scene: Scene) -> list[MapPicture]:
    """The scene and its other dates in order of time, under one stretch so that like ground looks alike."""
    if not result.other_dates:
        return []
    grid, figures = overview_grid(scene, PAGE_PIXELS // len(result.other_dates)), result.figures
    shared = result.bands_of_every_date
    bands = colour_bands(scene.on_only(shared) if len(shared) else scene)
    knots = rgb_knots(scene.read(*grid, bands), "natural" if is_natural_colour(scene, bands) else "2%")
    dates = [(each.name, each.as_scene(scene)) for each in result.other_dates]
    own = figures["own_date"]
    dates.insert(figures["dates"].index(own) if own in figures["dates"] else 0, (own, scene))
    return [placed(name, to_rgba(each.read(*grid, bands), knots), scene) for name, each in dates]


def _colour_map_of(planes: Planes) -> str:
    if planes.key in (RESIDUAL, UNCERTAINTY):
        return "magma"
    return BLUE_TO_RED if planes.is_signed else "viridis" + "_r" * planes.low_is_best


def plane_pictures(planes: Planes, result: Result, scene: Scene, pixels: int = MOST_PIXELS) -> list[MapPicture]:
    pictures, are_fractions = [], planes.key == FRACTIONS and result.endmembers
    if planes.wavelengths_nm:
        return [replace(scene_picture(planes.as_scene(scene)), title=planes.title)]
    shown = dict(zip(result.endmembers.names, result.shown_names, strict=True)) if result.endmembers else {}
    classes = [(shown.get(name, name), colour) for name, colour in planes.classes]
    for at, name in enumerate(shown.get(each, each) for each in planes.names[:MOST_PLANES]):
        values = np.array(planes.data[at][overview_grid(scene, pixels)])
        style: dict[str, Any] = {"classes": classes}
        if not planes.classes:
            knots = stretch_knots(values, "0.5%", planes.limits)
            style = {
                "knots": knots * [0, 1] if planes.key in (RESIDUAL, UNCERTAINTY) else knots,
                "colour_map": _colour_map_of(planes),
                "unit": "Fraction" if are_fractions else "± fraction" if planes.key == UNCERTAINTY else "",
                "title_colour": result.endmembers.colours[at] if are_fractions and result.endmembers else None,
            }
        if (dimming := result.part(planes.dimmed_by)) and dimming.limits:
            levels = placed("", np.array(dimming.data[0][overview_grid(scene, pixels)]), scene).values
            style |= {"colour_map": HUES, "unit": name, "brightness": (levels, dimming.limits[1], dimming.names[0])}
        pictures.append(placed(name, values, scene, **style))
    return pictures


def spectra_picture(result: Result, scene: Scene) -> PlotPicture:
    (axis, label), order = band_axis(scene), drawing_order(scene)
    x = for_drawing(axis, order)
    lines = [
        Line(
            each.name,
            x,
            for_drawing(each.spectrum, order),
            each.colour,
            shaded=None if (edges := _edges_of(each)) is None else for_drawing(edges, order),
        )
        for each in (result.as_shown(result.endmembers) if result.endmembers else ())
    ]
    contents = contents_of(scene)
    return PlotPicture(
        "The materials' spectra", label, "Value" if contents.quantity == "unknown" else contents.label, lines
    )


def material_picture(result: Result, at: int, scene: Scene) -> PlotPicture:
    """One material's spectrum over the others', with the places that its name rests on."""
    assert result.endmembers is not None
    every = spectra_picture(result, scene)
    others = [Line("", each.x, each.y, "#cfcfcf") for each in every.lines if each is not every.lines[at]]
    marks = marks_of(result.suggestions.get(result.endmembers.ids[at], {})) if "nm" in every.x_label else ()
    return replace(every, lines=[*others, replace(every.lines[at], name=UNLISTED)], spans=marks)


def _edges_of(member: Endmember) -> Floats | None:
    if member.variants or member.spread is None:
        return member.envelope
    return np.array([member.spectrum - member.spread, member.spectrum + member.spread])


def path_picture(result: Result) -> PlotPicture | None:
    if result.path is None:
        return None
    residuals, automatic = result.path.residuals, result.path.automatic_count
    counts = np.array(sorted(residuals))
    lines = [Line("", counts, np.array([residuals[count] for count in counts]), "#666666", ".-")]
    if automatic in residuals:
        lines.append(
            Line(
                f"Automatic count ({automatic})",
                np.array([automatic]),
                np.array([residuals[automatic]]),
                "#0072b2",
                "o",
            )
        )
    if (count := result.count_on_path) != automatic and count in residuals:
        lines.append(Line(f"Chosen count ({count})", np.array([count]), np.array([residuals[count]]), "#d55e00", "D"))
    return PlotPicture("Residual by number of materials", "Materials", "Least RMS residual", lines)


def curve_picture(curve: Curve, result: Result) -> PlotPicture:
    x = np.array(curve.x)
    if curve.style == "agreement":
        points = Line("", x, np.array(curve.series[0][1]), curve.series_colours[0], "o" if len(x) <= 500 else ".")
        diagonal = Line("1:1", np.array([0.0, 1.0]), np.array([0.0, 1.0]), "#666666", "--")
        return PlotPicture(curve.title, curve.x_label, curve.y_label, [points, diagonal], is_square=True)
    lines = [
        Line(
            name * (name != curve.y_label),
            x if (x % 1).any() else x.astype(int),
            np.array(values),
            colour,
            "o-" if curve.x_names else "-",
        )
        for (name, values), colour in zip(curve.series, curve.series_colours, strict=True)
    ]
    is_by_band_count = curve.key == BAND_ERRORS
    if is_by_band_count and result.endmembers and (kept := len(result.endmembers.kept_bands)) in x:
        lines.append(Line(f"Kept ({kept})", lines[0].x[x == kept], lines[0].y[x == kept], "#d55e00", "D"))
    return PlotPicture(
        curve.title,
        curve.x_label,
        curve.y_label,
        lines,
        logarithmic=curve.style == "logarithmic",
        doubling_x=is_by_band_count,
        x_ticks=curve.ticks,
        bar_width=curve.bar_width if curve.style == "bars" else None,
    )


def result_pictures(result: Result, scene: Scene) -> dict[str, Picture]:
    """Every figure of a result, by a name fit for a file."""
    pictures: dict[str, Picture] = {"scene": scene_picture(scene)}
    for before in before_and_after(result, scene)[:-1]:
        pictures["before"] = before
    pictures |= {f"date-{number}": each for number, each in enumerate(date_pictures(result, scene), 1)}
    for planes in result.planes:
        for number, picture in enumerate(plane_pictures(planes, result, scene), start=1):
            pictures[planes.key + f"-{number}" * (len(planes.names) > 1)] = picture
    pictures |= {table.key: places_picture(table, scene) for table in result.tables if table.places}
    pictures |= {curve.key: curve_picture(curve, result) for curve in result.curves}
    if result.endmembers:
        pictures["spectra"] = spectra_picture(result, scene)
    return pictures | ({"count": path} if (path := path_picture(result)) else {})
