"""A report's tables, for a spreadsheet."""

from collections.abc import Sequence
from itertools import zip_longest

from app.engine.roi_measures import HECTARE, area_covered
from app.formats.delimited_text import Cell
from app.model.bands import band_axis
from app.model.ids_and_names import unused_name
from app.model.share_ranges import SHARE_RANGES
from app.report.contents import Report
from app.report.limits import GENERAL, area_limits, limits_of
from app.report.method_text import method_paragraphs

Rows = Sequence[Sequence[Cell]]


def sheets_of(report: Report) -> dict[str, Rows]:
    members, sheets = report.result.endmembers, dict[str, Rows]()
    if members:
        sheets["Cover"] = _cover(report)
    if report.rois:
        sheets["ROIs"] = _rois(report)
    if members:
        axis, label = band_axis(report.scene)
        sheets["Endmembers"] = [[label, *members.names], *zip(axis, *members.spectra, strict=True)]
    for result in (*report.results, *report.checks):
        for table in (*result.tables, *(curve.table for curve in result.curves)):
            sheets[unused_name(table.title, set(sheets))] = [table.headings, *table.rows]
    about = [[notice.level.capitalize(), notice.text] for notice in sorted(report.notices, key=lambda each: each.level)]
    sheets["Limits and method"] = [
        ["Scene", report.scene.name],
        *about,
        *(["Limit", text] for text in limits_of(report)[GENERAL]),
        *(["Method", text] for text in method_paragraphs(report)),
    ]
    return sheets


def _cover(report: Report) -> Rows:
    """With any doubts under it, since this is the sheet that gets copied."""
    result, each_pixel = report.result, report.pixel_area_m2
    names, _, covers = zip(*result.covers, strict=True)
    shares = {"Cover": covers}
    if ranges := result.figures.get(SHARE_RANGES):
        shares["Low"], shares["High"] = zip(*ranges, strict=True)
    columns = {f"{name} (%)": [100 * value for value in values] for name, values in shares.items()}
    if each_pixel:
        mapped = each_pixel * result.figures["pixels"]
        columns |= {
            f"{name.replace('Cover', 'Area')} (ha)": [area_covered(value, mapped) / HECTARE for value in values]
            for name, values in shares.items()
        }
    doubts = [[f"Doubt: {notice.text}"] for notice in report.notices if notice.is_doubt]
    doubts += [[text] for text in area_limits(report)]
    return [
        ["Material", *columns],
        *zip_longest(names, *columns.values()),  # unassigned ground has no range
        *[[]] * bool(doubts),
        *doubts,
    ]


def _rois(report: Report) -> Rows:
    names = [each.name for each in report.result.covers]
    has_areas, has_gaps = any(map(report.area_of, report.rois)), any(each.pixels_left_out for each in report.rois)
    headings = [*(f"{name} (%)" for name in names), *(f"{name} (ha)" for name in names if has_areas)]
    rows: list[Sequence[Cell]] = [["ROI", "Pixels", "Area (ha)", *headings, *["Pixels left out"] * has_gaps]]
    for each in report.rois:
        area, fractions = report.area_of(each), () if each.fractions is None else each.fractions
        cells = [*(100 * it for it in fractions), *(area_covered(it, area) / HECTARE for it in fractions if has_areas)]
        rows.append([each.roi.name, each.pixels, area and area / HECTARE, *cells, *[each.pixels_left_out] * has_gaps])
    return rows
