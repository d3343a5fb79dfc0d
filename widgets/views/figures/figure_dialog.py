"""A figure's contents and size, beside its preview."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QLineEdit, QPushButton, QSpinBox, QWidget

from widgets.parts.controls import choice, column, label, row

PREVIEW_WIDTH, PREVIEW_HEIGHT = 620, 470


class FigureDialog(QDialog):
    changed = Signal()

    def __init__(self, parent: QWidget, subjects: Mapping[str, str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export a figure")
        self.subject, self.caption = choice(subjects, letters=18), QLineEdit()
        self.width_cm, self.height_cm = (
            QDoubleSpinBox(suffix=" cm", decimals=1, minimum=4, maximum=60, value=size) for size in (16, 12)
        )
        self.dpi = QSpinBox(suffix=" dpi", minimum=50, maximum=600, value=300)
        self.preview = label("Drawing…", muted=True)
        self.preview.setFixedSize(PREVIEW_WIDTH, PREVIEW_HEIGHT)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.save, self.copy, close = QPushButton("Save as PNG, SVG or PDF…"), QPushButton("Copy"), QPushButton("Close")
        self.save.setProperty("primary", True)
        close.clicked.connect(self.reject)
        self.message = label(wrap=True, muted=True)
        form = QFormLayout()
        for name, editor in (
            ("Figure", self.subject),
            ("Title", self.caption),
            ("Width", self.width_cm),
            ("Height", self.height_cm),
            ("Resolution", self.dpi),
        ):
            form.addRow(name, editor)
        for signal in (self.caption.textEdited, self.width_cm.valueChanged, self.height_cm.valueChanged):
            signal.connect(self.changed)
        self.setLayout(
            row(self.preview, column(form, None, self.message, self.save, row(self.copy, close)), margin=12, spacing=12)
        )

    def show_preview(self, png: bytes) -> None:
        picture = QPixmap.fromImage(QImage.fromData(png))
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(picture)
