"""Shows a result's curves and tables, and turns its layers into scenes and ROIs."""

from dataclasses import replace

from PySide6.QtCore import QObject

from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.gui.shell.layout import Views
from app.model.ids_and_names import unused_name
from app.model.result import Curve, Planes, Table
from app.model.roi import Pixels, Roi


class DetailsController(QObject):
    def __init__(self, session: Session, views: Views, commands: Commands) -> None:
        super().__init__(session)
        view, layers = views.details, views.layers
        self._session, self._view, self._tabs, self._canvas = session, view, views.tabs, views.image.canvas
        view.part_changed.connect(self._mark_places)
        view.row_chosen.connect(self._go_to)
        session.result_changed.connect(self._show)
        view.enlarge.clicked.connect(lambda: dialogs.show(view.enlarged(view.window())))
        actions = commands.add(
            "Edit",
            Command(
                "layer_to_scene",
                "Open the layer as a &scene",
                self._to_scene,
                enabled=lambda: self._layer(classes=False),
            ),
            Command(
                "layer_to_rois",
                "&Make ROIs of the layer's classes",
                self._to_rois,
                enabled=lambda: self._layer(classes=True),
            ),
        )
        layers.tree.addActions(actions)

    def _show(self) -> None:
        result = self._session.result
        parts: tuple[Table | Curve, ...] = (*result.tables, *result.curves) if result else ()
        self._view.show_parts({part.title: part for part in parts})
        side_by_side = result is not None and sum(bool(planes.classes) for planes in result.planes) > 2
        if result and parts and not result.endmembers and not side_by_side:
            self._tabs.setCurrentWidget(self._view)
        elif result and (side_by_side or not parts) and self._tabs.currentWidget() is self._view:
            self._tabs.setCurrentIndex(0)

    def _mark_places(self) -> None:
        part = self._view.part
        places = part.places if isinstance(part, Table) else ()
        if places or len(self._canvas.rings.data):
            self._canvas.show_rings(places)

    def _go_to(self, table: Table, row: int) -> None:
        if table.places and self._session.result and table in self._session.result.tables:
            self._session.pick(*table.places[row][:2])
            self._canvas.go_to(*table.places[row][:2])

    def _layer(self, *, classes: bool) -> Planes | None:
        """The layer on show if it is of that kind, or else the result's first that is."""
        result = self._session.result
        fitting = [planes for planes in result.planes if bool(planes.classes) == classes] if result else []
        return next(
            (planes for planes in fitting if planes.key == self._session.focus.layer), next(iter(fitting), None)
        )

    def _to_scene(self) -> None:
        session, planes, parent = self._session, self._layer(classes=False), self._session.scene
        assert planes is not None and parent is not None and session.result is not None
        scene = session.result.layer_as_scene(planes, parent)
        name = unused_name(scene.name, {each.name for each in session.project.scenes})
        scene = replace(scene, name=name)
        session.commit(f"Open {name}", session.project.with_scene(scene), Focus(scene.id))

    def _to_rois(self) -> None:
        session, planes, scene = self._session, self._layer(classes=True), self._session.scene
        assert planes is not None and scene is not None
        taken, grid = {roi.name for roi in session.rois}, (scene.rows, scene.cols)
        rois = [
            Roi(unused_name(name, taken), colour, scene.id, grid, (("add", Pixels.of(planes.data[0] == number)),))
            for number, (name, colour) in enumerate(planes.classes, start=1)
        ]
        session.commit(f"Make ROIs of {planes.title}", session.project.with_rois(*rois))
        session.select_rois(*(roi.id for roi in rois))
