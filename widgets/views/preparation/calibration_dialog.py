"""A scene's white and dark references."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QSizePolicy, QWidget

from widgets.parts.controls import choice, row
from widgets.parts.forms.apply_dialog import ApplyDialog, side_button


class CalibrationDialog(ApplyDialog):
    def __init__(self, parent: QWidget) -> None:
        hint = (
            "Reflectance is (raw − dark) / (white − dark), column by column. "
            "If the white is a panel in the scene, draw an ROI on it first."
        )
        super().__init__(parent, "Calibrate with white and dark", hint)
        self.white, self.dark = choice({}, "A frame of the white tile, or a panel"), choice({}, "A frame with no light")
        self.reflectance = QLineEdit(placeholderText="100%. Or such as 99%, 0.5, or a spectrum")
        self.browse_white, self.browse_dark, self.browse_spectrum = (side_button("File…") for _ in range(3))
        self.mask_panel = QCheckBox("Leave the panel out of the maps and the cover")
        self.mask_panel.setChecked(True)
        for caption, editor, button in (
            ("White", self.white, self.browse_white),
            ("Its reflectance", self.reflectance, self.browse_spectrum),
            ("Dark", self.dark, self.browse_dark),
        ):
            editor.setAccessibleName(caption)
            editor.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            self.form.addRow(caption, row(editor, button))
        self.form.addRow("", self.mask_panel)

    def offer_masking(self, offered: bool) -> None:
        self.mask_panel.setEnabled(offered)
