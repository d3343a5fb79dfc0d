"""The report's first page, in words that a client can follow."""

import re
from collections import defaultdict
from collections.abc import Sequence
from math import isfinite
from pathlib import Path

import numpy as np

from app.demos.catalog import DEMO_PREFIX
from app.engine.catalog import tool_shown_for
from app.engine.roi_measures import area_covered
from app.model.changes import CHANGED_NAME
from app.model.result import Result
from app.model.scene import Scene
from app.model.share_ranges import SHARE_RANGES, range_text, share_text
from app.model.suggestions import is_placeholder
from app.model.validations import DESIGN, WHOLE_PIXELS, best_estimate, class_map_of, renamed_since
from app.report.check_text import OF_WHOLE_PIXELS, check_in_brief
from app.report.contents import Report

MOST_NAMED = 4
SMALLEST_IN_HECTARES = 1000.0
"""In m², for all that was mapped."""


def listing(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def default_title(scene: Scene, result: Result) -> str:
    name = scene.name if scene.source.location.startswith(DEMO_PREFIX) else Path(scene.name).stem or scene.name
    return f"Materials of {name}" if result.endmembers else f"{result.title}: {name}"


def default_place(scene: Scene) -> str:
    grid = scene.map_grid
    rows, cols = scene.map_size
    if grid is None or (centre := grid.longitude_latitude(cols / 2, rows / 2)) is None:
        return ""
    east, north = centre
    return f"{abs(north):.4f}° {'NS'[north < 0]}, {abs(east):.4f}° {'EW'[east < 0]}"


def area_unit(total_m2: float) -> tuple[str, float]:
    """Its name and its size in m²."""
    return ("ha", 1e4) if total_m2 >= SMALLEST_IN_HECTARES else ("m²", 1.0) if total_m2 >= 0.1 else ("cm²", 1e-4)


def amount(value: float) -> str:
    return (
        f"{value:,.0f}"
        if value >= 100
        else f"{value:.1f}"
        if value >= 10
        else np.format_float_positional(value, 2, fractional=False, trim="-")
        if 0 < value < 0.1
        else f"{value:.2f}"
    )


def span(ends: Sequence[float] | None, whole: float) -> str:
    """Write a range of shares as amounts of the whole."""
    if not (ends and isfinite(sum(ends))):
        return "–"
    low, high = (amount(end * whole * (end > ends[1] / 1000)) for end in ends)  # 0.00027–89 would be false precision
    return f"about {low}" if low == high else f"{low}–{high}"


def cover_table(report: Report) -> tuple[list[str], list[list[str]], list[str]]:
    """Its headings, its rows from the largest cover down, and their colours."""
    covers = [report.covers[at] for at in by_falling_cover(report)]
    columns = {"Material": [each.name for each in covers]}
    of_range = " and range" if any(each.range for each in covers) else ""
    columns[f"Cover{of_range}"] = [_with_range(share_text(each.share), each.range_text) for each in covers]
    if total := _mapped_area(report):
        unit, size = area_unit(total)
        columns[f"Area ({unit})"] = [
            _with_range(amount(area_covered(each.share, total) / size), each.range and span(each.range, total / size))
            for each in covers
        ]
    if report.estimate:
        columns["As mapped"] = [share_text(each.mapped) for each in covers]
    columns["Figure is"] = [each.standing for each in covers]
    return list(columns), list(map(list, zip(*columns.values(), strict=True))), [each.colour for each in covers]


def _with_range(figure: str, ends: object) -> str:
    return f"{figure} ({ends})" if ends else figure


def of_figures(report: Report) -> str:
    """Say what the figures and ranges of its first page mean."""
    check, said = report.estimate, []
    if check and check.figures[WHOLE_PIXELS]:
        said.append(OF_WHOLE_PIXELS)
    elif report.covers:
        said.append("Cover also counts the smaller parts of mixed places, which a map of the main material leaves out.")
    if check:
        level = f"{100 * check.figures['level']:g}%"
        said.append(f"A checked figure is corrected by the sample, and its range is a {level} confidence interval.")
    if any(each.range and not each.is_checked for each in report.covers):
        said.append("An unchecked range is only a guide, from Endmix's errors on other scenes.")
    return " ".join(said)


def by_falling_cover(report: Report) -> list[int]:
    """The places of its covers from the largest down, with the rest of the ground last."""
    covers, materials = report.covers, len(report.result.endmembers or ())
    return sorted(range(len(covers)), key=lambda at: (at >= materials, -covers[at].share))


def sentences(report: Report) -> list[str]:
    """Sum up the selected result. Further ones are only named, so that all the figures are of one analysis."""
    titles = [f"“{each.result.title}”" for each in report.further]
    further = [f"Later pages add {listing(titles)}, with separate figures."] * bool(titles)
    return [_extent(report), *findings(report), *further]


def findings(report: Report) -> list[str]:
    result = report.result
    if result.endmembers:
        return [*_cover(report), *_unassigned(report), *_names(report), *_rois(report), *_checks(report)]
    if estimate := report.estimate:
        said = _checked_change(estimate, report) if result.other_dates else [_largest(estimate)]
        return [*said, *_names(report), check_in_brief(estimate)]
    return [*_other(result), *_names(report), *(_checks(report) if class_map_of(result) else [])]


def _largest(check: Result) -> str:
    ranked = sorted(zip(check.figures["shares"], check.figures["names"], strict=True), reverse=True)[:MOST_NAMED]
    return f"As checked, it has {listing([f'{share_text(share)} {name}' for share, name in ranked])}."


def _checked_change(check: Result, report: Report) -> list[str]:
    figures, said = check.figures, [f"As mapped: {it[0].lower()}{it[1:]}" for it in _other(report.result)]
    if CHANGED_NAME not in figures["names"]:
        return said
    at = figures["names"].index(CHANGED_NAME)
    share = f"{share_text(figures['shares'][at])} of the ground"
    if "hectares" not in figures:
        return [f"As checked, {share} changed ({range_text(*figures[SHARE_RANGES][at])}).", *said]
    area, low, high = map(amount, (figures["hectares"][at], *figures["hectare_ranges"][at]))
    return [f"As checked, {area} ha changed ({low} to {high} ha), or {share}.", *said]


def _mapped_area(report: Report) -> float | None:
    return report.pixel_area_m2 and report.pixel_area_m2 * report.result.figures["pixels"]


def _extent(report: Report) -> str:
    scene, figures = report.scene, report.result.figures
    text = (
        f"This report describes {'a simulated' if report.is_simulated else 'an'} image of {scene.rows:,} × "
        f"{scene.cols:,} pixels."
    )
    if report.result.endmembers is None:
        return text
    total, part = _mapped_area(report), figures["pixels"] / (scene.rows * scene.cols)
    unit, size = area_unit(total or 0)
    if part < 0.995:
        area = f" ({amount(total / size)} {unit})" if total else ""
        unfit = figures.get("unmodelled", 0) / (scene.rows * scene.cols)
        rest = f"{share_text(unfit)} fitted none of the classes, and any other part" if unfit else "the rest"
        return f"{text} The figures are for the {part:.0%} of it that was mapped{area}; {rest} was left out."
    return f"{text} It spans {amount(total / size)} {unit}." if total else text


def _cover(report: Report) -> list[str]:
    places = by_falling_cover(report)[: len(report.result.endmembers or ())]
    ranked = [(report.covers[at].name, report.covers[at].share) for at in places]
    (first, most), *rest = ranked
    if not rest:
        return [f"One material was mapped: {first}{'.' * (not first.endswith('?'))}"]
    following = listing([f"{name} ({share_text(share)})" for name, share in rest[: MOST_NAMED - 1]])
    said = [
        f"Of the {len(ranked)} materials mapped, {first} covers the most ({share_text(most)}), followed by {following}."
    ]
    kinds = defaultdict(list)
    for name, share in ranked:
        kinds[re.sub(r" \(\d+\)(?=\??$)", "", name)].append(share)
    return said + [
        f"Together, the {len(shares)} kinds of “{kind}” cover {share_text(sum(shares))}."
        for kind, shares in kinds.items()
        if len(shares) > 1
    ]


def _unassigned(report: Report) -> list[str]:
    return [
        f"A further {share_text(rest.share)} is "
        + ("something else." if rest.is_checked else "like none of them, and is left unassigned, in grey.")
        for rest in report.covers[len(report.result.endmembers or ()) :]
    ]


def _names(report: Report) -> list[str]:
    result = report.result
    names = result.shown_names or (result.figures.get("names", ()) if result.other_dates else ())
    return ["A name with a question mark is a suggestion that nobody has confirmed."] * any(
        name.endswith("?") for name in names
    ) + ["A material that has only a number is distinct from the others, but has not been identified."] * any(
        map(is_placeholder, names)
    )


def _rois(report: Report) -> list[str]:
    count = len(report.rois)
    places = ["by district"] * bool(report.districts)
    places += [f"for {count:,} marked areas" if count > 1 else "for one marked area"] * bool(count)
    return [f"Cover is also given {places[0]}."] if places and "rois" in report.options.sections else []


def _checks(report: Report) -> list[str]:
    checks = report.labelled_checks
    samples = [each for each in checks if DESIGN in each.figures]
    sample = best_estimate(samples) or next(reversed(samples), None)
    said = [check_in_brief(sample) if sample else "The figures are unchecked: no random sample has corrected them."]
    return said + [text for check in checks if check not in samples for text in _checked(check, report.labelled)]


def _checked(check: Result, subject: Result) -> list[str]:
    if DESIGN in check.figures:
        return [check_in_brief(check)]
    renamed, materials = renamed_since(check, subject), check.figures["materials"]
    worst = sorted(materials, key=lambda each: -each["mae"])[:MOST_NAMED]
    errors = [
        f"{' + '.join(renamed.get(name, name) for name in each['name'].split(' + '))} was off by "
        f"{100 * each['mae']:.1f} percentage points on average ({_lean(each['bias'])})"
        for each in worst
    ]
    unchecked = len(subject.endmembers or ()) - sum(len(each["name"].split(" + ")) for each in materials)
    return [
        f"Compared with {check.figures['points']:,} reference points, {listing(errors)}.",
        *["The others that were compared were nearer."] * (len(materials) > len(worst)),
        *["That comparison says nothing of the other materials."] * (unchecked > 0),
    ]


def _lean(bias: float) -> str:
    return "no bias" if abs(bias) < 5e-4 else f"{100 * abs(bias):.1f} too {'high' if bias > 0 else 'low'} overall"


def _other(result: Result) -> list[str]:
    tool = tool_shown_for(result.origin)
    if tool is None:
        return []
    if "mae" in result.figures or DESIGN in result.figures:
        return _checked(result, result)
    if tool.in_brief:
        return [tool.in_brief(result)]
    return [f"It gives the result of “{result.title}”, which {tool.summary[0].lower()}{tool.summary[1:]}"]
