"""Where to export a result, and in what form."""

from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QWidget,
)

from widgets.parts.controls import accept_or_cancel, column, label, select
from widgets.parts.forms.output_fields import FolderField, raster_format_choice


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, contents: str, folder: Path, raster_format: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setMinimumWidth(560)
        field = FolderField(folder)
        self.folder, self.raster_format = field.editor, raster_format_choice()
        select(self.raster_format, raster_format)
        self.workbook = QCheckBox("The tables as one Excel workbook")
        self.workbook.setChecked(True)
        self.sheet = QCheckBox("A picture of the planes and spectra (PNG)")
        self.sheet.setChecked(True)
        self.report = QCheckBox("The report (PDF), as last set up under Report")
        self.form = QFormLayout()
        self.form.addRow("Folder", field)
        self.form.addRow("Maps as", self.raster_format)
        self.form.addRow("Also", self.sheet)
        self.form.addRow("", self.workbook)
        self.form.addRow("", self.report)
        buttons, self.export = accept_or_cancel(self, "Export")
        self.folder.textChanged.connect(self._require_folder)
        self.setLayout(column(label(contents, wrap=True), self.form, buttons, margin=14, spacing=12))

    def _require_folder(self, text: str) -> None:
        self.export.setEnabled(bool(text.strip()))
