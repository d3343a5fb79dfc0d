"""Asks how much of one pixel each class covers."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QFormLayout, QSpinBox, QWidget

from widgets.parts.controls import accept_or_cancel, boxed, column, label, scrolling


class SharesDialog(QDialog):
    def __init__(self, parent: QWidget, names: Sequence[str], percents: Sequence[int]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Shares of this pixel")
        self.boxes, self.rest, form = list[QSpinBox](), label(muted=True), QFormLayout()
        buttons, self._accept = accept_or_cancel(self, "Answer")
        for name, percent in zip(names, percents, strict=True):
            self.boxes.append(box := QSpinBox(suffix="%", maximum=100, singleStep=10, value=percent))
            box.setAccessibleName(name)
            box.valueChanged.connect(self._add_up)
            form.addRow(label(name), box)
        self.setLayout(column(scrolling(boxed(form)), self.rest, buttons, margin=10))
        self.boxes[0].setFocus()
        self.boxes[0].selectAll()
        self._add_up()

    @property
    def percents(self) -> list[int]:
        """Those of the classes, and then what they leave."""
        given = [box.value() for box in self.boxes]
        return [*given, 100 - sum(given)]

    def _add_up(self) -> None:
        rest = self.percents[-1]
        self.rest.setText(f"That is {-rest}% too much." if rest < 0 else f"Something else: {rest}%")
        self._accept.setEnabled(0 <= rest < 100)
