"""Several results side by side."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QPushButton, QSpinBox, QWidget

from widgets.parts.controls import boxed, choice, column, label, quietly, row, tooltip
from widgets.parts.image.tile_grid import TileGrid
from widgets.parts.lists.text_table import TextTable
from widgets.parts.panel import Hinted
from widgets.parts.spectra.traces_plot import TracesPlot


class Ticks(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(190)
        self._keys: list[str] = []

    @property
    def ticked(self) -> list[str]:
        return [key for at, key in enumerate(self._keys) if self.item(at).checkState() == Qt.CheckState.Checked]

    def set_titles(self, titles: Mapping[str, str], unticked: Collection[str] = ()) -> None:
        """New items are ticked unless they are named, and the others stay as they were."""
        unticked = {*unticked, *self._keys} - set(self.ticked)
        with quietly(self):
            self.clear()
            self._keys = list(titles)
            for key, title in titles.items():
                QListWidgetItem(title, self).setCheckState(
                    Qt.CheckState.Unchecked if key in unticked else Qt.CheckState.Checked
                )


class CompareDialog(QDialog):
    def __init__(self, parent: QWidget, most_count: int, unmixings: Mapping[str, str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare results")
        self.resize(1280, 670)
        self.methods, self.results = Ticks(), Ticks()
        self.count = QSpinBox(minimum=1, maximum=most_count)
        self.count.setSpecialValueText("Auto")
        self.count.setAccessibleName("Materials")
        self.count.setToolTip(tooltip("How many materials each method is to find. With Auto, each decides."))
        self.unmixing = choice(unmixings, letters=8)
        self.unmixing.setAccessibleName("Unmixing")
        self.run, self.reference = QPushButton("Run the ticked methods"), QPushButton("Load a reference…")
        self.summary, self.angles = TextTable(stretch_first=True), TextTable(stretch_first=True)
        self.plot, self.planes, self.differences = TracesPlot(), TileGrid(), TileGrid()
        self.message, self.build, close = (
            label(wrap=True),
            QPushButton("Build a set from the chosen"),
            QPushButton("Close"),
        )
        self.export = QPushButton("Export the tables…")
        self.build.setProperty("primary", True)
        close.clicked.connect(self.close)
        for button in (self.run, self.reference, self.export, self.build, close):
            button.setAutoDefault(False)
        tables = row(
            column(label("Results", bold=True), self.summary),
            column(label("Angles in radians: click a material", bold=True), self.angles),
            spacing=10,
        )
        maps = column(
            label("Its planes. The chosen one is outlined: click another to choose it", bold=True), self.planes,
            label("Difference from the first, from −0.5 (blue) to 0.5 (red)", bold=True), self.differences,
        )  # fmt: skip
        detail = row(self.plot, maps, spacing=10)
        whole = column(tables, detail, spacing=10)
        for layout, stretches in ((maps, (0, 1, 0, 1)), (detail, (1, 2)), (whole, (7, 9))):
            for at, stretch in enumerate(stretches):
                layout.setStretch(at, stretch)
        self.body = Hinted(boxed(whole), "Tick two or more results, or run some methods.")
        side = column(
            label("Methods", bold=True),
            self.methods,
            row(label("Materials"), self.count),
            row(label("Unmixing"), self.unmixing),
            self.run,
            label("Results", bold=True),
            self.results,
            self.reference,
        )
        footer = row(self.message, self.export, self.build, close, spacing=6)
        footer.setStretch(0, 1)
        main = row(side, self.body, spacing=12)
        main.setStretch(1, 1)
        self.setLayout(column(main, footer, margin=12, spacing=8))
