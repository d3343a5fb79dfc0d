"""A library and a sensor to resample it to, with one spectrum before and after."""

from typing import Any

from numpy.typing import NDArray
from PySide6.QtWidgets import QDialog, QFormLayout, QPushButton, QWidget

from widgets.parts.controls import boxed, button, choice, column, label, row
from widgets.parts.panel import Hinted
from widgets.parts.plots.canvas import GREY, Plot, accent, pen
from widgets.parts.plots.legend import Legend

Curve = tuple[NDArray[Any], NDArray[Any]]
MOST_DOTS = 40


class ResamplingDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Resample a library")
        self.resize(640, 520)
        self.library, self.sensor = choice({}, letters=20), choice({}, "Whose bands the library will have", letters=20)
        self.spectrum = choice({}, "The spectrum that is drawn below. All of them are saved.", letters=20)
        self.find_library = button("Another library…", "Choose a file of spectra")
        self.find_sensor = button("From a file…", "Take the bands of another scene or library")
        self.plot, self.legend, self.message = Plot("Wavelength (nm)"), Legend(), label(wrap=True)
        self.plot.hideButtons()
        self.before, self.after = self.plot.plot(connect="finite"), self.plot.plot(connect="finite")
        self.save, close = QPushButton("Save…"), QPushButton("Close")
        self.save.setProperty("primary", True)
        self.save.setDefault(True)
        close.clicked.connect(self.reject)
        form = QFormLayout()
        for title, box, find in (
            ("Library", self.library, self.find_library),
            ("Sensor", self.sensor, self.find_sensor),
        ):
            line = row(box, find, spacing=6)
            line.setStretch(0, 1)
            form.addRow(title, line)
        self.find_sensor.setMinimumWidth(self.find_library.sizeHint().width())
        heading = row(label("Preview"), self.spectrum, spacing=8)
        heading.setStretch(1, 1)
        preview = column(self.legend, self.plot, heading)
        self.body = Hinted(boxed(preview), "Choose a spectral library, such as an ENVI .sli file or a CSV table.")
        layout = column(form, self.body, self.message, row(None, self.save, close, spacing=6), margin=12, spacing=8)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_curves(self, before: Curve, after: Curve) -> None:
        """Each is wavelengths and values. A few bands are drawn as dots."""
        faint, strong, is_few = pen(GREY), pen(accent(), 1.8), len(after[0]) <= MOST_DOTS
        self.before.setData(*before, pen=faint)
        self.after.setData(*after, pen=strong, symbol="o" if is_few else None, symbolBrush=accent(), symbolSize=7)
        self.legend.set_entries([("In the library", faint), ("Resampled", strong)])
        self.plot.autoRange()
