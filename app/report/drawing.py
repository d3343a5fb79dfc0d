"""Draws pictures with matplotlib."""

import io
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from math import ceil
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, hsv_to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator, NullFormatter
from matplotlib.transforms import Affine2D, Bbox

from algorithms.transforms.stretch import HUES, brightness_of
from app.model.notice import Notice, doubt
from app.report.fonts import dress, letters_of, unprintable, width_of
from app.report.map_furniture import add_furniture, true_aspect
from app.report.pictures import MapPicture, Picture, PlotPicture, legend_entries

STYLE: Any = {
    "text.parse_math": False,
    "font.size": 8,
    "font.family": ["DejaVu Sans"],
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "endmix",
    "legend.frameon": False,
}
UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
"""Metadata that leaves out the time of writing, so that two equal runs give equal files."""
CM_PER_INCH = 2.54
SHORTEST_BAR, BAR_GAP = 0.7, 0.08
"""In inches: the least height of a scale of colours, and its distance from the map."""
LEGEND_STYLES = ((8, 0.45), (7, 0.45), (6, 0.55), (5, 0.65))
"""Sizes of type to try in turn, each with the share of a figure's width that the legend may take."""
MOST_LETTERS_NAMED = 12
LABEL_BACKING = {"boxstyle": "square,pad=0.15", "facecolor": "#202020", "alpha": 0.75, "linewidth": 0}
_drawing = threading.RLock()
colormaps.register(ListedColormap(hsv_to_rgb([(hue, 0.85, 1) for hue in np.linspace(0.72, 0, 255)]), HUES))


@dataclass(frozen=True)
class Size:
    width_cm: float = 16
    height_cm: float = 12
    dpi: float = 300


