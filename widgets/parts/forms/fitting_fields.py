"""Fields that ask for the room that their words need, so that a narrow form puts them under their labels."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox, QLineEdit

from widgets.parts.controls import fill

WIDEST = 240
"""In pixels. The narrowest panel has room for this beside its scroll bar."""
LINE_MARGINS, ACTION_WIDTH = 16, 24


class FittingBox(QComboBox):
    """A drop-down list that is as wide as its longest entry. Its open list shows even longer ones whole."""

    def __init__(self, options: Mapping[Any, str]) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        fill(self, options)

    def sizeHint(self) -> QSize:
        return super().sizeHint().boundedTo(QSize(WIDEST, WIDEST))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(super().sizeHint().width())
        super().showPopup()


class FittingLine(QLineEdit):
    """A line of text that is as wide as its placeholder, or as its usual text."""

    def __init__(self, placeholder: str, usual: str) -> None:
        super().__init__(placeholderText=placeholder)
        self._shown = usual or placeholder

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance(self._shown) + LINE_MARGINS + ACTION_WIDTH * len(self.actions())
        return QSize(min(width, WIDEST), super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()
