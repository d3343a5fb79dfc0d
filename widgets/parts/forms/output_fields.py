"""Where results go, and in what form."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QFileDialog, QLineEdit, QPushButton, QWidget

from widgets.parts.controls import choice, row


class FolderField(QWidget):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.editor, browse = QLineEdit(str(folder)), QPushButton("Browse…")
        self.editor.setAccessibleName("Folder")
        browse.setAutoDefault(False)
        browse.clicked.connect(self._browse)
        self.setLayout(row(self.editor, browse))
        self.setFocusProxy(self.editor)

    def _browse(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, "Save in", str(Path(self.editor.text()).parent)):
            self.editor.setText(chosen)


def raster_format_choice() -> QComboBox:
    return choice({"envi": "ENVI (.img and .hdr)", "geotiff": "GeoTIFF (.tif)"})
