"""Many files, one recipe, and how each file is getting on."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from widgets.parts.controls import boxed, choice, column, icon, label, row, tooltip
from widgets.parts.forms.output_fields import FolderField, raster_format_choice

MARKS = {
    "done": ("check", "#009e73"),
    "skipped": ("check", "#888888"),
    "doubtful": ("alert", "#e69f00"),
    "failed": ("alert-circle", "#d55e00"),
}
LOCATION = Qt.ItemDataRole.UserRole


class BatchDialog(QDialog):
    files_changed = Signal()
    dropped = Signal(list)

    def __init__(self, parent: QWidget, folder: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Batch")
        self.setAcceptDrops(True)
        self.resize(720, 600)
        self.list = QTreeWidget()
        self.list.setAccessibleName("Files")
        self.list.setHeaderLabels(["File", "Progress"])
        self.list.setRootIsDecorated(False)
        self.list.setColumnWidth(0, 230)
        self.list.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        captions = ("&Add files…", "&Remove", "Show the &folder", "St&op", "&Start", "Close")
        self.add, self.remove, self.show_folder, self.stop, self.start, close = buttons = list(
            map(QPushButton, captions)
        )
        for button in buttons:
            button.setAutoDefault(False)
        self.start.setProperty("primary", True)
        self.source, self.steps = choice({}, "What to do with each file", letters=20), label(wrap=True, muted=True)
        self.sharing = choice({"same": "The same in every file", "new": "A new one for each file"})
        self.sharing.setToolTip(tooltip("The materials, and how they are mapped. Use one model to compare files"))
        self.folder, self.raster_format = FolderField(folder), raster_format_choice()
        self.sheet, self.report = QCheckBox("A picture (PNG)"), QCheckBox("The report (PDF)")
        self.overwrite = QCheckBox("Replace earlier results")
        self.overwrite.setToolTip(
            tooltip("Otherwise, finished files are skipped. Anything that you made or changed is kept")
        )
        self.scheduler = QLineEdit(placeholderText="This computer")
        self.scheduler.setToolTip(tooltip("A dask scheduler on a trusted network, such as tcp://HOST:8786"))
        self.form = QFormLayout()
        self.form.addRow("Apply", self.source)
        self.form.addRow("", self.steps)
        self.form.addRow("Model", self.sharing)
        self.form.addRow("Save in", self.folder)
        self.form.addRow("Maps as", row(self.raster_format, self.sheet, self.report, None, spacing=14))
        self.form.addRow("Run on", row(self.scheduler, self.overwrite, spacing=14))
        self._settings = boxed(column(row(self.add, self.remove, None), self.form, spacing=10))
        self.state = label(wrap=True)
        bottom = row(self.show_folder, None, self.stop, self.start, close, spacing=6)
        self.setLayout(column(self.list, self._settings, self.state, bottom, margin=14, spacing=8))
        close.clicked.connect(self.reject)
        self.remove.clicked.connect(self._remove)
        self.list.itemSelectionChanged.connect(lambda: self.remove.setEnabled(bool(self.list.selectedItems())))
        self.remove.setEnabled(False)

    @property
    def files(self) -> list[str]:
        return [self._item(at).data(0, LOCATION) for at in range(self.list.topLevelItemCount())]

    def add_files(self, locations: Sequence[str]) -> None:
        listed = set(self.files)
        for location in dict.fromkeys(locations):
            if location not in listed:
                item = QTreeWidgetItem(self.list, [Path(location).name])
                item.setData(0, LOCATION, location)
                item.setToolTip(0, tooltip(location))
        self.files_changed.emit()

    def remove_files(self, locations: Sequence[str]) -> None:
        for location in locations:
            self.list.takeTopLevelItem(self.files.index(location))

    def show_progress(self, at: int, text: str, status: str = "") -> None:
        item = self._item(at)
        item.setText(1, text)
        item.setToolTip(1, tooltip(text))
        item.setData(1, Qt.ItemDataRole.DecorationRole, icon(*MARKS[status]) if status else None)

    def set_running(self, running: bool, *, ready: bool) -> None:
        self._settings.setEnabled(not running)
        self.stop.setEnabled(running)
        self.start.setEnabled(ready and not running)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self._settings.isEnabled() and event.mimeData().hasUrls():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.dropped.emit([url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()])

    def _item(self, at: int) -> QTreeWidgetItem:
        item = self.list.topLevelItem(at)
        assert item is not None
        return item

    def _remove(self) -> None:
        for item in self.list.selectedItems():
            self.list.takeTopLevelItem(self.list.indexOfTopLevelItem(item))
        self.files_changed.emit()
