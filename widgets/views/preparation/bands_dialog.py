"""A scene's band range and smoothing."""

from PySide6.QtWidgets import QLineEdit, QWidget

from widgets.parts.controls import choice, row, select, tooltip
from widgets.parts.forms.apply_dialog import ApplyDialog, side_button

WINDOWS = (5, 7, 9, 11, 15, 21, 31, 51)


class BandsDialog(ApplyDialog):
    def __init__(self, parent: QWidget, extent: str, ranges: str, zoomed: str, smoothing: int) -> None:
        hint = "The plot, the scatter and every method use only these bands. Put commas between several ranges."
        super().__init__(parent, "Band range and smoothing", hint)
        self.range = QLineEdit(ranges, placeholderText=f"All: {extent}")
        self.range.setAccessibleName("Band range")
        as_zoomed = side_button("As in the plot")
        as_zoomed.setToolTip(tooltip("The range that was dragged out in the spectral plot"))
        as_zoomed.setEnabled(bool(zoomed))
        as_zoomed.clicked.connect(lambda: self.range.setText(zoomed))
        self.smoothing = choice(
            {each: f"Over {each} bands" if each else "None" for each in sorted({0, *WINDOWS, smoothing})},
            "Savitzky–Golay. It calms noise, and flattens features narrower than its window.",
        )
        select(self.smoothing, smoothing)
        self.form.addRow("Band range", row(self.range, as_zoomed))
        self.form.addRow("Smoothing", self.smoothing)
        self.range.setFocus()
