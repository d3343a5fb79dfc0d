"""What each section of the report puts on its pages. One that has nothing to say puts nothing."""

from collections.abc import Sequence
from dataclasses import replace

from reportlab.lib.units import inch

from app.engine.catalog import tool_shown_for
from app.engine.preparation.contents import contents_of
from app.model.changes import DIFFERENCE, SCORE
from app.model.district_tables import DISTRICTS_TABLE
from app.model.endmembers import Endmember
from app.model.result import FRACTIONS, RESIDUAL, UNASSIGNED, UNCERTAINTY, Planes, Result, Table
from app.model.share_ranges import share_text
from app.model.suggestions import NOT_ASKED, is_unnamed
from app.model.validations import AREAS_TABLE, DESIGN, renamed_since
from app.report import pictures, summary
from app.report.check_text import check_in_full
from app.report.contents import Report
from app.report.facts import input_names, method_facts, preparation_facts, scene_facts
from app.report.limits import DOUBTS, NO_DOUBTS, for_client, limits_of
from app.report.map_furniture import true_aspect
from app.report.method_text import is_named_as_suggested, method_paragraphs
from app.report.pdf_dates import rest_of_dates
from app.report.pdf_first_pages import DOUBT_COLOUR, findings, main_map, main_planes, main_table
from app.report.pdf_minerals import mineral_pages
from app.report.pdf_pages import GREY, Pages
from app.report.pictures import PAGE_PIXELS, MapPicture
from app.report.references import cited_in

MOST_PLACES, FIRST_PLACES, MOST_ROWS = 50, 10, 300
OF_FURTHER = "This is a separate analysis of the same image. Its figures are its own, and do not add to the others."
CAPTIONS = {
    SCORE: "The brighter a place is, the more its spectrum differs between the dates.",
    DIFFERENCE: "Red is a gain and blue a loss. On unchanged ground, faint colours are only noise and season.",
    RESIDUAL: "The residual is what the materials leave unexplained. A bright patch may be a material that was missed.",
    UNCERTAINTY: "How far each pixel's fraction may be out, either way. It is unchecked, and only a guide.",
    "agreement": "MAE is the mean error, whichever way it lies, and RMSE counts large errors for more. Bias is the "
    "mean of the map less the reference. All are parts of 1, so 0.1 is ten percentage points. R² is 1 at best.",
    "accuracy": "User's accuracy is how much of what is mapped as a class is that class. Producer's accuracy is how "
    "much of the class was mapped as it.",
}
"""By the key of a result's planes or table."""


def further_result(pages: Pages, report: Report) -> None:
    """Open the chapter of a result that was added to the report."""
    pages.new_page()
    pages.heading(f"Also: {report.result.title}")
    pages.introduction(OF_FURTHER)
    findings(pages, report, summary.findings(report))
    main_table(pages, report)
    if main := main_map(report):
        dates = pictures.date_pictures(report.result, report.scene)
        pages.pictures(list(map(report.to_scale, dates)), 2.5 * inch, (1, 1), small=True)
        pages.pictures([main[0]], 5 * inch, caption=main[1])


def materials(pages: Pages, report: Report) -> None:
    result, scene = report.labelled, report.scene
    if result.endmembers is None or (fractions := result.part(FRACTIONS)) is None:
        return
    pages.heading("The materials")
    pages.introduction(
        "Each map shows how much of every pixel the material takes, from 0 to 1. Beside it is its spectrum, "
        "over the others' in grey. Dotted lines and bars mark what a suggested name rests on."
    )
    shown = pictures.plane_pictures(fractions, result, scene, PAGE_PIXELS)
    for at in (each for each in summary.by_falling_cover(report) if each < len(shown)):
        member, original = (each.endmembers.members[at] for each in (result, report.result) if each.endmembers)
        cover = report.covers[at]
        standing = ", ".join(filter(None, (cover.range_text, cover.standing)))
        pages.subheading(f"{member.name} covers {share_text(cover.share)} ({standing})", member.colour)
        pages.introduction(_why_named(original, report.result) + _of_its_spectrum(member), "black")
        pair = (replace(report.to_scale(shown[at]), title_colour=None), pictures.material_picture(result, at, scene))
        pages.pictures([replace(each, title="") for each in pair], 2.0 * inch, (0.45, 0.55), small=True)


def _why_named(member: Endmember, result: Result) -> str:
    suggested = result.suggestions.get(member.id, NOT_ASKED)
    name, reason = suggested["suggestion"], suggested["reason"]
    if is_unnamed(member):
        return (
            f"Its spectrum suggests {name}, with {suggested['confidence']} confidence. {reason}"
            if name
            else f"Not identified. {reason}"
        )
    if is_named_as_suggested(result, member.id, member.name):
        return f"Named from its spectrum, with {suggested['confidence']} confidence. {reason}"
    agrees = name and name.split()[-1].casefold() in member.name.casefold()
    source = summary.listing([file for _, file in input_names(result)])
    origin = f"Its name came with the examples ({source})." if source else "Named by the analyst."
    return origin + f" Its spectrum suggests {name}, with {suggested['confidence']} confidence. {reason}" * bool(agrees)


def _of_its_spectrum(member: Endmember) -> str:
    if member.variants:
        return f" The shading spans its {len(member.variants)} forms."
    return f" The shading is its standard deviation, about {member.deviation:.3g}." * (member.spread is not None)