@contextmanager
def house_style() -> Iterator[None]:
    """matplotlib's settings are global, so one thread draws at a time. A missing glyph is not worth a warning."""
    with _drawing, rc_context(STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        yield


def wrapped(text: str, inches: float, size: float) -> str:
    """Break a name into lines of about that width, for a `size` in points."""
    width = width_of(text, size)
    return text if width <= inches else textwrap.fill(text, max(int(len(text) * inches / width), 4))


def rendered(
    pictures: Sequence[Picture],
    title: str,
    size: Size,
    file_format: str,
    tell: Callable[[Notice], object] = lambda notice: None,
) -> bytes:
    """One figure, of one picture or a grid of them."""
    with house_style():
        figure = Figure((size.width_cm / CM_PER_INCH, size.height_cm / CM_PER_INCH), layout="compressed")
        if len(pictures) == 1:
            draw(figure.subplots(), pictures[0], title, widest=0.8 * figure.get_figwidth())
        else:
            figure.suptitle(wrapped(title, figure.get_figwidth() - 0.3, 11), fontsize=11)
            draw_grid(figure, pictures, best_columns(pictures, size.width_cm / size.height_cm))
        file = io.BytesIO()
        dress(figure)
        figure.savefig(file, format=file_format, dpi=size.dpi, metadata=UNDATED.get(file_format))
    for notice in font_notices(letters_of(figure)) if file_format != "svg" else ():
        tell(notice)
    return file.getvalue()


def font_notices(letters: Iterable[str]) -> list[Notice]:
    lacking = unprintable(letters)
    text = (
        f"No font on this computer has letters such as {lacking[:MOST_LETTERS_NAMED]}, so they are drawn as boxes. "
        "Install one, such as Noto Sans CJK, and export again."
    )
    return [doubt(text)] * bool(lacking)


def aspect_of(picture: Picture) -> float:
    """Give the height over the width of a picture's place in a grid."""
    return float(np.clip(true_aspect(picture), 0.3, 2.5)) if isinstance(picture, MapPicture) else 0.6


def best_columns(pictures: Sequence[Picture], width_over_height: float) -> int:
    count, aspect = len(pictures), aspect_of(pictures[0]) * 0.85 + 0.1
    return max(
        range(1, count + 1), key=lambda columns: min(width_over_height / columns, 1 / ceil(count / columns) / aspect)
    )


def draw_grid(figure: Any, pictures: Sequence[Picture], columns: int, rows: int = 0) -> None:
    panels = figure.subplots(rows or ceil(len(pictures) / columns), columns, squeeze=False).ravel()
    for panel, picture in zip(panels, pictures, strict=False):
        draw(panel, picture, small=columns > 2, widest=0.85 * figure.bbox.width / figure.dpi / columns)
    for panel in panels[len(pictures) :]:
        panel.set_axis_off()


def draw(
    axes: Any,
    picture: Picture,
    title: str | None = None,
    *,
    small: bool = False,
    widest: float = 6,
    has_names: bool = True,
) -> None:
    """Draw a picture. A `small` map has no coordinates, and `widest` is the room for its title, in inches."""
    size = 7 if small else 9.5
    if title := picture.title if title is None else title:
        axes.set_title(wrapped(title, widest, size), size=size, pad=9)
    named = _draw_plot(axes, picture) if isinstance(picture, PlotPicture) else _draw_map(axes, picture, small)
    if small:
        axes.tick_params(labelsize=7)
    if named and has_names:
        _legend(axes, *zip(*named, strict=True))


def _legend(axes: Any, handles: Sequence[Any], names: Sequence[str]) -> None:
    """List whole names beside the axes, in the largest type that leaves those most of the figure."""
    width, height = axes.figure.bbox.size / axes.figure.dpi
    for (size, share), columns in product(LEGEND_STYLES, (1, 2, 3)):
        shown = [wrapped(name, max(share * width / columns - size / 24, 0.5), size) for name in names]
        if sum(1.2 * name.count("\n") + 1.5 for name in shown) * size / 72 / columns < height - 0.8:
            break
    style = {"fontsize": size, "ncols": columns, "handlelength": 1.4, "labelspacing": 0.4, "columnspacing": 1}
    axes.legend(handles, shown, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0, **style)


def _draw_plot(axes: Any, picture: PlotPicture) -> list[tuple[Any, str]]:
    """Draw it, and return the mark and the name of each entry of its legend."""
    if picture.backdrop:
        axes.imshow(picture.backdrop[0], extent=picture.backdrop[1], origin="lower")
        axes.set(xticks=[], yticks=[], autoscale_on=False)
    named, stacked = [], np.zeros(1)
    for line in picture.lines:
        if picture.bar_width:
            drawn = axes.bar(line.x, line.y, picture.bar_width, stacked, color=line.colour)
            stacked = stacked + np.nan_to_num(line.y)
        else:
            (drawn,) = axes.plot(
                line.x, line.y, line.style, color=line.colour or "black", linewidth=1.2 if line.name else 0.7
            )
            if picture.is_square and not line.name:
                drawn.set(markersize=3.5, alpha=0.65, markeredgewidth=0)
        if line.shaded is not None:
            axes.fill_between(line.x, *line.shaded, color=drawn.get_color(), alpha=0.18, linewidth=0)
        named += [(drawn, line.name)] * bool(line.name.strip())
    for first, last in picture.spans:
        if first == last:
            axes.axvline(first, color="#777777", linewidth=0.6, linestyle=":")
        else:
            axes.axvspan(first, last, 0, 0.03, color="#999999", linewidth=0)
    if picture.lines and picture.lines[0].x.dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if picture.x_ticks:
        axes.set_xticks(*zip(*picture.x_ticks, strict=True))
    if picture.is_square:
        axes.set_aspect("equal")
    if picture.doubling_x:
        axes.set_xscale("log", base=2)
        axes.xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    if picture.logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    axes.set(xlabel=picture.x_label, ylabel=picture.y_label)
    axes.spines[["top", "right"]].set_visible(picture.backdrop is not None)
    return named


def _draw_map(axes: Any, picture: MapPicture, small: bool) -> list[tuple[Any, str]]:
    """Draw it, and return the mark and the name of each entry of its legend."""
    rows, cols = picture.values.shape[:2]
    values, style = picture.values, dict[str, Any]()
    if picture.classes:
        values = np.ma.masked_equal(values, 0)
        style = {
            "cmap": ListedColormap([colour for _, colour in picture.classes]),
            "vmin": 0.5,
            "vmax": len(picture.classes) + 0.5,
        }
    elif picture.knots is not None:
        values = np.interp(values, picture.knots, np.linspace(0, 1, len(picture.knots))).astype(np.float32)
        style = {"cmap": picture.colour_map, "vmin": 0, "vmax": 1}
        if picture.brightness:
            values, style = _dimmed(picture.colour_map, values, brightness_of(*picture.brightness[:2])), {}
    image = axes.imshow(values, extent=(0, cols, rows, 0), interpolation="nearest", **style)
    if picture.georeference:
        # The picture is turned onto the map's own axes, so that north is up whatever the grid's rotation.
        x0, x_per_col, x_per_row, y0, y_per_col, y_per_row = picture.georeference.transform
        image.set_transform(Affine2D.from_values(x_per_col, y_per_col, x_per_row, y_per_row, x0, y0) + axes.transData)
    window = picture.window or (0, cols, 0, rows)
    _draw_marks(axes, picture, image.get_transform(), window)
    add_furniture(axes, picture)
    if picture.rings:
        _draw_rings(axes, picture, small)
    if small or picture.georeference is None:
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
    if picture.title_colour:
        axes.add_patch(
            Rectangle((0, 1.005), 1, 0.018, transform=axes.transAxes, color=picture.title_colour, clip_on=False)
        )
    if picture.knots is not None and picture.brightness:
        _hue_legend(axes, picture, small)
    elif picture.knots is not None and not picture.classes:
        _colour_bar(axes, picture, small, 3 if small or rows < 0.5 * cols else 5)
    return [(Patch(color=colour), name) for name, colour in legend_entries(picture)]


def _draw_marks(axes: Any, picture: MapPicture, on_map: Any, window: tuple[float, float, float, float]) -> None:
    rows, cols = picture.values.shape[:2]
    if over := picture.over:
        colours = over.colours.copy()
        if over.up_to is not None:
            edge = round(over.up_to / cols * colours.shape[1])
            colours[:, slice(edge) if over.is_on_right else slice(edge, None), 3] = 0
            axes.plot([over.up_to] * 2, window[2:], color="white", linewidth=1.5, transform=on_map)
        axes.imshow(colours, extent=(0, cols, rows, 0), interpolation="nearest", alpha=over.opacity, transform=on_map)
        caption = wrapped(over.name, 2.5, 8) + ("" if over.up_to is not None else f", laid over at {over.opacity:.0%}")
        across, side = (0.88, "right") if over.is_on_right else (0.015, "left")
        axes.text(across, 0.985, caption, transform=axes.transAxes, ha=side, va="top", color="w", bbox=LABEL_BACKING)
    for area in (each for each in picture.areas if len(each.outline)):
        for colour, width in (("#202020", 2.2), (area.colour, 1.2)):
            lines = LineCollection(
                area.outline.reshape(-1, 2, 2).tolist(),
                colors=colour,
                linewidths=width,
                capstyle="projecting",
                transform=on_map,
            )
            axes.add_collection(lines, autolim=False)
        corners = area.outline[:, :2]
        seen = corners[((corners >= window[::2]) & (corners <= window[1::2])).all(axis=1)]
        if area.label and len(seen):
            x, y = seen[np.argmin(seen.sum(axis=1))]
            axes.annotate(
                area.label,
                (x, y),
                (3, -10),
                xycoords=on_map,
                textcoords="offset points",
                color="w",
                weight="bold",
                bbox=LABEL_BACKING,
                in_layout=False,
            )
    if picture.dots:
        x, y, fills = zip(*picture.dots, strict=True)
        axes.scatter(x, y, 16, fills, edgecolors="white", linewidths=0.6, transform=on_map, zorder=3)


def _dimmed(colour_map: str, hues: Any, brightness: Any) -> Any:
    colours = colormaps[colour_map](hues)
    colours[..., :3] *= brightness[..., None]
    return (255 * colours).astype(np.uint8)


def _beside(axes: Any, inches: float) -> Any:
    """Make axes of that width for a scale of colours. They keep clear of the map, whatever its shape and size."""

    def place(scale: Any, renderer: Any) -> Any:
        box, dpi = axes.bbox, axes.figure.dpi
        height = max(box.height, SHORTEST_BAR * dpi)
        beside = Bbox.from_bounds(box.x1 + BAR_GAP * dpi, box.y1 - height, inches * dpi, height)
        return beside.transformed(axes.figure.transSubfigure.inverted())

    scale = axes.inset_axes((1, 0, 0.1, 1))
    scale.set_axes_locator(place)
    scale.yaxis.set(ticks_position="right", label_position="right")
    return scale


def _hue_legend(axes: Any, picture: MapPicture, small: bool) -> None:
    assert picture.brightness and picture.knots is not None
    _, whole, name = picture.brightness
    hues, levels = np.mgrid[0:1:64j, 0:1:32j]
    legend = _beside(axes, 0.45)
    colours = _dimmed(picture.colour_map, hues, brightness_of(levels, 1))
    legend.imshow(colours, extent=(0, whole, *picture.knots[[0, -1]]), origin="lower", aspect="auto")
    legend.set_xlabel(wrapped(name, 0.9, 8), loc="left")
    legend.set_ylabel("" if small else picture.unit)
    legend.set_xticks([0, whole], ["0", f"{whole:.2g}"])
    legend.get_xticklabels()[0].set_horizontalalignment("left")


def _draw_rings(axes: Any, picture: MapPicture, small: bool) -> None:
    cols, rows, colours, labels = zip(*picture.rings, strict=True)
    places = list(
        map(picture.georeference.to_map, cols, rows) if picture.georeference else zip(cols, rows, strict=True)
    )
    outline = [withStroke(linewidth=2, foreground="black")]
    axes.set_autoscale_on(False)
    axes.scatter(*zip(*places, strict=True), 25 if small else 60, "none", edgecolors=colours, path_effects=outline)
    for place, label in zip(places, labels, strict=True):
        if label and not small:
            axes.annotate(label, place, (5, 4), textcoords="offset points", size=7, color="w", bbox=LABEL_BACKING)


def _colour_bar(axes: Any, picture: MapPicture, small: bool, most_steps: int) -> None:
    assert picture.knots is not None
    bar, knots = _beside(axes, 0.08 if small else 0.13), picture.knots
    bar.imshow(np.linspace(0, 1, 256)[:, None], picture.colour_map, extent=(0, 1, 0, 1), origin="lower", aspect="auto")
    steps = MaxNLocator(most_steps, steps=[1, 2, 5, 10], min_n_ticks=2).tick_values(knots[0], knots[-1])
    ticks = [tick for tick in steps if knots[0] <= tick <= knots[-1]]
    bar.set_yticks(np.interp(ticks, knots, np.linspace(0, 1, len(knots))), [f"{tick:.4g}" for tick in ticks])
    bar.set(xticks=[], ylabel="" if small else picture.unit)
    bar.tick_params(labelsize=7 if small else 8)
