"""A row for each class: the button that answers with it, its brush, and its menu."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from widgets.parts.controls import column, label, quietly, row, swatch, tool_button, tooltip
from widgets.parts.wrapped_text import wrapped

KEYS = "1234567890"
NARROWEST, BESIDE_NAME = 180, 60
"""Of a button, and the width that its colour, key and padding take."""


class Offered(NamedTuple):
    id: int
    name: str
    colour: str
    share: str
    is_guess: bool


class ClassRow(QWidget):
    def __init__(self, key: str) -> None:
        super().__init__()
        self.key, self.button, self.share = key, QPushButton(), label(muted=True)
        self._name = ""
        self.button.setProperty("answer", True)
        self.button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.share.setFixedWidth(self.fontMetrics().horizontalAdvance("100%") + 2)
        self.share.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.share.setToolTip(tooltip("About how much of the scene it covers"))
        self.brush = tool_button("brush", "Paint", "Click or paint this class on the image", checkable=True)
        self.more = tool_button("dots-vertical", "Change", "Rename, recolour, join or drop this class")
        layout = row(self.button, self.share, self.brush, self.more, spacing=2)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def show_class(self, offered: Offered) -> None:
        self._name = offered.name
        self._fit_name()
        self.button.setIcon(swatch(offered.colour))
        self.button.setToolTip(tooltip(f"This place is {offered.name}" + f" ({self.key})" * bool(self.key)))
        self.share.setText(offered.share)
        if self.button.property("guess") != offered.is_guess:
            self.button.setProperty("guess", offered.is_guess)
            self.button.style().polish(self.button)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_name()

    def _fit_name(self) -> None:
        layout = wrapped(self._name, self.font(), max(self.button.width(), NARROWEST) - BESIDE_NAME)
        lines = map(layout.lineAt, range(layout.lineCount()))
        units = self._name.encode("utf-16-le")  # in which Qt counts
        name = "\n    ".join(
            units[2 * each.textStart() :][: 2 * each.textLength()].decode("utf-16-le").strip() for each in lines
        )
        self.button.setText(f"{self.key or ' '}  {name.replace('&', '&&')}")


class ClassButtons(QWidget):
    """Each signal carries the id of a class."""

    answered = Signal(int)
    brush_toggled = Signal(int, bool)
    menu_wanted = Signal(int, QPoint)

    def __init__(self, *, can_edit: bool = True) -> None:
        """Unless the classes can be edited, each has only its button."""
        super().__init__()
        self._can_edit = can_edit
        self.offered: Sequence[Offered] = ()
        self.rows: list[ClassRow] = []
        self._column = column(spacing=1)
        self.setLayout(self._column)

    def show_classes(self, offered: Sequence[Offered]) -> None:
        before, self.offered = self.offered, offered
        while len(self.rows) < len(offered):
            self._add_row(len(self.rows))
        for at, each in enumerate(self.rows):
            each.setVisible(at < len(offered))
            if at < len(offered) and (at >= len(before) or offered[at] != before[at]):
                each.show_class(offered[at])

    def show_brush(self, class_id: int | None) -> None:
        for each, offered in zip(self.rows, self.offered, strict=False):
            with quietly(each.brush):
                each.brush.setChecked(offered.id == class_id)

    def _add_row(self, at: int) -> None:
        new = ClassRow(KEYS[at : at + 1])
        new.button.clicked.connect(lambda: self.answered.emit(self.offered[at].id))
        new.brush.toggled.connect(lambda is_on: self.brush_toggled.emit(self.offered[at].id, is_on))
        below = new.more.rect().bottomLeft()
        new.more.clicked.connect(lambda: self.menu_wanted.emit(self.offered[at].id, new.more.mapToGlobal(below)))
        for part in () if self._can_edit else (new.share, new.brush, new.more):
            part.hide()
        self.rows.append(new)
        self._column.addWidget(new)
