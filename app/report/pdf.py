"""The report: pages fit to hand over. It draws a result's parts, whatever tool made them."""

import io
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from app import __version__
from app.engine.work import Progress, Work
from app.model.notice import Notice
from app.report import pdf_sections as sections
from app.report.contents import Report
from app.report.drawing import UNDATED, font_notices, house_style
from app.report.fonts import dress
from app.report.pdf_pages import WIDTH, Pages
from app.report.summary import default_title

WRITERS = {
    "rois": sections.rois,
    "materials": sections.materials,
    "maps": sections.maps,
    "validation": sections.validation,
    "limits": sections.limits,
    "method": sections.method,
}


def laid_out(report: Report) -> Work[Pages]:
    pages, title = Pages(), title_of(report)
    yield Progress("Laying out the report")
    with house_style():
        sections.first_page(pages, report, title)
    if len(pages.figures) == 1:
        pages.new_page()
    for name in filter(report.options.sections.__contains__, WRITERS):
        yield Progress("Laying out the report")
        with house_style():
            WRITERS[name](pages, report)
    with house_style():
        pages.number(title)
        dress(*pages.figures)
    return pages


def title_of(report: Report) -> str:
    return " ".join(report.options.title.split()) or default_title(report.scene, report.result)


def write_report(path: Path, report: Report) -> Work[list[Notice]]:
    """Returns a doubt if some letters could not be printed."""
    pages = yield from laid_out(report)
    metadata = {"Title": title_of(report), "Author": report.options.author, "Creator": f"Endmix {__version__}"}
    file = PdfPages(path, metadata=metadata | UNDATED["pdf"])
    try:
        for number, figure in enumerate(pages.figures):
            yield Progress("Drawing the report", number / len(pages.figures))
            with house_style():
                file.savefig(figure, dpi=200)
    finally:
        with house_style():  # fonts are embedded on closing, by the settings then in force
            file.close()
    return font_notices(*pages.figures)


def page_as_png(pages: Pages, number: int, pixels_across: float) -> bytes:
    file = io.BytesIO()
    with house_style():
        pages.figures[number].savefig(file, format="png", dpi=pixels_across / WIDTH)
    return file.getvalue()
