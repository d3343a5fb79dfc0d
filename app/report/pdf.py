"""The report: pages fit to hand over. It draws a result's parts, whatever tool made them."""

import io
from collections.abc import Callable, Container
from pathlib import Path

from algorithms.interruption import patiently
from app.engine.work import Progress, Work
from app.model.notice import Notice
from app.report import pdf_sections as sections
from app.report.contents import Report
from app.report.drawing import font_notices, house_style
from app.report.pdf_districts import districts
from app.report.pdf_first_pages import first_pages
from app.report.pdf_pages import Pages
from app.report.summary import default_title

LAYING_OUT = Progress("Laying out the report")
WRITERS = {
    "rois": districts,
    "materials": sections.materials,
    "maps": sections.maps,
    "validation": sections.validation,
}
CLOSING_WRITERS = {"limits": sections.limits, "method": sections.method}
"""These speak for the further results too, and so come after them."""


def laid_out(report: Report) -> Work[Pages]:
    """Gather a report's pages and count them, without drawing their pictures yet."""
    title = " ".join(report.options.title.split()) or default_title(report.scene, report.result)
    pages = Pages(title, report.options.author)
    steps: list[tuple[Callable[[Pages, Report], None], Report]] = []
    for each in (report, *report.further):
        steps.append((first_pages if each is report else sections.further_result, each))
        steps += [(write, each) for name, write in WRITERS.items() if name in report.options.sections]
    steps += [(write, report) for name, write in CLOSING_WRITERS.items() if name in report.options.sections]
    for write, about in steps:
        yield LAYING_OUT
        with house_style():
            write(pages, about)
    yield from patiently(lambda: _as_pdf(pages, ()), LAYING_OUT)
    return pages


def write_report(path: Path, report: Report) -> Work[list[Notice]]:
    """Write a report's PDF. Return a doubt if some letters could not be printed."""
    pages = yield from laid_out(report)
    path.write_bytes(
        (yield from patiently(lambda: _as_pdf(pages, range(1, pages.count + 1)), Progress("Drawing the report")))
    )
    return font_notices(pages.letters)


def page_as_png(pages: Pages, number: int, pixels_across: float) -> bytes:
    """Draw one page of the very PDF that would be saved. The first is number 0."""
    import pypdfium2

    file = io.BytesIO()
    with house_style():  # its lock serves PDFium too, which only one thread may use
        document = pypdfium2.PdfDocument(_as_pdf(pages, [number + 1]))
        try:
            page = document[number]
            page.render(pixels_across / page.get_width()).to_pil().save(file, "png", compress_level=1)
        finally:
            document.close()
    return file.getvalue()


def _as_pdf(pages: Pages, drawn_pages: Container[int]) -> bytes:
    file = io.BytesIO()
    with house_style():
        pages.write(file, drawn_pages)
    return file.getvalue()
