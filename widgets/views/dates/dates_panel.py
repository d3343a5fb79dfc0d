"""Ways to look at two dates, the slider that moves the threshold of change, and the way to name the materials."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from widgets.parts.controls import boxed, button, column, label, row, tooltip

STEPS = 20
"""On each side of the automatic threshold."""


class DatesPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.ways = {
            "swipe": button("Swipe", "Lay the other date over this one, up to a line that you slide"),
            "flicker": button("Blink", "Show the two dates in turn"),
            "beside": button("Beside", "Show the dates side by side. They zoom and pan together."),
        }
        self.map = button("Map", "Go back to the map")
        for each in (*self.ways.values(), self.map):
            each.setMinimumWidth(40)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(-STEPS, STEPS)
        self.slider.setPageStep(2)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.setTickInterval(STEPS)
        self.slider.setAccessibleName("How much counts as change")
        self.slider.setToolTip(tooltip("How much counts as change. The middle is the automatic threshold."))
        self.amount = label(wrap=True)
        ends = row(label("Less", muted=True), self.slider, label("More", muted=True))
        self.threshold = boxed(column(self.amount, ends, spacing=2))
        self.name = button("Name the materials", "Accept their suggested names, type your own, or join those alike")
        self.setLayout(column(row(self.map, *self.ways.values(), spacing=2), self.threshold, self.name))
        self.hide()
