"""Turns a result's layer into a scene, or its classes into ROIs."""

from dataclasses import replace

from PySide6.QtCore import QObject

from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.model.ids_and_names import unused_name
from app.model.result import Planes
from app.model.roi import Pixels, Roi
from widgets.views.layers.layers_panel import LayersPanel


class LayerConversion(QObject):
    def __init__(self, session: Session, layers: LayersPanel, commands: Commands) -> None:
        super().__init__(session)
        self._session = session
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
        name = session.project.unused_scene_name(scene.name)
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
