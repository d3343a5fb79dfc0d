"""A report's tables, for a spreadsheet."""

from collections.abc import Sequence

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
    assert result.endmembers is not None
    shares = {"Cover": result.figures["shares"]}
    if ranges := result.figures.get(SHARE_RANGES):
        shares["Low"], shares["High"] = zip(*ranges, strict=True)
    columns = {f"{name} (%)": [100 * value for value in values] for name, values in shares.items()}
    if each_pixel:
        hectares = each_pixel * result.figures["pixels"] / 1e4
        columns |= {
            f"{name.replace('Cover', 'Area')} (ha)": [hectares * max(value, 0) for value in values]
            for name, values in shares.items()
        }
    doubts = [[f"Doubt: {notice.text}"] for notice in report.notices if notice.is_doubt]
    doubts += [[text] for text in area_limits(report)]
    return [
        ["Material", *columns],
        *zip(result.endmembers.names, *columns.values(), strict=True),
        *[[]] * bool(doubts),
        *doubts,
    ]


def _rois(report: Report) -> Rows:
    names = report.result.endmembers.names if report.result.endmembers else ()
    rows: list[Sequence[Cell]] = [["ROI", "Pixels", "Area (ha)", *(f"{name} (%)" for name in names)]]
    for each in report.rois:
        area = report.area_of(each)
        rows.append(
            [each.roi.name, each.pixels, area and area / 1e4, *(() if each.fractions is None else 100 * each.fractions)]
        )
    return rows
