"""A second layer, over or beside the one that the image shows."""

from typing import Any

from PySide6.QtCore import QObject

from app.gui.base.session import Session
from app.gui.image.band_viewer import ImageController
from app.gui.image.close_up import CloseUp
from app.gui.image.rendering import Layer, Rendered, render
from app.model.laid_cube import LaidCube
from app.model.result import UNCERTAINTY
from widgets.parts.controls import fill, select
from widgets.views.image.image_view import Display, ImageView


class SecondLayerController(QObject):
    def __init__(self, session: Session, view: ImageView, image: ImageController) -> None:
        super().__init__(session)
        self._session, self._view, self._image = session, view, image
        self._runner, self._close_up = session.runner(), CloseUp(session, view.canvas)
        self._layers: dict[str, tuple[Layer, int | None]] = {}
        self._listed_for: object = None
        self._swiped = False
        """Whether the comparison was begun for the analyst, and so ends when its result is left."""
        session.add_viewer("comparison", self)
        session.changed.connect(self._list)
        session.result_changed.connect(self._swipe_against_before)
        view.second_hovered.connect(session.hover)
        view.compare.toggled.connect(self._list)
        view.display_changed.connect(self._draw)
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

    def compare_dates(self, way: str) -> None:
        """Show the result's other date in that way: the one already chosen, or else the last."""
        if (result := self._session.result) and result.other_dates:
            keys = [f"{result.id}/{at}" for at in range(len(result.companions))]
            chosen = self._view.other_layer.currentData()
            self._begin(chosen if chosen in keys and self._view.compare.isChecked() else keys[-1], way)

    def stop_comparing(self) -> None:
        self._view.compare.setChecked(False)

    def _begin(self, layer: str, way: str) -> None:
        self._view.compare.setChecked(True)
        self._list()
        select(self._view.other_layer, layer)
        select(self._view.comparison, way)
        self._swiped = True

    def _swipe_against_before(self) -> None:
        result = self._session.result
        before = next((at for at, each in enumerate(result.companions) if each.is_before), None) if result else None
        if result and before is not None:
            self._begin(f"{result.id}/{before}", "swipe")
        elif self._swiped:
            self.stop_comparing()
        self._swiped = before is not None

    def _list(self) -> None:
        scene = self._session.scene if self._view.compare.isChecked() else None
        results = self._session.project.results_of(scene.id) if scene else ()
        if (scene, results) == self._listed_for:
            return
        self._listed_for, self._layers, titles = (scene, results), {}, {}
        for result in results[::-1] if scene else ():
            assert scene is not None
            for at, companion in enumerate(result.companions):
                self._layers[f"{result.id}/{at}"] = (Layer.of(companion.as_scene(scene)), None)
                titles[f"{result.id}/{at}"] = companion.name
            for planes in result.planes:
                layer = Layer.of(scene, planes, result)
                for at, name in enumerate(layer.source.band_names or ()):
                    key = f"{result.id}/{planes.key}/{at}"
                    self._layers[key] = (layer, at)
                    title = f"Uncertainty of {name}" if planes.key == UNCERTAINTY else name
                    titles[key] = f"{title} ({result.title})" if len(results) > 1 else title
        if scene:
            self._layers[scene.id], titles[scene.id] = (Layer.of(scene), None), scene.name
        had_no_choice = self._view.other_layer.count() < 2
        fill(self._view.other_layer, titles)
        if had_no_choice:
            self._view.other_layer.setCurrentIndex(0)
        self._draw()

    @property
    def shown(self) -> tuple[Layer, Display] | None:
        chosen = self._layers.get(self._view.other_layer.currentData())
        return (chosen[0], self._image.display_for(*chosen)) if chosen else None

    def _draw(self) -> None:
        if (shown := self.shown) is None:
            self._runner.cancel()
            self._close_up.drop()
            self._view.show_other(None, (0, 0))
            return
        # Another date takes the scene's own stretch, so that like ground looks alike.
        own = (
            Layer.of(self._session.scene)
            if self._session.scene and isinstance(shown[0].source.cube, LaidCube)
            else None
        )
        self._runner.start(lambda: render(*shown, like=own), self._put_up)

    def _put_up(self, rendered: Rendered) -> None:
        view, source = self._view, rendered.layer.source
        result, is_scene = self._session.result, self._session.focus.layer is None
        is_dates = result and is_scene and any(each.cube is source.cube for each in result.other_dates)
        dates = (result.figures["own_date"], source.name) if result and is_dates else ()
        view.show_other(rendered.picture, (source.rows, source.cols), dates)
        beside = view.second_canvas if view.comparison.currentData() == "beside" else None
        self._close_up.refine(rendered, beside.picture if beside else view.canvas.upper)
