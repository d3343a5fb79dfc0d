"""The report's tables of cover within ROIs and districts."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np
from reportlab.lib.units import inch

from algorithms.arrays import Floats
from app.engine.districts import OF_DISTRICTS, ranges_within, reaches_of
from app.engine.roi_measures import HECTARE, classes_in
from app.model.district_tables import DISTRICTS_TABLE
from app.model.notice import texts_of
from app.model.result import Result
from app.model.share_ranges import covers_of, range_text
from app.report import pictures, summary
from app.report.contents import Report
from app.report.limits import for_client
from app.report.pdf_pages import GREY, Pages

MOST_LISTED = 200
MOST_ACROSS = 5
"""With more classes than this, and fewer places, the classes go down the page."""


class _Place(NamedTuple):
    name: str
    colour: str | None
    pixels: float
    area_m2: float | None
    shares: Floats | None
    ranges: Floats | None


def districts(pages: Pages, report: Report) -> None:
    """Give the cover in each ROI, and in each district that is not one of those."""
    if rois := report.rois[:MOST_LISTED]:
        pages.heading("Cover in the marked areas" if _columns(report) else "The marked areas")
        picture = pictures.rois_picture([each.roi for each in rois], report.scene)
        pages.pictures([report.to_scale(picture)], 4 * inch)
        places = [
            _Place(f"{at}. {it.roi.name}", it.roi.colour, it.pixels, report.area_of(it), it.fractions, it.ranges)
            for at, it in enumerate(report.rois, 1)
        ]
        _tables(pages, "Marked area", places, _columns(report))
    given = {(each.roi.name, round(each.extent)) for each in report.rois if _columns(report)}
    for result in report.districts:
        if places := [each for each in _places_of(result, report) if (each.name, round(each.pixels)) not in given]:
            pages.heading("Cover by district")
            count = len(result.figures["names"])
            columns = {at: name for at, name in _columns(report).items() if at < count}
            _tables(pages, "District", places, columns or dict(enumerate(result.figures["names"])))
            said = {OF_DISTRICTS, *texts_of(report.result.all_notices)}
            for text in for_client([each for each in texts_of(result.notices) if each not in said]):
                pages.paragraph(text, colour=GREY)


def districts_alone(pages: Pages, report: Report) -> None:
    """Give the tables of a result that is itself one of districts, and whose map is not at hand."""
    if places := _places_of(report.result, report):
        _tables(pages, "District", places, dict(enumerate(report.result.figures["names"])))


def _columns(report: Report) -> dict[int, str]:
    """Name the mapped covers by their places, in the order of the first page."""
    if not (mapped := report.labelled.covers):
        return dict(enumerate(classes_in(report.result)))
    return {at: mapped[at].name for at in summary.by_falling_cover(report) if at < len(mapped)}


def _places_of(result: Result, report: Report) -> list[_Place]:
    """Read a table of districts, which ends with each class's percent and the two ends of its range."""
    places = []
    for table in (each for each in result.tables if each.key == DISTRICTS_TABLE):
        for name, *cells in table.rows:
            values = np.array(cells, float)
            shares = values[-3 * len(result.figures["names"]) :].reshape(-1, 3) / 100
            area = values[1] * HECTARE if report.scene.pixel_area_m2 else values[0] * (report.pixel_area_m2 or 0)
            ranges = shares[:, 1:]
            if report.estimate and report.covers:  # which may be later than the table
                reaches = reaches_of(
                    *(covers_of(report.result, check)[: len(shares)] for check in (None, report.estimate))
                )
                ranges = ranges_within(shares[None, :, 0], values[:1], reaches)[0]
            places.append(_Place(str(name), None, values[0], area, shares[:, 0], ranges))
    return places


def _tables(pages: Pages, kind: str, places: Sequence[_Place], columns: dict[int, str]) -> None:
    listed = places[:MOST_LISTED]
    areas, colours = [each.area_m2 or 0 for each in listed], [each.colour for each in listed]
    unit, size = summary.area_unit(max(areas))
    extent = f"{'Mapped area' if columns else 'Area'} ({unit})" if any(areas) else "Pixels"
    said = [f"{OF_DISTRICTS} They leave out any part that is masked or has no data."] * bool(columns)
    if len(listed) < len(places):
        said.append(f"These are the first {len(listed)} of {len(places):,}. The exported tables have them all.")
    of_ranges = ", with their ranges" * any(each.ranges is not None for each in listed)
    if said:
        pages.introduction(" ".join(said))
    kinds = [True] * bool(columns and any(areas)) + [False]
    for in_areas in kinds:
        rows = [
            [
                place.name,
                summary.amount(area / size) if any(areas) else f"{place.pixels:,.0f}",
                *(_cover_in(place, at, area / size if in_areas else None) for at in columns),
            ]
            for place, area in zip(listed, areas, strict=True)
        ]
        if columns:
            pages.subheading((f"As areas in {unit}" if in_areas else "As shares") + of_ranges)
        headings = [kind, extent, *columns.values()]
        if len(columns) > max(len(rows), MOST_ACROSS):
            top, *turned = zip(headings, *rows, strict=True)
            pages.table(top, [[cell.replace("\n", " ") for cell in row] for row in turned])
        else:
            pages.table(headings, rows, colours)


def _cover_in(place: _Place, at: int, whole: float | None) -> str:
    """Write one of its covers above any range, as a share or else as an amount of that whole."""
    if place.shares is None or not isfinite(share := place.shares[at]):
        return "–"
    text = f"{share:.1%}" if whole is None else summary.amount(max(share, 0) * whole)
    if place.ranges is None or at >= len(place.ranges):
        return text
    ends = place.ranges[at].tolist()
    return f"{text}\n({range_text(*ends) if whole is None else summary.span(ends, whole)})"
