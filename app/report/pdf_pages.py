"""A report's headings, paragraphs, tables and pictures, which ReportLab flows down A4 pages."""

import re
from collections.abc import Container, Sequence
from copy import copy
from math import ceil
from textwrap import shorten
from typing import IO, Any

from reportlab import rl_config
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.units import inch
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    HRFlowable,
    KeepTogether,
    LongTable,
    NextPageTemplate,
    PageBreak,
    PageTemplate,
    Table,
)

from algorithms.interruption import stop_point
from app import __version__
from app.report.fonts import width_of
from app.report.pdf_figures import Drawn
from app.report.pdf_text import SIZE, SWATCH_INDENT, house_font, paragraph_of, with_swatch
from app.report.pictures import MapPicture, Picture, legend_entries

MARGIN, GUTTER, GAP = 54, 12, 7
"""In points, as is every length here."""
PAPERS = {"upright": A4, "sideways": landscape(A4)}
ROOM, DEPTH = (side - 2 * MARGIN for side in A4)
WIDEST_NAMES, WIDEST_CELL, WIDEST_LEGEND = 2.7 * inch, 1.7 * inch, 2.3 * inch
WIDEST_HEADINGS = (WIDEST_CELL, 0.7 * inch)
"""Headings wrap more tightly only if the table would not fit otherwise."""
MOST_ROWS_KEPT_WHOLE = 12
WORTH_TURNING = 1.1
"""A page is turned sideways for a map whose area grows by this factor."""
GREY, BLUE = "#5f5f5f", "#0b5fa5"
CONTINUED = " (continued)"
_FIGURE = re.compile(r"[-−+<]?\d([\d\s.,%()–e+-]|about)*|–|")
_UNPADDED = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
rl_config.useA85 = False  # it makes pictures a quarter larger, and takes seconds


