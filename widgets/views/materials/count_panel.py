"""The sliders along a result's counts of materials and of bands, and what there is to say of its unmixing."""

from PySide6.QtWidgets import QPushButton, QWidget

from widgets.parts.controls import boxed, column, label, row
from widgets.parts.plots.path_slider import PathSlider


class CountPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.materials = PathSlider("Materials", "Drag to see the best set of materials at any count", "Residual")
        self.bands = PathSlider("Bands", "Drag to keep more bands or fewer", "Error", "evenly spaced")
        self.unmixing = label(wrap=True)
        self._advice = label(wrap=True)
        self.accept_advice = QPushButton()
        self._advice_box = boxed(column(self._advice, row(self.accept_advice, None), spacing=4))
        self.setLayout(column(self.materials, self.bands, self._advice_box, self.unmixing, spacing=10))
        self.show_unmixing("")
        self.show_advice("", "")

    def show_unmixing(self, explanation: str) -> None:
        self.unmixing.setText(explanation)
        self.unmixing.setVisible(bool(explanation))

    def show_advice(self, advice: str, caption: str) -> None:
        self._advice.setText(advice)
        self._advice.setVisible(bool(advice))
        self.accept_advice.setText(caption)
        self._advice_box.setVisible(bool(caption))
