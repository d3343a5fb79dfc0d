"""Asks for one place in two images."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from widgets.parts.controls import column, label, row
from widgets.parts.image.image_canvas import ImageCanvas

Picture = tuple[str, NDArray[np.uint8], tuple[int, int]]
"""A name, RGBA colours, and the rows and columns that they cover."""


class TiePointDialog(QDialog):
    def __init__(self, parent: QWidget, pictures: Sequence[Picture]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Tie point")
        self.resize(parent.size() * 0.75)
        self.canvases = [ImageCanvas() for _ in pictures]
        self.pixels: list[tuple[int, int] | None] = [None for _ in pictures]
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._use = self._buttons.addButton("Use this point", QDialogButtonBox.ButtonRole.AcceptRole)
        self._use.setEnabled(False)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        sides = row(spacing=8)
        for at, (canvas, (name, rgba, shape)) in enumerate(zip(self.canvases, pictures, strict=True)):
            canvas.set_picture(rgba, shape)
            canvas.sketcher.clicked.connect(partial(self._click, at))
            sides.addLayout(column(label(name, bold=True), canvas), 1)
        hint = label("Click the same place in both images, such as a crossing or a corner. Scroll to zoom.", wrap=True)
        layout = column(hint, sides, self._buttons, margin=12)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _click(self, at: int, point: QPointF, _: object) -> None:
        self.pixels[at] = self.canvases[at].pixel_at(point)
        self.canvases[at].mark_pixel(self.pixels[at])
        self._use.setEnabled(all(self.pixels))
