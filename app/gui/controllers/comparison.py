"""A second layer, over or beside the one that the image shows."""

from typing import Any

from PySide6.QtCore import QObject

from app.gui.controllers.image import ImageController, Layer, render
from app.gui.session import Session
from widgets.parts.controls import fill, select
from widgets.views.image_view import ImageView


class ComparisonController(QObject):
    def __init__(self, session: Session, view: ImageView, image: ImageController) -> None:
        super().__init__(session)
        self._session, self._view, self._image = session, view, image
        self._runner = session.runner()
        self._layers: dict[str, tuple[Layer, int | None]] = {}
        self._listed_for: object = None
        session.viewers["comparison"] = self
        session.changed.connect(self._list)
        view.compare.toggled.connect(self._list)
        for signal in (view.other_layer.currentIndexChanged, view.comparison.currentIndexChanged):
            signal.connect(self._draw)

    def view_state(self) -> dict[str, Any]:
        view = self._view
        return {
            "on": view.compare.isChecked(),
            "layer": view.other_layer.currentData(),
            "how": view.comparison.currentData(),
            "amount": view.amount.value(),
        }

    def restore_view(self, state: dict[str, Any]) -> None:
        self._view.compare.setChecked(bool(state["on"]))
        select(self._view.other_layer, state["layer"])
        select(self._view.comparison, state["how"])
        self._view.amount.setValue(int(state["amount"]))

    def _list(self) -> None:
        scene = self._session.scene if self._view.compare.isChecked() else None
        results = self._session.project.results_of(scene.id) if scene else ()
        if (scene, results) == self._listed_for:
            return
        self._listed_for, self._layers, titles = (scene, results), {}, {}
        for result in results[::-1] if scene else ():
            for planes in result.planes:
                for at, name in enumerate(planes.names):
                    assert scene is not None
                    key = f"{result.id}/{planes.key}/{at}"
                    self._layers[key] = (Layer.of(scene, planes), at)
                    titles[key] = f"{name} ({result.title})" if len(results) > 1 else name
        if scene:
            self._layers[scene.id], titles[scene.id] = (Layer.of(scene), None), scene.name
        had_no_choice = self._view.other_layer.count() < 2
        fill(self._view.other_layer, titles)
        if had_no_choice:
            self._view.other_layer.setCurrentIndex(0)
        self._draw()

    def _draw(self) -> None:
        chosen = self._layers.get(self._view.other_layer.currentData())
        if chosen is None:
            self._runner.cancel()
            self._view.show_other(None, (0, 0))
            return
        layer, display = chosen[0], self._image.display_for(*chosen)
        shape = (layer.source.rows, layer.source.cols)
        self._runner.start(lambda: render(layer, display)[0], lambda picture: self._view.show_other(picture, shape))
