"""A choice among a few readings of a file, each with a preview."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QPlainTextEdit, QWidget

from widgets.parts.controls import accept_or_cancel, column, label, row

SIDE = 300
Preview = tuple[str, str, NDArray[np.uint8] | None]
"""A title, a description, and perhaps an RGBA picture."""


class PreviewDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, question: str, previews: Sequence[Preview]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._previews = previews
        self.list, self.picture, self.description = QListWidget(), label(), QPlainTextEdit(readOnly=True)
        self.list.addItems([each[0] for each in previews])
        self.list.setAccessibleName(question)
        self.list.setFixedWidth(230)
        has_pictures = any(each[2] is not None for each in previews)
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setFixedSize(SIDE, SIDE)
        self.description.setFixedSize(SIDE, 44 if has_pictures else SIDE)
        buttons, _ = accept_or_cancel(self, "Use this")
        sides = row(self.list, column(self.picture, self.description), spacing=10)
        self.setLayout(column(label(question, wrap=True), sides, buttons, margin=14, spacing=10))
        self.picture.setVisible(has_pictures)
        self.list.currentRowChanged.connect(self._show)
        self.list.itemDoubleClicked.connect(self.accept)
        self.list.setCurrentRow(0)

    def _show(self, at: int) -> None:
        _, description, rgba = self._previews[at]
        self.description.setPlainText(description)
        if rgba is not None:
            pixels = np.ascontiguousarray(rgba)
            image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888)
            self.picture.setPixmap(QPixmap.fromImage(image).scaled(SIDE, SIDE, Qt.AspectRatioMode.KeepAspectRatio))
