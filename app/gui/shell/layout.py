"""The window's views, and how they are laid out."""

from functools import partial

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSplitter, QWidget

from widgets.parts.controls import boxed, column, icon
from widgets.parts.panel import Panel, Tabs
from widgets.views.analysis.analysis_panel import AnalysisPanel
from widgets.views.analysis.convergence_view import ConvergenceView
from widgets.views.analysis.details_view import DetailsView
from widgets.views.analysis.evidence_view import EvidenceView
from widgets.views.analysis.task_chooser import TaskChooser
from widgets.views.checking.check_panel import CheckPanel
from widgets.views.dates.dates_panel import DatesPanel
from widgets.views.image.image_view import ImageView
from widgets.views.image.planes_view import PlanesView
from widgets.views.layers.layers_panel import LayersPanel
from widgets.views.materials.count_panel import CountPanel
from widgets.views.materials.endmembers_panel import EndmembersPanel
from widgets.views.rois.roi_panel import RoiPanel
from widgets.views.rois.roi_table_view import RoiTableView
from widgets.views.scatter.scatter_view import ScatterView
from widgets.views.shell.banner import Banner
from widgets.views.spectra.spectra_view import SpectraView
from widgets.views.teaching.teach_panel import TeachPanel

LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
LAYOUT_VERSION = 2


class Views:
    def __init__(self, window: QMainWindow) -> None:
        self._window = window
        self.banner = Banner()
        self.image, self.scatter, self.spectra = ImageView(), ScatterView(), SpectraView()
        self.planes, self.convergence = PlanesView(), ConvergenceView()
        self.tasks = TaskChooser()
        self.layers, self.endmembers, self.analysis = LayersPanel(), EndmembersPanel(), AnalysisPanel(self.tasks)
        self.rois, self.roi_table = RoiPanel(), RoiTableView("Draw ROIs to see how much of each material they hold.")
        self.details, self.evidence = DetailsView(), EvidenceView()
        self.count, self.teach, self.check = CountPanel(), TeachPanel(), CheckPanel()
        self.teach.hide()
        self.check.hide()
        self.dates = DatesPanel()
        self.analysis.sections.addWidget(self.count)
        self.analysis.first_section.addWidget(self.dates)

        self.tabs = Tabs(
            {
                "Planes": self.planes,
                "ROI table": self.roi_table,
                "Details": self.details,
                "Convergence": self.convergence,
                "Evidence": self.evidence,
            }
        )
        self._large: tuple[Panel | Tabs, ...] = (self.image, self.spectra, self.scatter, self.tabs)
        for view in self._large:
            view.maximise.toggled.connect(partial(self._maximise, view))
        self._before_maximising: list[QByteArray] = []
        left = _split(Qt.Orientation.Vertical, self.image, self.spectra)
        right = _split(Qt.Orientation.Vertical, self.scatter, self.tabs)
        self._splitters = [left, right, _split(Qt.Orientation.Horizontal, left, right)]
        centre = column(self.banner, self._splitters[2], spacing=4)
        centre.setStretch(1, 1)
        window.setCentralWidget(boxed(centre))
        self.docks = {
            title: self._dock(title, content, side)
            for title, content, side in (
                ("Layers", self.layers, LEFT),
                ("ROIs", self.rois, LEFT),
                ("Materials", self.endmembers, LEFT),
                ("Analysis", boxed(column(self.analysis, self.teach, self.check)), RIGHT),
            )
        }

    def show_step(self, panel: QWidget, is_on: bool) -> None:
        """Put the panel of Teach or of Check in the place of the Analysis panel, or take it away again."""
        panels = {self.analysis: "Analysis", self.teach: "Teach", self.check: "Check"}
        if not is_on and panel.isHidden():
            return
        wanted = panel if is_on else self.analysis
        for other in panels.keys() - {wanted}:
            other.hide()
        wanted.show()
        self.docks["Analysis"].setWindowTitle(panels[wanted])
        if is_on:
            self.docks["Analysis"].show()

    def show_all(self) -> None:
        for view in self._large:
            view.maximise.setChecked(False)

    def _maximise(self, chosen: Panel | Tabs, is_on: bool) -> None:
        if is_on:
            self._before_maximising = [splitter.saveState() for splitter in self._splitters]
        chosen.maximise.setIcon(icon("arrow-collapse" if is_on else "arrow-expand"))
        for part in (*self._large, *self._splitters[:2]):
            part.setVisible(not is_on or part.isAncestorOf(chosen))
        for splitter, state in () if is_on else zip(self._splitters, self._before_maximising, strict=True):
            splitter.restoreState(state)

    def reset_layout(self) -> None:
        self.show_all()
        for title, dock in self.docks.items():
            self._window.addDockWidget(RIGHT if title == "Analysis" else LEFT, dock)
            dock.setFloating(False)
            dock.show()
        layers, rois, endmembers, analysis = self.docks.values()
        self._window.resizeDocks([layers, analysis], [255, 280], Qt.Orientation.Horizontal)
        self._window.resizeDocks([layers, rois, endmembers], [220, 160, 290], Qt.Orientation.Vertical)
        for splitter, sizes in zip(self._splitters, ([1270, 730], [1040, 960], [1150, 850]), strict=True):
            splitter.setSizes(sizes)

    def save_layout(self) -> None:
        self.show_all()
        settings = QSettings()
        settings.setValue("layout/geometry", self._window.saveGeometry())
        settings.setValue("layout/docks", self._window.saveState(LAYOUT_VERSION))
        for number, splitter in enumerate(self._splitters):
            settings.setValue(f"layout/column{number}", splitter.saveState())

    def restore_layout(self) -> None:
        def stored(name: str) -> QByteArray:
            value = QSettings().value(f"layout/{name}")
            return value if isinstance(value, QByteArray) else QByteArray()

        if not self._window.restoreGeometry(stored("geometry")):
            self._window.resize(self._window.screen().availableSize().boundedTo(self._window.size()))
        self.reset_layout()
        self._window.restoreState(stored("docks"), LAYOUT_VERSION)
        for number, splitter in enumerate(self._splitters):
            splitter.restoreState(stored(f"column{number}"))

    def _dock(self, title: str, content: QWidget, side: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title)
        dock.setObjectName(title)
        dock.setWidget(content)
        self._window.addDockWidget(side, dock)
        return dock


def _split(direction: Qt.Orientation, *parts: QWidget) -> QSplitter:
    splitter = QSplitter(direction)
    for at, part in enumerate(parts):
        splitter.addWidget(part)
        splitter.setStretchFactor(at, 1)
    return splitter
