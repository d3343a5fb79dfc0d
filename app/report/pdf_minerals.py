"""The report's pages for mineral maps: how much of each mineral there is, how sure that is, and the evidence."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from reportlab.lib.units import inch

from app.model.mineral_maps import CLASS_MAPS, FEATURES
from app.model.result import Planes, Result, Table
from app.model.share_ranges import share_text
from app.report import pictures, summary
from app.report.contents import Report
from app.report.pdf_pages import Pages
from app.report.pictures import UNLISTED, Line, PlotPicture

MOST_IN_BRIEF, MOST_PLOTTED = 14, 30
OF_MINERAL_MAP = "White is ground without a clear fit, vegetation, water, shade or no data."
OF_TABLE = (
    "Fit is the share of a pixel's absorptions that the reference explains, and depth is that of the main one. "
    "Confidence runs from 0 to 1, and is under a half where another mineral fits about as well. Each is a mean."
)
OF_PLOTS = "Black is the mean of each class's pixels, with the continuum removed, and colour is its reference spectrum."


def _maps_of(result: Result) -> Iterator[tuple[Planes, Table]]:
    """Yield each map on which something was found, with its table."""
    tables = {each.key: each for each in result.tables}
    for planes in filter(None, map(result.part, CLASS_MAPS.values())):
        if planes.classes and (areas := tables.get(f"{planes.key}_areas")):
            yield planes, areas


def minerals_in_brief(pages: Pages, report: Report) -> None:
    """List the largest classes of the main map, with their shares and areas."""
    for planes, areas in list(_maps_of(report.result))[:1]:
        counts = np.array([row[1] for row in areas.rows[:MOST_IN_BRIEF]], float)
        columns = {
            planes.title: [name for name, _ in planes.classes[:MOST_IN_BRIEF]],
            "Share of the image": list(map(share_text, counts / report.result.figures["pixels"])),
        }
        if each_pixel := report.pixel_area_m2:
            unit, size = summary.area_unit(each_pixel * report.result.figures["pixels"])
            columns[f"Area ({unit})"] = list(map(summary.amount, counts * each_pixel / size))
        more = len(planes.classes) - len(counts)
        caption = f"The map has {more} more, each smaller than these." * bool(more)
        rows = list(zip(*columns.values(), strict=True))
        pages.table(list(columns), rows, [colour for _, colour in planes.classes], caption)


def mineral_pages(pages: Pages, report: Report) -> Result:
    """Lay out what follows the main map, and return the result with only the parts that are still to be shown."""
    result = report.result
    for number, (planes, areas) in enumerate(_maps_of(result)):
        pages.heading(planes.title if number else f"{planes.title}: how sure, and why")
        if number:
            (picture,) = pictures.plane_pictures(planes, result, report.scene)
            pages.pictures([replace(report.to_scale(picture), title="")], 5 * inch, caption=OF_MINERAL_MAP)
        pages.table(areas.headings, areas.text_rows, [colour for _, colour in planes.classes], OF_TABLE)
        _evidence(pages, planes, next(each for each in result.tables if each.key == FEATURES))
    shown = {FEATURES, *(f"{key}_areas" for key in CLASS_MAPS.values())}
    return replace(
        result,
        planes=tuple(each for each in result.planes if each.key not in CLASS_MAPS.values()),
        tables=tuple(each for each in result.tables if each.key not in shown),
        title="Fit, depth and confidence",
    )


def _evidence(pages: Pages, planes: Planes, features: Table) -> None:
    plots = []
    for name, colour in planes.classes[:MOST_PLOTTED]:
        x, mean, reference = np.array([row[2:] for row in features.rows if row[:2] == (planes.key, name)], float).T
        plots.append(
            PlotPicture(name, "", "", [Line(UNLISTED, x, reference, colour), Line("", x, mean, "black", ".-")])
        )
    pages.subheading(f"{planes.title}: the evidence")
    pages.introduction(
        f"{OF_PLOTS} Wavelengths are in nm."
        + f" Only the largest {len(plots)} are drawn." * (len(plots) < len(planes.classes))
    )
    pages.pictures(plots, 1.25 * inch, [1] * 3, small=True)
