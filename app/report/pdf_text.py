"""Plain text in any script, as ReportLab needs it. Nothing that it is given is taken for markup."""

import re
import unicodedata
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from app.report.fonts import font_runs, house_file, width_of

SIZE = 8.5
SWATCH_INDENT = 12
"""In points, as is every length of the PDF."""
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_NEEDS_SHAPING = re.compile(r"[\u0900-\u109f\u1780-\u17ff]")
"""The scripts of South and South-East Asia, whose letters join and change places."""


@cache
def font_named(file: str) -> str:
    """Give the name by which ReportLab knows a font's file."""
    name = f"font{len(pdfmetrics.getRegisteredFontNames())}"
    pdfmetrics.registerFont(TTFont(name, file))
    return name


def house_font(*, bold: bool = False) -> str:
    return font_named(house_file(bold))


def runs_of(line: str, *, bold: bool = False, within: str = "") -> list[tuple[str, str]]:
    """Cut a line into runs from left to right, each as a font's name and its letters.

    The text that it is `within` sets its direction, so that a name in Arabic does not turn an English sentence round.
    """
    line = _CONTROLS.sub(" ", line)
    if _runs_leftwards(line):
        from arabic_reshaper import reshape
        from bidi.algorithm import get_display

        kinds = list(map(unicodedata.bidirectional, within or line))
        direction = "R" if kinds.count("R") + kinds.count("AL") > kinds.count("L") else "L"
        # Isolating marks have no shape, and get_display refuses them.
        line = get_display(reshape(re.sub("[\u2066-\u2069]", "", line)), base_dir=direction)
    return [(font_named(file), letters) for file, letters in font_runs(line, bold=bold)]


def paragraph_of(
    text: str, room: float, size: float = SIZE, *, bold: bool = False, bullet: str | None = None, **style: Any
) -> Paragraph:
    """Make a paragraph that will be set about `room` wide. `style` is as ReportLab names it."""
    room -= style.get("leftIndent", 0)
    lines = [line for given in text.splitlines() for line in _lines_of(given, room, size, bold)]
    markup = "<br/>".join(
        "".join(
            f'<font name="{font}">{escape(letters)}</font>' for font, letters in runs_of(line, bold=bold, within=text)
        )
        for line in lines
    )
    is_unspaced = 2 * sum(unicodedata.east_asian_width(each) in "WF" for each in text) > len(text) > 8 * text.count(" ")
    settings = {
        "fontName": house_font(bold=bold),
        "bulletFontName": house_font(),
        "fontSize": size,
        "bulletFontSize": size,
        "leading": size * (1.4 if size < 12 else 1.25),
        "wordWrap": "CJK" if is_unspaced else None,
        "shaping": bool(_NEEDS_SHAPING.search(text)),
        "allowWidows": False,
    }
    paragraph = _Paragraph(markup, ParagraphStyle("", **settings | style), bullet)
    paragraph.spelling = text if settings["shaping"] or max(text, default="") > "\uffff" else ""
    return paragraph


def with_swatch(text: str, colour: str | None, room: float, size: float = SIZE, **style: Any) -> Paragraph:
    """Make a paragraph that follows a square of colour, if there is one."""
    if colour:
        style |= {"bullet": "■", "bulletColor": colour, "leftIndent": SWATCH_INDENT * size / SIZE}
    return paragraph_of(text, room, size, **style)


class _Paragraph(Paragraph):
    spelling = ""
    """Its letters for copying, where ReportLab would give wrong ones: those that are shaped, or beyond 16 bits."""

    def draw(self) -> None:
        if self.spelling:
            self.canv.addLiteral(
                f"/Span <</ActualText <FEFF{self.spelling.encode('utf-16-be', 'replace').hex()}>>> BDC"
            )
        super().draw()
        if self.spelling:
            self.canv.addLiteral("EMC")


def _runs_leftwards(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(each) in ("R", "AL") for each in text)


def _lines_of(text: str, room: float, size: float, bold: bool) -> list[str]:
    """Break Arabic and Hebrew beforehand, since each line is turned round by itself. ReportLab breaks the rest."""
    if not _runs_leftwards(text):
        return [text]
    lines: list[str] = []
    for word in text.split():
        fits = lines and 72 * width_of(f"{lines[-1]} {word}", size, bold=bold) < 0.95 * room
        lines.append(f"{lines.pop()} {word}" if fits else word)
    return lines
