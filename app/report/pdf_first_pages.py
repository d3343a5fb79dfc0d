"""A result's findings and main table on one page, and its main map on the next."""

from dataclasses import replace

from reportlab.lib.units import inch

from app.model.mineral_maps import CLASS_MAPS
from app.model.notice import doubts_in
from app.model.result import CHANGED, DOMINANT, Planes
from app.model.validations import AREAS_TABLE
from app.report import pictures, summary
from app.report.contents import Report
from app.report.facts import caution_of
from app.report.limits import for_client
from app.report.map_furniture import true_aspect
from app.report.pdf_dates import OF_CHANGE_MAP, dates_in_brief
from app.report.pdf_districts import districts_alone
from app.report.pdf_minerals import OF_MINERAL_MAP, minerals_in_brief
from app.report.pdf_pages import GREY, ROOM, Pages
from app.report.pictures import MapPicture

DOUBT_COLOUR = "#a84300"
LARGER = 9.5
LEAST_ROOM, ROOM_OVERLEAF, ROOM_FOR_TITLES = 1.1 * inch, 4.5 * inch, 0.5 * inch
OF_POINTS = "Rings mark the places that were found. The first few carry their numbers from the list."
OF_MAIN_MATERIAL = "Each place has the colour of the material that covers most of it."


def first_pages(pages: Pages, report: Report) -> None:
    options = report.options
    place = options.place.strip() or summary.default_place(report.scene)
    pages.title("  ·  ".join(filter(None, (options.author.strip(), f"{report.day.day} {report.day:%B %Y}", place))))
    findings(pages, report, summary.sentences(report))
    if options.notes.strip():
        pages.paragraph(options.notes.strip(), LARGER)
    main_table(pages, report)
    main = main_map(report)
    if shown := _images(report, main):
        room = pages.room_on_first_page() - ROOM_FOR_TITLES
        _fill(pages, [report.to_scale(each) for each in shown], room if room > LEAST_ROOM else ROOM_OVERLEAF)
    if main:
        pages.map_page(*main)


def findings(pages: Pages, report: Report, sentences: list[str]) -> None:
    """Say what was found, with every reason for care."""
    pages.paragraph(" ".join(sentences), LARGER)
    if caution := caution_of(report.result):
        pages.paragraph(caution, colour=GREY)
    are_explained = "limits" in report.options.sections
    for text in for_client(doubts_in(report.notices)):
        brief = f"{text.partition('. ')[0].rstrip('.')}. See Limits."
        pages.paragraph(f"Doubt: {brief if are_explained else text}", colour=DOUBT_COLOUR)


def main_table(pages: Pages, report: Report) -> None:
    result = report.result
    if result.endmembers:
        pages.table(*summary.cover_table(report), summary.of_figures(report))
        return
    if report.estimate:
        areas = next(each for each in report.estimate.tables if each.key == AREAS_TABLE)
        areas = areas.with_columns([each for each in areas.headings if not each.startswith("Standard error")])
        pages.table(areas.headings, areas.text_rows, caption=summary.of_figures(report))
    if result.other_dates:
        dates_in_brief(pages, report)
    elif result.mineral_model:
        minerals_in_brief(pages, report)
    else:
        districts_alone(pages, report)


def main_planes(report: Report) -> Planes | None:
    """Pick the part of a result whose first plane is its main map."""
    result = report.labelled
    if result.endmembers or result.other_dates:
        return result.part(DOMINANT if result.endmembers else CHANGED)
    if result.mineral_model:
        return next((each for each in map(result.part, CLASS_MAPS.values()) if each and each.classes), None)
    return None if result.product_key else next(iter(result.planes), None)


def main_map(report: Report) -> tuple[MapPicture, str] | None:
    """Give a result's main map and its caption, if it has any map."""
    result, scene = report.labelled, report.scene
    if points := pictures.ranked_points(result):
        return report.to_scale(pictures.places_picture(points, scene)), OF_POINTS
    if result.product_key and not result.endmembers:
        return report.to_scale(pictures.before_and_after(result, scene)[-1]), ""
    if (planes := main_planes(report)) is None:
        return None
    picture = report.to_scale(pictures.plane_pictures(replace(planes, names=planes.names[:1]), result, scene)[0])
    if result.endmembers:
        return replace(picture, title="The main material at each place"), OF_MAIN_MATERIAL
    caption = OF_MINERAL_MAP if result.mineral_model else OF_CHANGE_MAP if result.other_dates else ""
    if picture.brightness:
        caption = "The hue gives an absorption's position, and the brightness its depth. White is ground without one."
    return replace(picture, title=planes.title, unit=picture.unit or picture.title), caption


def _images(report: Report, main: tuple[MapPicture, str] | None) -> list[MapPicture]:
    """Give the ground as it was seen, and beside it the main map where the table above is its legend."""
    result, scene = report.result, report.scene
    if result.other_dates:
        return pictures.date_pictures(result, scene) if main else []
    if len(pair := pictures.before_and_after(result, scene)) > 1:
        return [replace(pair[0], title="Before"), *pair[1:]]
    image = replace(pictures.scene_picture(scene), title="The image")
    has_legend = result.endmembers or result.mineral_model
    return [image, replace(main[0], has_legend=False)] if main and has_legend else [image]


def _fill(pages: Pages, shown: list[MapPicture], room: float) -> None:
    """Set pictures side by side or one over another, whichever leaves them larger."""
    count, aspect = len(shown), true_aspect(shown[0])
    each = (room + ROOM_FOR_TITLES) / count - ROOM_FOR_TITLES
    is_stacked = min(each / aspect, ROOM) > min(room / aspect, ROOM / count)
    pages.pictures(shown, each if is_stacked else room, [1] * (1 if is_stacked else count), small=True)
