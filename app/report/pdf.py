"""The report: everything in a result, on pages fit to hand over. It draws a result's parts, whatever tool made them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from math import isfinite
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from app import __version__
from app.engine.preparation.contents import contents_of
from app.engine.roi_measures import Measured, area_text
from app.engine.work import Progress, Work
from app.model.notice import doubts_in, notes_in
from app.model.result import RESIDUAL, Result
from app.model.scene import Scene
from app.model.share_ranges import RANGES_COVER, range_texts, share_text
from app.model.suggestions import bears_on_its_name, in_words
from app.model.validations import with_its_checks
from app.report.drawing import aspect_of, draw, house_style, shortened
from app.report.facts import caution_of, method_facts, preparation_facts, scene_facts, suggestions_of
from app.report.pdf_pages import GREY, Pages
from app.report.pictures import (
    PAGE_PIXELS,
    Picture,
    before_and_after,
    curve_picture,
    path_picture,
    places_picture,
    plane_pictures,
    scene_picture,
    spectra_picture,
)

ROIS_PER_TABLE = 4
MOST_PLACES, FIRST_PLACES = 50, 10
DOUBT_COLOUR = "#a84300"
BESIDE_LEGEND, BESIDE_COLOUR_BAR = 1.9, 0.65


def write_report(
    path: Path, result: Result, scene: Scene, rois: Sequence[Measured], beside: Sequence[Result] = ()
) -> Work[None]:
    """A result and its checks share one report, if they are among those `beside` it."""
    yield Progress("Laying out the report")
    pages, (result, checks) = Pages(), with_its_checks(result, beside)
    with house_style():
        _summary(pages, result, scene, rois)
        for check in checks:
            _validation(pages, check, scene)
        _maps(pages, result, scene)
        _details(pages, result, scene)
        _method(pages, result, scene)
        pages.number(f"{scene.name} · {result.title}")
    with PdfPages(
        path, metadata={"Title": f"{scene.name}: {result.title}", "Creator": f"Endmix {__version__}"}
    ) as file:
        for number, figure in enumerate(pages.figures):
            yield Progress("Drawing the report", number / len(pages.figures))
            with house_style():
                file.savefig(figure, dpi=200)
        with house_style():  # fonts are embedded on closing, by the settings then in force
            file.close()


def _one(pages: Pages, picture: Picture, right: float, tallest: float, title: str | None = None) -> None:
    draw(pages.panels(1, min(tallest, (6.2 - right) * aspect_of(picture) + 0.72), right)[0], picture, title)


def _summary(pages: Pages, result: Result, scene: Scene, rois: Sequence[Measured]) -> None:
    found = f" · {len(result.endmembers)} materials" if result.endmembers else ""
    pages.title(scene.name, f"{result.title}{found} · {date.today():%d %B %Y}")
    if caution := caution_of(result):
        pages.paragraph(caution, fontstyle="italic")
    for text in doubts_in(result.notices_on(scene)):
        pages.paragraph(f"Doubt: {text}", color=DOUBT_COLOUR)
    _one(pages, scene_picture(scene), 0.45, 3.3, "")
    pages.paragraph("")
    pages.facts(scene_facts(scene) + preparation_facts(scene, contents_of(scene)))
    if result.endmembers is None:
        return
    members, shares = list(result.endmembers), result.figures["shares"]
    each_pixel = scene.pixel_area_m2
    columns = {"Share": list(map(share_text, shares))}
    if ranges := range_texts(result):
        columns["Range"] = ranges
    if each_pixel:
        columns["Area"] = [area_text(max(share, 0) * each_pixel * result.figures["pixels"]) for share in shares]
    if any(member.spread is not None for member in members):
        columns["Deviation"] = ["–" if member.spread is None else f"{member.deviation:.3g}" for member in members]
    if result.endmembers.has_variants:
        columns["Variants"] = [str(len(member.variants) or "–") for member in members]
    pages.heading("Cover")
    pages.table(
        ["Material", *columns],
        list(zip(result.endmembers.names, *columns.values(), strict=True)),
        result.endmembers.colours,
    )
    pages.paragraph(
        "Share is the mean fraction."
        + f" {RANGES_COVER}" * ("Range" in columns)
        + " A material's variants count towards its share, and span the band about its spectrum."
        * ("Variants" in columns),
        color=GREY,
    )
    for start in range(0, len(rois), ROIS_PER_TABLE):
        some = rois[start : start + ROIS_PER_TABLE]
        pages.heading("Cover by ROI", 0.22 * (len(members) + 3))
        rows = [[member.name, *(_share(each, at) for each in some)] for at, member in enumerate(members)]
        rows.append(["Pixels", *(f"{each.pixels:,}" for each in some)])
        rows += [["Area", *(area_text(each.area_m2) for each in some)]] * bool(each_pixel)
        colours = [*result.endmembers.colours, None, None][: len(rows)]
        pages.table(["Material", *(each.roi.name for each in some)], rows, colours)
    height = max(2.35, 0.9 + 0.16 * min(len(members), 20))
    pages.heading("Endmember spectra", height)
    draw(pages.panels(1, height, BESIDE_LEGEND)[0], spectra_picture(result, scene), "")
    if suggested := list(filter(bears_on_its_name, suggestions_of(result))):
        pages.heading("What the spectra suggest")
        pages.facts([(shortened(each["name"], 22), in_words(each)) for each in suggested])


def _share(measured: Measured, member: int) -> str:
    return (
        f"{measured.fractions[member]:.1%}"
        if measured.fractions is not None and isfinite(measured.fractions[member])
        else "–"
    )


def _maps(pages: Pages, result: Result, scene: Scene) -> None:
    for before in before_and_after(result, scene)[:-1]:
        pages.heading(f"Before: {before.title.lower()}", 3.3)
        _one(pages, before, 0.45, 3.3, "")
    for planes in result.planes:
        pictures = plane_pictures(planes, result, scene, PAGE_PIXELS)
        if len(pictures) == 1:
            pages.heading(planes.title, 4.0)
            labelled = replace(pictures[0], unit=pictures[0].unit or pictures[0].title)
            _one(pages, labelled, BESIDE_LEGEND if planes.classes or planes.dimmed_by else 1.0, 4.0, "")
            if planes.key == RESIDUAL:
                pages.paragraph(
                    f"What the endmembers leave unexplained. Its RMS is {result.figures['rms_residual']:.3g}.",
                    color=GREY,
                )
            continue
        height = min(2.25 * aspect_of(pictures[0]) + 0.75, 4.6)
        pages.heading(planes.title, min(-(-len(pictures) // 2), 2) * height)
        _in_pairs(pages, pictures, height)


def _in_pairs(pages: Pages, pictures: Sequence[Picture], height: float) -> None:
    for start in range(0, len(pictures), 2):
        for panel, picture in zip(
            pages.panels(2, height, BESIDE_COLOUR_BAR), [*pictures[start : start + 2], None], strict=False
        ):
            if picture:
                draw(panel, picture)
            else:
                panel.remove()


def _validation(pages: Pages, check: Result, scene: Scene) -> None:
    pages.heading("Validation", 5.0)
    pages.facts([fact for fact in method_facts(check) if fact[0] == "Reference"])
    for notice in check.notices:
        pages.paragraph("Doubt: " * notice.is_doubt + notice.text, color=DOUBT_COLOUR if notice.is_doubt else "black")
    summaries, of_places = ([each for each in check.tables if bool(each.places) == has] for has in (False, True))
    for table in summaries:
        pages.paragraph("")
        pages.table(table.headings, table.text_rows, [None] * len(table.rows))
    _details(pages, replace(check, tables=tuple(of_places)), scene)


def _details(pages: Pages, result: Result, scene: Scene) -> None:
    scatters = [curve_picture(curve) for curve in result.curves if curve.style == "agreement"]
    _in_pairs(pages, scatters, 3.0)
    for curve in (each for each in result.curves if each.style != "agreement"):
        pages.heading(curve.title, 2.8)
        draw(pages.panels(1, 2.8, BESIDE_LEGEND)[0], curve_picture(curve), "")
    for table in result.tables:
        pages.heading(table.title, 5.0 if table.places else 1.0)
        if table.places:
            _one(pages, places_picture(table, scene), 0.45, 5.0, "")
        rows = table.text_rows[:FIRST_PLACES] if len(table.places) > MOST_PLACES else table.text_rows
        pages.table(table.headings, rows, [None] * len(rows))
        if len(rows) < len(table.rows):
            pages.paragraph(f"The first {len(rows)} of {len(table.rows):,}. {table.key}.csv has them all.", color=GREY)


def _method(pages: Pages, result: Result, scene: Scene) -> None:
    pages.heading("Method", 6.5)
    pages.facts(method_facts(result))
    if picture := path_picture(result):
        pages.paragraph("")
        draw(pages.panels(1, 2.4, BESIDE_LEGEND)[0], picture)
    if notes := notes_in(result.notices_on(scene)):
        pages.heading("Notes")
        for text in notes:
            pages.paragraph(text)
