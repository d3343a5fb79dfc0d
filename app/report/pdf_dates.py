"""The report's pages for a comparison of dates: what changed, or cover over time."""

from dataclasses import replace

import numpy as np
from reportlab.lib.units import inch

from algorithms.arrays import evenly_chosen
from app.model.changes import AREAS, BY_MATERIAL, DIFFERENCE, LARGEST, TRANSITIONS, WHOLE_SCENE
from app.model.result import CHANGED, Result, Table
from app.report import pictures
from app.report.contents import Report
from app.report.pdf_pages import Pages

MOST_DATES_SHOWN = 12
OF_CHANGE = (
    "Lost and gained are as mapped. They count the part of each changed pixel that a material lost or gained, so they "
    "add up to less than the area that changed."
)
OF_CHANGE_MAP = "Any white ground is missing from one of the dates."


def dates_in_brief(pages: Pages, report: Report) -> None:
    """Give what each material lost and gained, or else the cover over time above the dates."""
    result = report.result
    if result.part(CHANGED):
        table = next(each for each in result.tables if each.key == BY_MATERIAL)
        rows = [row[1:] for row in table.text_rows if row[0] == WHOLE_SCENE]
        pages.table(table.headings[1:], rows, caption=OF_CHANGE)
        return
    pages.pictures([pictures.curve_picture(result.curves[0], result)], 2.6 * inch)
    dates = pictures.date_pictures(result, report.scene)
    shown = [report.to_scale(dates[at]) for at in evenly_chosen(np.arange(len(dates)), MOST_DATES_SHOWN)]
    pages.pictures(shown, 2 * inch, [1] * (3 if len(shown) < 7 else 4), small=True)


def rest_of_dates(result: Result) -> Result:
    """Leave out what the first page has shown, and the fractions of all but the first and last of a series."""
    if result.part(CHANGED) is None:
        ends = (result.planes[0], result.planes[-1])
        return replace(result, planes=ends, curves=result.curves[1:], tables=tuple(map(_by_date, result.tables)))
    tables = {each.key: each for each in result.tables}
    largest, flows = tables[LARGEST], tables[TRANSITIONS]
    position = ("Longitude", "Latitude") if "Latitude" in largest.headings else ("Row", "Col")
    shown = [largest.with_columns((*largest.headings[:4], *position))] * bool(largest.rows)
    if len(tables[AREAS].rows) > 1:
        shown += [tables[AREAS], tables[BY_MATERIAL], flows]
    elif flows.rows:
        shown.insert(0, flows.with_columns(flows.headings[1:]))
    planes = sorted((each for each in result.planes if each.key != CHANGED), key=lambda each: each.key != DIFFERENCE)
    return replace(result, planes=tuple(planes), tables=tuple(shown))


def _by_date(table: Table) -> Table:
    """Put the date in the first column, which is the one that each part of a wide table repeats."""
    has_districts = len({row[0] for row in table.rows}) > 1
    rows = tuple((f"{where}, {date}" if has_districts else date, *rest) for where, date, *rest in table.rows)
    return replace(table, title="Cover on each date", headings=table.headings[1:], rows=rows)
