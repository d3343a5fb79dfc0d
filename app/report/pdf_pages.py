"""Text and figures laid down A4 pages, each below the last."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from app.report.drawing import shortened

WIDTH, HEIGHT, MARGIN = 8.27, 11.69, 0.8
"""In inches, as is every length here."""
LINE = 0.2
LETTERS_PER_INCH = 14.5
ROOM_FOR_FIGURES, WIDEST_CELL = 4.9, 16
GREY = "#666666"


class Pages:
    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self._y = 0.0

    def reserve(self, height: float) -> None:
        """Starts a new page unless this much room is left."""
        if self._y - height < MARGIN:
            self.figures.append(Figure((WIDTH, HEIGHT)))
            self._y = HEIGHT - MARGIN

    def title(self, text: str, under: str) -> None:
        self.reserve(1)
        self._write(MARGIN, shortened(text, 48), 18, fontweight="bold")
        self._y -= 0.38
        self._write(MARGIN, under, 10, color=GREY)
        self._y -= 0.25

    def heading(self, text: str, followed_by: float = 1.0) -> None:
        self.reserve(0.55 + followed_by)
        self._y -= 0.2
        self._write(MARGIN, text, 12, fontweight="bold")
        self._y -= 0.32

    def paragraph(self, text: str, left: float = MARGIN, **style: Any) -> None:
        for line in textwrap.wrap(text, int((WIDTH - MARGIN - left) * LETTERS_PER_INCH)) or [""]:
            self.reserve(LINE)
            self._write(left, line, **style)
            self._y -= LINE

    def facts(self, facts: Sequence[tuple[str, str]]) -> None:
        for name, value in facts:
            self.reserve(LINE)
            self._write(MARGIN, name, color=GREY)
            self.paragraph(value, MARGIN + 1.6)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]], colours: Sequence[str | None]) -> None:
        """The first column holds names, each after its colour; the rest hold figures. A wide table is split."""
        longest = max((min(len(cell), WIDEST_CELL) for cells in (headings, *rows) for cell in cells[1:]), default=1)
        fitting = int(ROOM_FOR_FIGURES / (longest / LETTERS_PER_INCH * 1.15 + 0.08))
        blocks = -(-(len(headings) - 1) // fitting)
        size = -(-(len(headings) - 1) // blocks)
        if blocks > 1 and len({cells[0] for cells in rows}) < len(rows):
            rows = [[f"{number}. {cells[0]}", *cells[1:]] for number, cells in enumerate(rows, 1)]
        for first in range(1, len(headings), size):
            top, *rest = ([cells[0], *cells[first : first + size]] for cells in (headings, *rows))
            self._block(top, rest, colours)

    def _block(self, headings: Sequence[str], rows: Sequence[Sequence[str]], colours: Sequence[str | None]) -> None:
        step = min(1.3, ROOM_FOR_FIGURES / (len(headings) - 1))
        edges = [WIDTH - MARGIN - step * (len(headings) - 1 - at) for at in range(1, len(headings))]
        for at, (cells, colour) in enumerate(zip(rows, colours, strict=True)):
            if at == 0 or self._y - LINE < MARGIN:
                self.reserve(3 * LINE)
                self._row(headings, edges, step, heading=True)
            self._row(cells, edges, step, colour)
        self._y -= 0.1

    def _row(
        self,
        cells: Sequence[str],
        edges: Sequence[float],
        step: float,
        colour: str | None = None,
        *,
        heading: bool = False,
    ) -> None:
        weight, rule = ("bold", "black") if heading else ("normal", "#dddddd")
        if colour:
            self._add(Rectangle((MARGIN, self._y - 0.115), 0.11, 0.11, color=colour))
        room = int((edges[0] - step - MARGIN - 0.2) * LETTERS_PER_INCH)
        self._write(MARGIN + 0.19 * (not heading), shortened(cells[0], room), fontweight=weight)
        for edge, cell in zip(edges, cells[1:], strict=True):
            self._write(edge, shortened(cell, WIDEST_CELL), ha="right", fontweight=weight)
        self._y -= LINE + 0.01
        self._add(Line2D([MARGIN, WIDTH - MARGIN], [self._y + 0.045] * 2, color=rule, linewidth=0.5))

    def panels(self, count: int, height: float, right: float) -> list[Any]:
        """A row of axes, each with room for its labels, and `right` inches for a colour bar or legend."""
        self.reserve(height)
        self._y -= height
        cell = (WIDTH - 2 * MARGIN) / count
        boxes = [(MARGIN + at * cell + 0.45, self._y + 0.42, cell - 0.45 - right, height - 0.72) for at in range(count)]
        return [self.figures[-1].add_axes((x / WIDTH, y / HEIGHT, w / WIDTH, h / HEIGHT)) for x, y, w, h in boxes]

    def number(self, footer: str) -> None:
        for number, figure in enumerate(self.figures, start=1):
            figure.text(MARGIN / WIDTH, 0.04, shortened(footer, 90), size=7.5, color=GREY)
            figure.text(1 - MARGIN / WIDTH, 0.04, f"{number} of {len(self.figures)}", size=7.5, color=GREY, ha="right")

    def _write(self, x: float, text: str, size: float = 8.5, **style: Any) -> None:
        self.figures[-1].text(x / WIDTH, (self._y - size / 80) / HEIGHT, text, size=size, **style)

    def _add(self, artist: Any) -> None:
        artist.set_transform(self.figures[-1].dpi_scale_trans)
        self.figures[-1].add_artist(artist)