class Pages:
    """Gathers what a report says, in order, and then writes it as often as is wanted."""

    def __init__(self, title: str, author: str = "") -> None:
        self._title, self._author = title, author
        self._blocks: list[Flowable | list[Flowable]] = []
        """A list is kept on one page, if it fits one."""
        self._headings: list[Flowable] = []
        """They wait for what follows, so that none is left alone at the foot of a page."""
        self._is_page_full = False
        self.letters = set(title)
        """All that it prints, but for the ticks of its figures."""
        self.count = 0
        """Of its pages, once they have been written."""

    def write(self, file: IO[bytes], drawn_pages: Container[int]) -> None:
        """Write every page, with the pictures of those numbered. The first writing only finds the `count`."""
        templates = [
            PageTemplate(
                name,
                Frame(MARGIN, MARGIN, width - 2 * MARGIN, height - 2 * MARGIN, 0, 0, 0, 0),
                onPageEnd=self._draw_footer,
                pagesize=(width, height),
            )
            for name, (width, height) in PAPERS.items()
        ]
        about = {"title": self._title, "author": self._author, "subject": "", "creator": f"Endmix {__version__}"}
        document = _Document(file, pageTemplates=templates, invariant=True, initialFontName=house_font(), **about)
        document.drawn_pages = drawn_pages
        # ReportLab leaves marks on what it lays out, so it gets copies.
        document.build([KeepTogether(list(map(copy, it))) if isinstance(it, list) else copy(it) for it in self._blocks])
        self.count = document.page

    def _draw_footer(self, canvas: Any, document: Any) -> None:
        room = document.pageTemplate.pagesize[0] - 2 * MARGIN
        title = paragraph_of(shorten(self._title, 110, placeholder=" …"), room - inch, 7.5, textColor=GREY)
        number = paragraph_of(f"{document.page} of {self.count}", room, 7.5, textColor=GREY, alignment=TA_RIGHT)
        for text, width in ((title, room - inch), (number, room)):
            text.drawOn(canvas, MARGIN, MARGIN - 16 - text.wrap(width, MARGIN)[1])

    def _text(self, text: str, room: float = ROOM, size: float = SIZE, colour: str | None = None, **style: Any) -> Any:
        self.letters.update(text)
        return with_swatch(text, colour, room, size, **style)

    def _add(self, *block: Flowable, may_split: bool = False) -> None:
        if self._is_page_full:
            self.new_page()
        whole, self._headings = [*self._headings, *block], []
        if may_split:
            self._flow(CondPageBreak(_height_of(whole[: -len(block)]) + inch), *whole)
        else:
            self._blocks.append(whole)

    def _flow(self, *flowables: Flowable) -> None:
        self._blocks += flowables

    def new_page(self, paper: str = "upright") -> None:
        self._flow(NextPageTemplate(paper), PageBreak())
        self._is_page_full = False

    def title(self, under: str) -> None:
        self._flow(
            self._text(self._title, size=19 if len(self._title) < 80 else 14, bold=True, spaceAfter=5),
            self._text(under, size=9.5, textColor=GREY),
            HRFlowable("100%", 1.2, color=BLUE, spaceBefore=5, spaceAfter=10),
        )

    def heading(self, text: str) -> None:
        self._headings.append(heading := self._text(text, size=13, bold=True, textColor=BLUE, **_spaced(18, 6)))
        heading.bookmark = text

    def subheading(self, text: str, colour: str | None = None) -> None:
        self._headings.append(self._text(text, ROOM, 10, colour, bold=True, **_spaced(11, 4)))

    def introduction(self, text: str, colour: str = GREY) -> None:
        """Add a paragraph that stays with what follows it."""
        self._headings.append(self._text(text, textColor=colour, **_spaced(0, 5)))

    def paragraph(self, text: str, size: float = SIZE, colour: str = "black") -> None:
        self._add(self._text(text, size=size, textColor=colour, **_spaced(0, 5)), may_split=len(text) > 600)

    def bullets(self, texts: Sequence[str], colour: str = "black") -> None:
        for text in texts:
            self._add(self._text(text, bullet="•", leftIndent=11, textColor=colour, **_spaced(0, 4)))

    def facts(self, facts: Sequence[tuple[str, str]]) -> None:
        if not facts:
            return
        left = min(max(_width(name) for name, _ in facts) + GUTTER, WIDEST_NAMES)
        rows = [[self._text(name, left, textColor=GREY), self._text(value, ROOM - left)] for name, value in facts]
        self._add(_grid(rows, [left, ROOM - left], 2, splitInRow=1), may_split=len(rows) > MOST_ROWS_KEPT_WHOLE)

    def table(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        colours: Sequence[str | None] = (),
        caption: str = "",
    ) -> None:
        """Add a table whose first column names the rows. One too wide is cut into parts that each repeat that."""
        for widest_heading in WIDEST_HEADINGS:
            widths = [
                _width_of_column(
                    heading, [row[at] for row in rows], WIDEST_CELL if at else WIDEST_NAMES, widest_heading
                )
                for at, heading in enumerate(headings)
            ]
            widths[0] += SWATCH_INDENT * any(colours)
            if sum(widths) <= ROOM:
                break
        else:
            if len({row[0] for row in rows}) < len(rows):
                rows, widths[0] = [[f"{at}. {row[0]}", *row[1:]] for at, row in enumerate(rows, 1)], widths[0] + 22
            widths[0] = max(widths[0], _width(CONTINUED, bold=True) + GUTTER)
        parts = _parts(widths)
        for number, part in enumerate(parts):
            columns = [0, *part]
            spare = (ROOM - sum(widths[at] for at in columns)) / len(columns)
            top = [headings[0] + CONTINUED * bool(number), *(headings[at] for at in part)]
            cells = [[row[at] for at in columns] for row in rows]
            table = self._ruled(top, cells, [widths[at] + spare for at in columns], colours)
            self._add(table, *self._caption(caption * (part is parts[-1])), may_split=len(rows) > MOST_ROWS_KEPT_WHOLE)

    def _ruled(
        self, headings: list[str], rows: list[list[str]], widths: list[float], colours: Sequence[str | None]
    ) -> Flowable:
        are_figures = [at > 0 and all(_FIGURE.fullmatch(row[at]) for row in rows) for at in range(len(headings))]

        def cell(text: str, at: int, colour: str | None = None, *, bold: bool = False) -> Any:
            room, side = widths[at] - GUTTER, TA_RIGHT if are_figures[at] else TA_LEFT
            is_plain = are_figures[at] and not bold and _width(text) <= room  # which is many times quicker
            return text if is_plain else self._text(text, room, SIZE, colour, bold=bold, alignment=side)

        cells = [[cell(text, at, bold=True) for at, text in enumerate(headings)]]
        for row, colour in zip(rows, colours or [None] * len(rows), strict=False):
            cells.append([cell(text, at, None if at else colour) for at, text in enumerate(row)])
        style = [
            ("FONT", (0, 0), (-1, -1), house_font(), SIZE, 1.4 * SIZE),
            ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("TOPPADDING", (0, 0), (-1, -1), 2),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 1.5),
            ("LEFTPADDING", (0, 0), (0, -1), 0),
            ("RIGHTPADDING", (-1, 0), (-1, -1), 0),
            ("LINEBELOW", (0, 1), (-1, -1), 0.4, "#dddddd"),
            ("LINEBELOW", (0, 0), (-1, 0), 0.6, "black"),
        ]
        is_tall = any(len(text) > 500 for row in rows for text in row)
        return LongTable(cells, widths, style=style, repeatRows=1, splitInRow=is_tall, **_spaced(3, GAP))

    def _caption(self, text: str, room: float = ROOM) -> list[Flowable]:
        return [self._text(text, room, textColor=GREY, **_spaced(0, GAP))] if text else []

    def _legend(self, picture: Picture, room: float) -> list[Flowable]:
        """List a picture's names beside their colours, down as many columns as fit."""
        if not (entries := legend_entries(picture)):
            return []
        widest = min(max(_width(name) for name, _ in entries) + SWATCH_INDENT + GUTTER, WIDEST_LEGEND, room)
        lines = ceil(len(entries) / int(room / widest))
        columns = ceil(len(entries) / lines)
        cells = [self._text(name, widest - 6, SIZE, colour, rightIndent=6) for name, colour in entries]
        cells += [""] * (lines * columns - len(cells))
        return [_grid([cells[line::lines] for line in range(lines)], [widest] * columns, 1.5, splitInRow=1)]

    def pictures(
        self,
        shown: Sequence[Picture],
        tallest: float,
        shares: Sequence[float] = (1,),
        caption: str = "",
        *,
        small: bool = False,
    ) -> None:
        """Add pictures under their titles, in rows whose columns take those `shares` of the width."""
        widths = [ROOM * share / sum(shares) for share in shares]
        rooms = [width - GAP * (len(widths) > 1) for width in widths]
        for start in range(0, len(shown), len(widths)):
            row = list(zip(shown[start:], rooms, strict=False))
            titles = [self._text(it.title, room, 7.5 if small else 9, alignment=TA_CENTER) for it, room in row]
            drawn = [[Drawn(it, room, tallest, small=small), *self._legend(it, room)] for it, room in row]
            under = [drawn[0].pop()] if len(widths) == 1 < len(drawn[0]) else []  # where it may run over the page
            table = _grid([titles, drawn], widths[: len(row)], 1, hAlign="LEFT", splitInRow=1)
            table.setStyle([("VALIGN", (0, 0), (-1, 0), "BOTTOM"), ("ALIGN", (0, 0), (-1, -1), "CENTER")])
            self._add(table, *under, *self._caption(caption * (start + len(widths) >= len(shown))))

    def room_on_first_page(self) -> float:
        """Give the height that is still free, which is negative once the page has run over."""
        blocks = (each if isinstance(each, list) else [each] for each in self._blocks)
        return float(DEPTH - _height_of([it for block in blocks for it in block if not isinstance(it, CondPageBreak)]))

    def map_page(self, picture: MapPicture, caption: str = "") -> None:
        """Give a map a page of its own, turned and with its legend wherever that leaves the map largest."""
        self.heading(picture.title)
        headings, self._headings, ways = self._headings, [], []
        for paper, (width, height) in PAPERS.items():
            room, under = width - 2 * MARGIN, self._caption(caption, width - 2 * MARGIN)
            depth = height - 2 * MARGIN - _height_of([*headings, *under], room) - GAP
            legend, handicap = self._legend(picture, room), 1 if paper == "upright" else WORTH_TURNING
            # A legend of very many names runs on to the next page.
            drawn = Drawn(picture, room, max(depth - _height_of(legend, room) - GAP, 0.5 * depth))
            drawn.spaceAfter = GAP
            ways.append((drawn.area / handicap, paper, [drawn, *legend, *under]))
            for legend in (self._legend(picture, share * WIDEST_LEGEND) for share in (1, 0.7)):
                if not legend or _height_of(legend) > depth:
                    continue
                beside = legend[0].wrap(room, depth)[0]
                drawn = Drawn(picture, room - beside - GUTTER, depth - GAP)
                both = _grid([[drawn, legend]], [drawn.width + GUTTER, beside], 0)
                ways.append((drawn.area / handicap, paper, [both, *under]))
        _, paper, block = max(ways, key=lambda way: way[0])
        self.new_page(paper)
        self._flow(*headings, *block)
        self._is_page_full = True


