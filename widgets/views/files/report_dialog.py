"""A report's wording and sections, beside a preview of its pages."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPixmap, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from widgets.parts.controls import boxed, column, label, row, scrolling, tool_button, tooltip
from widgets.parts.forms.setting_fields import NumberBox

PAGE_WIDTH, PAUSE_MS = 660, 450


class ReportDialog(QDialog):
    changed = Signal()
    """A moment after the last edit."""
    turned = Signal()

    def __init__(
        self, parent: QWidget, sections: Mapping[str, str], results: Mapping[str, str], ticked: Collection[str]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report")
        self.resize(1080, 690)
        self.title, self.author, self.place = QLineEdit(), QLineEdit(), QLineEdit()
        self.notes = QPlainTextEdit(placeholderText="Your own words, for the first page", tabChangesFocus=True)
        self.notes.setFixedHeight(90)
        self.pixel_size = NumberBox(0, 100_000)
        self.pixel_size.setSpecialValueText("Not known")
        self.pixel_size.setToolTip(
            tooltip("The scene has no map position. With its pixel size, the report gives areas and a scale bar.")
        )
        self.subject = label(wrap=True)
        self.form = QFormLayout()
        editors = {
            "Title": self.title,
            "Author": self.author,
            "Place": self.place,
            "Notes": self.notes,
            "Pixel size (m)": self.pixel_size,
        }
        for name, editor in editors.items():
            self.form.addRow(name, editor)
        self.sections, self.results = (
            {key: QCheckBox(title.replace("&", "&&")) for key, title in titles.items()}
            for titles in (sections, results)
        )
        self._pause = QTimer(self, interval=PAUSE_MS, singleShot=True)
        self._pause.timeout.connect(self.changed)
        for key, box in (self.sections | self.results).items():
            box.setChecked(key in ticked)
            box.toggled.connect(self._wait)
        for signal in (
            self.title.textEdited,
            self.author.textEdited,
            self.place.textEdited,
            self.notes.textChanged,
            self.pixel_size.valueChanged,
        ):
            signal.connect(self._wait)
        further = [label("Also include", bold=True), *self.results.values()] if results else []
        choices = scrolling(
            boxed(
                column(
                    self.subject,
                    self.form,
                    label("After the summary and the map", bold=True),
                    *self.sections.values(),
                    *further,
                    None,
                )
            )
        )
        choices.setFixedWidth(350)

        self.page, self.page_count = 0, 0
        self.preview, self._place = label("Drawing…", muted=True), label(muted=True)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._paper = scrolling(self.preview)
        self.previous, self.next = (
            tool_button("chevron-left", "Previous page"),
            tool_button("chevron-right", "Next page"),
        )
        self.previous.clicked.connect(lambda: self._turn(-1))
        self.next.clicked.connect(lambda: self._turn(1))
        self.save, cancel = QPushButton("Save as PDF…"), QPushButton("Cancel", autoDefault=False)
        self.save.setProperty("primary", True)
        self.save.setDefault(True)
        cancel.clicked.connect(self.reject)
        self.message = label(wrap=True, bold=True)
        pager = row(None, self.previous, self._place, self.next, None)
        side = column(choices, self.message, row(None, cancel, self.save, spacing=6))
        whole = row(column(self._paper, pager), side, margin=12, spacing=12)
        whole.setStretch(0, 1)
        self.setLayout(whole)
        self.set_page_count(0)
        self.title.setFocus()

    def set_page_count(self, count: int) -> None:
        self.page, self.page_count = max(min(self.page, count - 1), 0), count
        self._place.setText(f"Page {self.page + 1} of {count}" if count else "")
        self.previous.setEnabled(self.page > 0)
        self.next.setEnabled(self.page < count - 1)

    def show_page(self, png: bytes) -> None:
        picture = QPixmap.fromImage(QImage.fromData(png))
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(picture)

    def done(self, outcome: int) -> None:
        self._pause.stop()
        super().done(outcome)

    def showEvent(self, event: QShowEvent) -> None:
        self._pause.stop()  # it was only filled in
        super().showEvent(event)

    def _wait(self, *_: object) -> None:
        self._pause.start()

    def _turn(self, step: int) -> None:
        self.page += step
        self.set_page_count(self.page_count)
        self._paper.verticalScrollBar().setValue(0)
        self.turned.emit()
