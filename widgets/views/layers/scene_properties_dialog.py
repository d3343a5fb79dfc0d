"""What was read of a scene, and the fields that override it."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QPushButton, QWidget

from widgets.parts.controls import choice, column, label, row

UNITS = {"": "As read", "nm": "nm", "µm": "µm", "cm-1": "cm⁻¹"}
FIELDS = {
    "wavelengths": ("Wavelengths", "A list, a file, 400 to 2500, or none"),
    "scale": ("Scale stored values by", "Such as 1/10000"),
    "no_data": ("No-data value", "Such as -9999, or none"),
    "bad_bands": ("Bad bands", "Such as 1-3, 108-112, or none"),
    "crop": ("Crop to rows, columns", "Such as 0-99, 50-149"),
}


class PropertiesDialog(QDialog):
    def __init__(self, parent: QWidget, facts: Sequence[tuple[str, str]], typed: Mapping[str, str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Scene properties")
        self.setMinimumWidth(660)
        self.fields = {name: QLineEdit(maxLength=2**20, placeholderText=hint) for name, (_, hint) in FIELDS.items()}
        self.units, self.browse, self.message = (
            choice(UNITS, "The unit of the wavelengths"),
            QPushButton("File…"),
            label(wrap=True),
        )
        self.browse.setAutoDefault(False)
        form = QFormLayout()
        form.addRow(label("As read", bold=True))
        for name, text in facts:
            value = label(text, wrap=True)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            form.addRow(label(name, muted=True), value)
        form.addRow(label("Your overrides", bold=True))
        for name, editor in self.fields.items():
            editor.setText(typed.get(name, ""))
            form.addRow(FIELDS[name][0], row(editor, self.units, self.browse) if name == "wavelengths" else row(editor))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.apply = buttons.addButton("Apply", QDialogButtonBox.ButtonRole.ApplyRole)
        self.apply.setDefault(True)
        buttons.rejected.connect(self.reject)
        note = label("An empty field keeps what was read. The file itself is never changed.", muted=True)
        self.setLayout(column(form, note, self.message, buttons, margin=14, spacing=8))

    @property
    def typed(self) -> dict[str, str]:
        return {name: editor.text() for name, editor in self.fields.items()} | {
            "wavelength_units": self.units.currentData()
        }
