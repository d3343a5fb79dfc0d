"""Library spectra ranked against a material, with the curves overlaid."""

from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QPushButton, QWidget

from widgets.parts.controls import boxed, button, choice, column, label, row, tooltip
from widgets.parts.lists.text_table import TextTable
from widgets.parts.panel import Hinted
from widgets.parts.spectra.traces_plot import TracesPlot

RANKINGS = {
    "auto": "What suits it",
    "angle": "Overall shape (angle)",
    "fit": "Absorption features (fit)",
    "mixture": "A mixture of two",
}
RANKING_TIP = (
    "Angle compares whole spectra. Fit correlates them with the continuum removed, which suits minerals. "
    "The shares of a mixture are of the light, and only roughly of the ground."
)


class LibraryDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Name the materials")
        self.resize(900, 470)
        self.load, self.library = (
            QPushButton("Load a library…"),
            choice({}, "The libraries that you have used", letters=28),
        )
        self.resample = button("Resample and save…", "Save this library on the bands of the scene or of another sensor")
        self.count, self.every_sample = label(muted=True), QCheckBox("Every sample")
        self.every_sample.setToolTip(tooltip("List each sample of a mineral, rather than only its best"))
        self.target, self.ranking = choice({}, letters=14), choice(RANKINGS, RANKING_TIP)
        self.band_range, self.search = QLineEdit(), QLineEdit()
        self.band_range.setPlaceholderText("Its features")
        self.band_range.setToolTip(
            tooltip(
                "Compare only these wavelengths, such as 2000-2450, or all. Empty takes those that hold its features."
            )
        )
        self.band_range.setFixedWidth(130)
        self.search.setPlaceholderText("Search the library")
        self.search.setClearButtonEnabled(True)
        self.table, self.plot = TextTable(stretch_first=True), TracesPlot()
        self.take_name, self.add = QPushButton("Take this name"), QPushButton("Add as a material")
        self.take_name.setProperty("primary", True)
        self.message, close = label(wrap=True), QPushButton("Close")
        close.clicked.connect(self.close)
        for each in (self.load, self.resample, self.take_name, self.add, close):
            each.setAutoDefault(False)
        matches = row(column(row(self.search, self.every_sample, spacing=8), self.table), self.plot, spacing=10)
        matches.setStretch(0, 1)
        matches.setStretch(1, 1)
        self.body = Hinted(boxed(matches), "Load a spectral library, such as an ENVI .sli file or a CSV table.")
        footer = row(self.message, self.add, self.take_name, close, spacing=6)
        footer.setStretch(0, 1)
        settings = row(
            label("Match"), self.target, label("by"), self.ranking, label("over"), self.band_range, None, spacing=8
        )
        self.setLayout(
            column(
                row(self.load, self.library, self.count, None, self.resample, spacing=8),
                settings,
                self.body,
                footer,
                margin=12,
                spacing=8,
            )
        )
