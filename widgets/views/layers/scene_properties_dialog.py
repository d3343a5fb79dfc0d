"""What was read of a scene, and the fields that override it."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QFrame, QLineEdit, QScrollArea, QWidget

from widgets.parts.controls import boxed, choice, label, row, select
from widgets.parts.forms.apply_dialog import ApplyDialog, side_button

UNITS = {"": "As read", "nm": "nm", "µm": "µm", "cm-1": "cm⁻¹"}
FIELDS = {
    "wavelengths": ("Wavelengths", "A list, a file, 400 to 2500, or none"),
    "scale": ("Scale stored values by", "Such as 1/10000"),
    "offset": ("Then add", "Such as -0.1"),
    "no_data": ("No-data value", "Such as -9999, or none"),
    "bad_bands": ("Bad bands", "Such as 1-3, 108-112, or none"),
    "crop": ("Crop to rows, columns", "Such as 0-99, 50-149"),
}
FACTS_HEIGHT = 270


class PropertiesDialog(ApplyDialog):
    def __init__(
        self, parent: QWidget, facts: Sequence[tuple[str, str]], typed: Mapping[str, str], kinds: Mapping[str, str]
    ) -> None:
        hint = "An empty field keeps what was read. The file itself is never changed."
        super().__init__(parent, "Scene properties", hint, 660)
        self.fields = {name: QLineEdit(maxLength=2**20, placeholderText=hint) for name, (_, hint) in FIELDS.items()}
        self.units, self.browse = choice(UNITS, "The unit of the wavelengths"), side_button("File…")
        self.holds = choice({"": "As read", **kinds}, "What the values are")
        select(self.holds, typed.get("holds", ""))
        listed = QFormLayout()
        listed.setContentsMargins(0, 0, 6, 0)
        for name, text in facts:
            value = label(text, wrap=True)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            listed.addRow(label(name, muted=True), value)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setMinimumHeight(FACTS_HEIGHT)
        scroller.setWidget(boxed(listed))
        self.form.addRow(scroller)
        self.form.addRow(label("Your overrides", bold=True))
        for name, editor in self.fields.items():
            editor.setText(typed.get(name, ""))
            self.form.addRow(FIELDS[name][0], row(editor, *[self.units, self.browse] * (name == "wavelengths")))
        self.form.addRow("It holds", self.holds)

    @property
    def typed(self) -> dict[str, str]:
        chosen = {"wavelength_units": self.units.currentData(), "holds": self.holds.currentData()}
        return {name: editor.text() for name, editor in self.fields.items()} | chosen
