"""Where to export a result, and in what form."""

from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from widgets.parts.controls import choice, column, label, row


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, contents: str, folder: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setMinimumWidth(560)
        self.folder = QLineEdit(str(folder))
        browse = QPushButton("Browse…")
        browse.setAutoDefault(False)
        browse.clicked.connect(self._browse)
        self.raster_format = choice({"envi": "ENVI (.img and .hdr)", "geotiff": "GeoTIFF (.tif)"})
        self.sheet = QCheckBox("A picture of the planes and spectra (PNG)")
        self.sheet.setChecked(True)
        self.report = QCheckBox("The report (PDF)")
        self.form = QFormLayout()
        self.form.addRow("Folder", row(self.folder, browse))
        self.form.addRow("Maps as", self.raster_format)
        self.form.addRow("Also", self.sheet)
        self.form.addRow("", self.report)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        self.export.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.folder.textChanged.connect(self._require_folder)
        self.setLayout(column(label(contents, wrap=True), self.form, buttons, margin=14, spacing=12))

    def _require_folder(self, text: str) -> None:
        self.export.setEnabled(bool(text.strip()))

    def _browse(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, "Export to", str(Path(self.folder.text()).parent)):
            self.folder.setText(chosen)
