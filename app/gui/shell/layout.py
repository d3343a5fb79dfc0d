"""The window's views, and how they are laid out."""

from contextlib import suppress

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from widgets.parts.controls import boxed, column
from widgets.parts.panel import Framed, Panel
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
from widgets.views.materials.class_areas_view import ClassAreasView
from widgets.views.materials.count_panel import CountPanel
from widgets.views.materials.endmembers_panel import EndmembersPanel
from widgets.views.profile.profile_view import ProfileView
from widgets.views.rois.roi_panel import RoiPanel
from widgets.views.rois.roi_table_view import RoiTableView
from widgets.views.scatter.scatter_view import ScatterView
from widgets.views.shell.banner import Banner
from widgets.views.shell.map_and_sides import MapAndSides
from widgets.views.shell.step_panel import StepPanel
from widgets.views.spectra.spectra_view import SpectraView
from widgets.views.teaching.teach_panel import TeachPanel

LEFT = Qt.DockWidgetArea.LeftDockWidgetArea
LAYOUT_VERSION = 3
COLUMN_WIDTH, STEP_HEIGHT, LISTS_HEIGHT = 370, 420, 270


class Views:
    def __init__(self, window: QMainWindow) -> None:
        self._window = window
        self.banner = Banner()
        self.image, self.scatter, self.spectra = ImageView(), ScatterView(), SpectraView()
        self.planes, self.convergence = PlanesView(), ConvergenceView()
        self.layers, self.endmembers, self.classes = LayersPanel(), EndmembersPanel(), ClassAreasView()
        self.rois, self.roi_table = RoiPanel(), RoiTableView("Draw ROIs to see how much of each material they hold.")
        self.details, self.evidence, self.profile = DetailsView(), EvidenceView(), ProfileView()
        self.tasks, self.count, self.dates = TaskChooser(), CountPanel(), DatesPanel()
        self.opening, self.analysis = StepPanel(), AnalysisPanel(self.tasks)
        self.teach, self.check, self.reporting = TeachPanel(), CheckPanel(), StepPanel()
        self._steps = (self.opening, self.analysis, self.teach, self.check, self.reporting)
        for panel in self._steps:
            panel.hide()
        self.analysis.sections.addWidget(self.count)
        self.analysis.first_section.addWidget(self.dates)

        framed: dict[QWidget, tuple[str, str]] = {
            self.planes: ("Small maps", "A map of each material, or of each layer"),
            self.roi_table: ("ROI table", "The cover and area of each ROI or district"),
            self.profile: ("Profile", "The map's values along a line that you draw"),
            self.details: ("Details", "The result's own tables and plots"),
            self.evidence: ("Evidence", "Why the clicked pixel got its mineral"),
            self.convergence: ("Convergence", "How the search settled"),
        }
        self.frames: dict[QWidget, Panel] = {self.scatter: self.scatter, self.spectra: self.spectra}
        """The frame around each view that can stand beside the map."""
        self.frames |= {view: Framed(title, view) for view, (title, _) in framed.items()}
        self.profile.double_clicked.connect(self.frames[self.profile].maximise.click)
        purposes: dict[Panel, str] = {
            self.scatter: "The pixels as a cloud, with the endmembers at its corners",
            self.spectra: "The spectra of the materials, the ROIs and the clicked pixel",
        }
        purposes |= {self.frames[view]: tip for view, (_, tip) in framed.items()}
        self.sides = MapAndSides(
            self.image,
            purposes,
            (self.scatter, *(self.frames[each] for each in (self.planes, self.roi_table, self.convergence))),
        )
        self.sides.stack.insertWidget(1, self.banner)
        window.setCentralWidget(self.sides)

        window.setDockOptions(window.dockOptions() | QMainWindow.DockOption.GroupedDragging)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.step_dock = self._dock("Step", boxed(column(*self._steps)))
        self.step_dock.setFeatures(self.step_dock.features() & ~QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.docks = {
            "Materials": self._dock("Materials", boxed(column(self.endmembers, self.classes))),
            "Layers": self._dock("Layers", self.layers),
            "ROIs": self._dock("ROIs", self.rois),
        }
        for dock in self.docks.values():
            for moved in (dock.topLevelChanged, dock.dockLocationChanged):
                moved.connect(lambda: self._title_lists())
        self._set_aside: list[QDockWidget] = []
        self._on_top = self.docks["Layers"]
        window.tabifiedDockWidgetActivated.connect(self._note_on_top)

    def show_step(self, panel: QWidget, title: str, *, needs_column: bool = False) -> None:
        """Put up a step's panel. If it `needs_column`, the lists that share its column make way until the next."""
        for other in self._steps:
            if other is not panel:
                other.hide()
        # The column's least height must follow at once, or the lists' return would make the window taller.
        for part in (self.step_dock.widget(), self.step_dock):
            if part and (layout := part.layout()):
                layout.activate()
        self._make_way(needs_column)
        panel.show()
        self.step_dock.setWindowTitle(title)

    def raise_list(self, title: str) -> None:
        """Bring that list in front of those that share its place. One that the analyst closed stays closed."""
        self._on_top = self.docks[title]
        self._on_top.raise_()

    def reset_layout(self) -> None:
        window, (first, *others) = self._window, self.docks.values()
        needed_column, self._set_aside, self.sides.own_shares = bool(self._set_aside), [], {}
        self.sides.choose()
        for dock in (self.step_dock, first, *others):
            window.addDockWidget(LEFT, dock)
            dock.setFloating(False)
            dock.show()
        for dock in others:
            window.tabifyDockWidget(first, dock)
        self._size_column()
        window.resizeDocks([self.step_dock], [COLUMN_WIDTH], Qt.Orientation.Horizontal)
        self._on_top.raise_()
        self._title_lists()
        self._make_way(needed_column)

    def save_layout(self) -> None:
        self._make_way(False)
        settings = QSettings()
        settings.setValue("layout/geometry", self._window.saveGeometry())
        settings.setValue("layout/docks", self._window.saveState(LAYOUT_VERSION))
        settings.setValue("layout/beside", "\n".join(view.title.text() for view in self.sides.chosen))
        for way in Qt.Orientation:
            settings.setValue(f"layout/{way.name}", str(self.sides.own_shares.get(way, "")))

    def restore_layout(self) -> None:
        def stored(name: str) -> QByteArray:
            value = QSettings().value(f"layout/{name}")
            return value if isinstance(value, QByteArray) else QByteArray()

        if not self._window.restoreGeometry(stored("geometry")):
            self._window.resize(self._window.screen().availableSize().boundedTo(self._window.size()))
        self.reset_layout()
        self._window.restoreState(stored("docks"), LAYOUT_VERSION)
        self._title_lists()
        for way in Qt.Orientation:
            with suppress(ValueError):
                self.sides.own_shares[way] = float(str(QSettings().value(f"layout/{way.name}", "")))
        titles = str(QSettings().value("layout/beside", "")).splitlines()
        self.sides.choose(*(view for view in self.frames.values() if view.title.text() in titles))

    def _make_way(self, is_wanted: bool) -> None:
        if is_wanted == bool(self._set_aside):
            return
        if is_wanted:
            area = self._window.dockWidgetArea
            self._set_aside = [
                dock
                for dock in self.docks.values()
                if area(dock) == area(self.step_dock)
                and not (dock.isHidden() or dock.isFloating() or self.step_dock.isFloating())
            ]
        on_top = self._on_top
        for dock in self._set_aside:
            dock.setVisible(not is_wanted)
        if not is_wanted:
            self._set_aside = []
            self._size_column()
            on_top.raise_()
        self._on_top = on_top

    def _size_column(self) -> None:
        docks = [self.step_dock, self.docks["Materials"]]
        self._window.resizeDocks(docks, [STEP_HEIGHT, LISTS_HEIGHT], Qt.Orientation.Vertical)

    def _note_on_top(self, dock: QDockWidget) -> None:
        self._on_top = dock

    def _title_lists(self) -> None:
        """A list whose tab already names it needs no title bar."""
        for dock in self.docks.values():
            has_tab = not dock.isFloating() and bool(self._window.tabifiedDockWidgets(dock))
            if has_tab != (dock.titleBarWidget() is not None):
                dock.setTitleBarWidget(boxed(column()) if has_tab else None)  # type: ignore[arg-type]

    def _dock(self, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title)
        dock.setObjectName(title)
        dock.setWidget(content)
        self._window.addDockWidget(LEFT, dock)
        return dock