class _Document(BaseDocTemplate):
    def afterFlowable(self, flowable: Flowable) -> None:
        stop_point()
        if text := getattr(flowable, "bookmark", ""):
            self.canv.bookmarkHorizontalAbsolute(key := str(self.seq.next("bookmarks")), self.frame._y + 30)
            self.canv.addOutlineEntry(text, key)


def _spaced(before: float, after: float) -> dict[str, Any]:
    return {"spaceBefore": before, "spaceAfter": after}


def _grid(rows: list[list[Any]], widths: Sequence[float], between_rows: float, **options: Any) -> Any:
    everywhere = ((0, 0), (-1, -1))
    style = [("VALIGN", *everywhere, "TOP"), ("FONT", *everywhere, house_font()), *_UNPADDED]
    return Table(rows, widths, style=[*style, ("BOTTOMPADDING", *everywhere, between_rows)], spaceAfter=GAP, **options)


def _height_of(block: Sequence[Flowable], room: float = ROOM) -> float:
    return float(sum(each.wrap(room, 1e6)[1] + each.getSpaceBefore() + each.getSpaceAfter() for each in block))


def _width(text: str, *, bold: bool = False) -> float:
    return float(inch * max(width_of(line, SIZE, bold=bold) for line in text.split("\n")))


def _width_of_column(heading: str, cells: Sequence[str], widest: float, widest_heading: float) -> float:
    """A long heading wraps between its words."""
    words = [_width(word, bold=True) for word in heading.split()]
    whole = min(_width(heading, bold=True), widest_heading)
    return min(max([whole, *words, *map(_width, cells)]), widest) + GUTTER + 1


def _parts(widths: Sequence[float]) -> list[range]:
    """Share the columns after the first among as few runs of equal length as fit."""
    for count in range(1, len(widths)):
        size = ceil((len(widths) - 1) / count)
        parts = [range(first, min(first + size, len(widths))) for first in range(1, len(widths), size)]
        if all(widths[0] + sum(widths[at] for at in part) <= ROOM for part in parts):
            return parts
    return [range(0)]
