"""Coordinates, a scale bar and a north arrow."""

from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from algorithms.arrays import Floats
from app.model.georeference import METRES_PER_DEGREE, Georeference
from app.report.pictures import MapPicture

ARROW_POINTS, INCHES_A_TICK, HALF_A_LABEL_INCHES = 20, 0.7, 0.22
BACKING = {"boxstyle": "square,pad=0.15", "facecolor": "white", "alpha": 0.85, "linewidth": 0}


def true_aspect(picture: MapPicture) -> float:
    """Give a map's height over its width, as it is drawn with north up."""
    x, y, shrink = _corners(picture)
    return float(np.ptp(y) / np.ptp(x) / shrink)


def _corners(picture: MapPicture) -> tuple[Floats, Floats, float]:
    """Give the x and y of the part to show, and how long a unit of x is beside one of y."""
    (rows, cols), placed = picture.values.shape[:2], picture.georeference
    window = picture.window or (0, cols, 0, rows)
    corners = [(col, row) for col in window[:2] for row in window[2:]]
    x, y = np.array([placed.to_map(*each) for each in corners] if placed else corners, float).T
    in_degrees = placed and placed.system is not None and placed.system.is_geographic
    return x, y, float(np.cos(np.radians(y.mean()))) if in_degrees else 1.0


def add_furniture(axes: Any, picture: MapPicture) -> None:
    """Frame a map, with whatever is known of its coordinates, its scale and its north."""
    (rows, cols), placed, typed = picture.values.shape[:2], picture.georeference, picture.metres_per_value
    x, y, shrink = _corners(picture)
    if placed is None:
        axes.set(xlim=(x.min(), x.max()), ylim=(y.max(), y.min()))
        if typed:
            _scale_bar(axes, typed)
        return
    system = placed.system
    in_degrees = system is not None and system.is_geographic
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), aspect=1 / shrink)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.tick_params(labelsize=6.5)
    axes.tick_params("y", labelrotation=90)
    width = min(axes.bbox.width, axes.bbox.height / true_aspect(picture)) / axes.figure.dpi
    for axis, inches in ((axes.xaxis, width), (axes.yaxis, width * true_aspect(picture))):
        locator = MaxNLocator(max(int(inches / INCHES_A_TICK), 1), min_n_ticks=1, steps=[1, 2, 5, 10])
        # A label at the very end would run into the other axis's, or into the heading.
        low, high = axis.get_view_interval()
        inset = (high - low) * min(HALF_A_LABEL_INCHES / inches, 0.25)
        low, high = low + inset, high - inset
        axis.set_ticks([tick for tick in locator.tick_values(low, high) if low <= tick <= high])
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    if system is None or not (in_degrees or system.is_projected):
        if typed:
            _scale_bar(axes, typed / np.hypot(placed.transform[1], placed.transform[4]))
        return
    code = placed.crs_name if (placed.crs_name or "").startswith("EPSG") else ""
    axes.set_xlabel(f"{'Longitude' if in_degrees else 'Easting'}{f' ({code})' * bool(code)}", fontsize=7)
    axes.set_ylabel("Latitude" if in_degrees else "Northing", fontsize=7)
    eastward = METRES_PER_DEGREE * shrink if in_degrees else placed.metres_per_unit(cols / 2, rows / 2)
    _scale_bar(axes, eastward)
    _north_arrow(axes, placed, rows, cols)


def _scale_bar(axes: Any, metres_per_unit: float) -> None:
    width, height = np.abs(axes.viewLim.size)
    room = 0.3 * width * metres_per_unit
    decade = 10 ** np.floor(np.log10(room))
    metres = max(step * decade for step in (1, 2, 5) if step * decade <= room)
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    bar = AnchoredSizeBar(
        axes.transData,
        metres / metres_per_unit,
        text,
        "lower left",
        0.3,
        0.5,
        size_vertical=height / 120,
        fontproperties={"size": 7},
    )
    bar.patch.set(alpha=0.85, linewidth=0)
    axes.add_artist(bar)


def _north_arrow(axes: Any, placed: Georeference, rows: int, cols: int) -> None:
    """True north, which on a polar grid is far from straight up."""
    from rasterio.warp import transform

    direction, centre = np.array([0.0, 1.0]), placed.longitude_latitude(cols / 2, rows / 2)
    if centre is not None and abs(centre[1]) < 89.9:
        step = np.diff(transform("EPSG:4326", placed.system, [centre[0]] * 2, [centre[1], centre[1] + 0.01])).ravel()
        direction = step / np.linalg.norm(step)
    tip = np.minimum(ARROW_POINTS * direction, 0) - (12, 8)  # from the corner, so that its tail is inside too
    halo = [withStroke(linewidth=2.5, foreground="white")]
    axes.annotate(
        "N",
        (1, 1),
        xytext=-ARROW_POINTS * direction,
        xycoords=offset_copy(axes.transAxes, axes.figure, tip[0], tip[1], units="points"),
        textcoords="offset points",
        ha="center",
        va="center",
        fontweight="bold",
        bbox=BACKING,
        annotation_clip=False,
        arrowprops={"arrowstyle": "-|>", "color": "black", "path_effects": halo, "shrinkA": 0, "shrinkB": 0},
    )
