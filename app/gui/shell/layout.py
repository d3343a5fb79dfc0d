"""The window's frame: the map, and the column that holds the step's panel and the lists."""

from contextlib import suppress

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtWidgets import QDockWidget, QGraphicsView, QMainWindow, QTabWidget, QWidget

from widgets.parts.controls import boxed, column
from widgets.parts.tab_order import tab_through
from widgets.views.image.image_view import ImageView
from widgets.views.layers.layers_panel import LayersPanel
from widgets.views.materials.class_areas_view import ClassAreasView
from widgets.views.materials.endmembers_panel import EndmembersPanel
from widgets.views.rois.roi_panel import RoiPanel
from widgets.views.shell.banner import Banner
from widgets.views.shell.map_and_sides import MapAndSides

LEFT = Qt.DockWidgetArea.LeftDockWidgetArea
LAYOUT_VERSION = 3
COLUMN_WIDTH, STEP_HEIGHT, LISTS_HEIGHT = 370, 420, 270


class Views:
    """What is on show from the launch. The steps' panels and the views beside the map are added as they are built."""

    def __init__(self, window: QMainWindow, toolbar: QWidget) -> None:
        self._window, self._toolbar = window, toolbar
        self.banner, self.image = Banner(), ImageView()
        self.layers, self.rois = LayersPanel(), RoiPanel()
        self.endmembers, self.classes = EndmembersPanel(), ClassAreasView()
        self.steps: dict[str, QWidget] = {}
        """The panel of each step that has one yet, by the name of the step's command."""
        self._step_column = column()
        self.sides = MapAndSides(self.image)
        self.sides.stack.insertWidget(1, self.banner)
        self.sides.panel_added.connect(self.admit)
        window.setCentralWidget(self.sides)

        window.setDockOptions(window.dockOptions() | QMainWindow.DockOption.GroupedDragging)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.step_dock = self._dock("Step", boxed(self._step_column))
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

    def add_step(self, step: str, panel: QWidget) -> None:
        self.steps[step] = panel
        panel.hide()
        self._step_column.addWidget(panel)
        self.admit(panel)

    def admit(self, panel: QWidget) -> None:
        """Give a new panel its place in the order of Tab, and have its plots leave dropped files to the window."""
        for plot in panel.findChildren(QGraphicsView):
            plot.setAcceptDrops(False)
            plot.viewport().setAcceptDrops(False)
        tab_through(self._toolbar, *(dock.widget() for dock in (self.step_dock, *self.docks.values())), self.sides)

    def show_step(self, step: str, title: str, *, needs_column: bool = False) -> None:
        """Put up a step's panel. If it `needs_column`, the lists that share its column make way until the next."""
        panel = self.steps[step]
        for other in self.steps.values():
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
        settings.setValue("layout/beside", "\n".join(self.sides.chosen))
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
        self.sides.choose(*str(QSettings().value("layout/beside", "")).splitlines())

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