def maps(pages: Pages, report: Report) -> None:
    result, main = report.labelled, main_planes(report)
    if result.other_dates:
        result = replace(rest_of_dates(result), title="In more detail")
    if result.mineral_model:
        result = mineral_pages(pages, report)
    shown = {DISTRICTS_TABLE, AREAS_TABLE * (report.estimate is report.result)}
    result = replace(result, tables=tuple(each for each in result.tables if each.key not in shown))
    parts = [
        each
        for each in result.planes
        if not (each is main and len(each.names) == 1 and not pictures.ranked_points(result))
        and not (each.key == FRACTIONS and result.endmembers)
        and (each.key != UNASSIGNED or result.unassigned)
    ]
    if parts or result.curves or result.tables:
        pages.heading("How well the materials fit" if result.endmembers else result.title)
        is_plain = not (result.endmembers or result.mineral_model or result.other_dates)
        if is_plain and (tool := tool_shown_for(result.origin)):
            pages.introduction(tool.summary)
        _planes(pages, parts, report)
        _details(pages, result, report)


def _planes(pages: Pages, parts: Sequence[Planes], report: Report) -> None:
    """Single maps share rows, unless they need the width for a legend."""
    result, singles = report.labelled, list[MapPicture]()
    sets = {
        planes: list(map(report.to_scale, pictures.plane_pictures(planes, result, report.scene, PAGE_PIXELS)))
        for planes in parts
    }
    for planes, (first, *others) in sets.items():
        if not others and (planes.classes or planes.dimmed_by or len(sets) == 1):
            picture = replace(first, title=planes.title, unit=first.unit or first.title)
            pages.pictures([picture], 4 * inch, caption=_caption(planes, result))
        elif not others:
            singles.append(first)
    captions = [_caption(planes, result) for planes, shown in sets.items() if shown[0] in singles]
    pages.pictures(singles, 2.8 * inch, [1] * min(len(singles), 2) or [1], " ".join(filter(None, captions)), small=True)
    for planes, shown in sets.items():
        if len(shown) > 1:
            pages.subheading(planes.title)
            if caption := _caption(planes, result):
                pages.introduction(caption)
            columns = 2 if len(shown) in (2, 4) or true_aspect(shown[0]) < 0.5 else 3
            pages.pictures(shown, 2.6 * inch, [1] * columns, small=True)


def _caption(planes: Planes, result: Result) -> str:
    """Other tools use the same keys for maps that mean something else."""
    return CAPTIONS.get(planes.key, "") if result.endmembers or result.other_dates else ""


def validation(pages: Pages, report: Report) -> None:
    for check in report.labelled_checks:
        pages.heading("Check by a sample" if DESIGN in check.figures else "Validation against plots")
        pages.facts(input_names(check))
        if DESIGN in check.figures:
            pages.paragraph(check_in_full(check))
        if renamed := renamed_since(check, report.labelled):
            pages.paragraph(f"Since the check, {summary.listing([' became '.join(each) for each in renamed.items()])}.")
        for notice in check.notices:
            (text,) = for_client([notice.text])
            pages.paragraph("Doubt: " * notice.is_doubt + text, colour=DOUBT_COLOUR if notice.is_doubt else "black")
        _details(pages, check, report)


def _details(pages: Pages, result: Result, report: Report) -> None:
    """Give its tables of figures, then its plots, and then its places."""
    for table in (each for each in result.tables if not each.places):
        pages.subheading(table.title)
        _rows(pages, table, MOST_ROWS)
    plots = [pictures.curve_picture(curve, result) for curve in result.curves]
    pages.pictures([each for each in plots if each.is_square], 2.8 * inch, (1, 1))
    pages.pictures([each for each in plots if not each.is_square], 2.4 * inch)
    for table in (each for each in result.tables if each.places):
        pages.subheading(table.title)
        if table.numbers_its_places:
            _rows(pages, table, FIRST_PLACES if len(table.places) > MOST_PLACES else MOST_ROWS)
        if table is not pictures.ranked_points(result):  # which is the main map
            picture = report.to_scale(pictures.places_picture(table, report.scene))
            pages.pictures([replace(picture, title=f"{table.title}: where they lie")], 3.6 * inch)


def _rows(pages: Pages, table: Table, most: int) -> None:
    if not (rows := table.text_rows[:most]):
        pages.paragraph("None.", colour=GREY)
        return
    cut = f"These are the first {len(rows)} of {len(table.rows):,}. The exported tables have them all."
    pages.table(table.headings, rows, caption=cut if len(rows) < len(table.rows) else CAPTIONS.get(table.key, ""))


def limits(pages: Pages, report: Report) -> None:
    pages.heading("Limits")
    for subheading, texts in limits_of(report).items():
        if texts:
            pages.subheading(subheading)
            pages.bullets(texts, DOUBT_COLOUR if subheading == DOUBTS and texts != [NO_DOUBTS] else "black")


def method(pages: Pages, report: Report) -> None:
    pages.heading("Method")
    paragraphs = method_paragraphs(report)
    said = [
        check_in_full(each) for it in (report, *report.further) for each in it.labelled_checks if DESIGN in each.figures
    ]
    for text in (each for each in paragraphs if each not in said or "validation" not in report.options.sections):
        pages.paragraph(text)
    if picture := pictures.path_picture(report.result):
        pages.pictures([picture], 1.8 * inch)
    pages.subheading("For the record")
    scene = report.scene
    facts = (*scene_facts(scene), *preparation_facts(scene, contents_of(scene)), *method_facts(report.labelled))
    pages.facts([("File", scene.name), *(fact for fact in facts if fact[1] not in ("None", "Nothing"))])
    if references := cited_in(" ".join(paragraphs)):
        pages.subheading("References")
        pages.bullets(references)
