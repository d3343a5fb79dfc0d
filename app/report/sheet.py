"""One picture of a result: its maps over its endmember spectra."""

from math import ceil
from pathlib import Path

from matplotlib.figure import Figure

from app.model.result import UNCERTAINTY, Result
from app.model.scene import Scene
from app.report.drawing import Size, aspect_of, draw, draw_grid, house_style, rendered
from app.report.facts import caution_of
from app.report.fonts import dress
from app.report.pictures import PAGE_PIXELS, before_and_after, curve_picture, plane_pictures, spectra_picture, to_scale

WIDTH_INCHES, PLOT_INCHES = 11.0, 3.2


def write_sheet(path: Path, result: Result, scene: Scene, pixel_metres: float | None = None) -> None:
    plots = (
        [spectra_picture(result, scene)]
        if result.endmembers
        else [curve_picture(curve, result) for curve in result.curves]
    )
    maps = before_and_after(result, scene) + [
        picture
        for planes in result.planes
        if not result.endmembers or not (planes.classes or planes.key == UNCERTAINTY)
        for picture in plane_pictures(planes, result, scene, PAGE_PIXELS)
    ]
    maps = [to_scale(each, scene, pixel_metres) for each in maps]
    if not maps:
        path.write_bytes(
            rendered(plots, f"{scene.name}: {result.title}" if len(plots) > 1 else plots[0].title, Size(dpi=150), "png")
        )
        return
    columns = 2 if len(maps) < 3 else 3 if len(maps) in (3, 5, 6, 9) else 4
    maps_height = ceil(len(maps) / columns) * (0.8 * WIDTH_INCHES / columns * aspect_of(maps[0]) + 0.35)
    with house_style():
        figure = Figure((WIDTH_INCHES, maps_height + PLOT_INCHES + 0.4), layout="constrained")
        figure.suptitle(f"{scene.name}: {result.title}", fontsize=13)
        if caution := caution_of(result):
            figure.supxlabel(caution, fontsize=9)
        top, bottom = figure.subfigures(2, height_ratios=[maps_height, PLOT_INCHES], squeeze=False).ravel()
        draw_grid(top, maps, columns)
        for plot in plots[:1]:
            draw(bottom.subplots(), plot)
        dress(figure)
        figure.savefig(path, dpi=150)
