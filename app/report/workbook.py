"""A report's tables, for a spreadsheet."""

from collections.abc import Sequence

from app.engine.roi_measures import HECTARE, area_covered, classes_in, range_headings
from app.formats.delimited_text import Cell
from app.model.bands import band_axis
from app.model.ids_and_names import unused_name
from app.model.share_ranges import covers_of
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
    result, each_pixel, covers = report.result, report.pixel_area_m2, covers_of(report.result, report.estimate)
    shares: dict[str, Sequence[float | None]] = {"Cover": [each.share for each in covers]}
    if any(each.range for each in covers):
        shares["Low"], shares["High"] = zip(*(each.range or (None, None) for each in covers), strict=True)
    if report.estimate:
        shares["As mapped"] = [each.mapped for each in covers]
    columns = {f"{name} (%)": [value and 100 * value for value in values] for name, values in shares.items()}
    if each_pixel:
        mapped = each_pixel * result.figures["pixels"]
        columns |= {
            f"{name.replace('Cover', 'Area')} (ha)": [
                value and area_covered(value, mapped) / HECTARE for value in values
            ]
            for name, values in shares.items()
        }
    doubts = [[f"Doubt: {notice.text}"] for notice in report.notices if notice.is_doubt]
    doubts += [[text] for text in area_limits(report)]
    return [
        ["Material", *columns, "Figure is"],
        *([each.name, *cells, each.standing] for each, *cells in zip(covers, *columns.values(), strict=True)),
        *[[]] * bool(doubts),
        *doubts,
    ]


def _rois(report: Report) -> Rows:
    names = classes_in(report.result)
    has_areas, has_gaps = any(map(report.area_of, report.rois)), any(each.pixels_left_out for each in report.rois)
    headings = [*(f"{name} (%)" for name in names), *(f"{name} (ha)" for name in names if has_areas)]
    headings += ["Pixels left out"] * has_gaps
    for unit in ("%", "ha")[: 1 + has_areas]:
        headings += [f"{end} ({unit})" for end in range_headings(report.rois, names)]
    rows: list[Sequence[Cell]] = [["ROI", "Pixels", "Area (ha)", *headings]]
    for each in report.rois:
        area, left_out = report.area_of(each), [each.pixels_left_out] * has_gaps
        covers, ends = (
            [*(100 * it for it in own), *(area_covered(it, area) / HECTARE for it in own if has_areas)]
            for own in ([] if values is None else values.ravel().tolist() for values in (each.fractions, each.ranges))
        )
        rows.append([each.roi.name, each.pixels, area and area / HECTARE, *covers, *left_out, *ends])
    return rows
