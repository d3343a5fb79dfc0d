"""Turns the image to the dates of a comparison, and moves its threshold."""

from dataclasses import replace
from functools import partial
from math import log

from PySide6.QtCore import QObject

from app.engine.runs.recipe_replaying import input_again
from app.engine.settings import AUTO
from app.engine.work import Work
from app.gui.base.session import Focus, Session
from app.gui.image import SecondLayerController
from app.model.preparation import share_text
from app.model.result import CHANGED, Result
from app.model.scene import Scene
from app.tools.change import DISTRICTS, THRESHOLD, with_threshold
from widgets.parts.controls import quietly
from widgets.views.dates.dates_panel import STEPS, DatesPanel

WIDEST_FACTOR = 4.0
"""Between the automatic threshold and that at either end of the slider."""
EDIT = "Move the threshold"


class DatesController(QObject):
    def __init__(self, session: Session, panel: DatesPanel, second: SecondLayerController) -> None:
        super().__init__(session)
        self._session, self._panel, self._second = session, panel, second
        self._runner = session.runner()
        for way, button in panel.ways.items():
            button.clicked.connect(partial(self._compare, way))
        panel.map.clicked.connect(self._show_map)
        panel.slider.valueChanged.connect(self._move)
        session.changed.connect(self._refresh)
        session.scene_changed.connect(self._runner.cancel)
        self._runner.ended.connect(self._refresh)

    def _compare(self, way: str, _checked: bool = False) -> None:
        self._session.show_layer(None)
        self._second.compare_dates(way)

    def _show_map(self) -> None:
        self._second.stop_comparing()
        self._session.show_layer(self._session.result.first_layer if self._session.result else None)

    def _refresh(self) -> None:
        panel, result = self._panel, None if self._session.searching else self._session.result
        panel.setVisible(bool(result and result.other_dates))
        panel.threshold.setVisible(bool(result and result.part(CHANGED)))
        if not (result and result.part(CHANGED)):
            return
        figures = result.figures
        area = f"{figures['changed_area']:,.{int(figures['unit'] == 'ha' and figures['changed_area'] < 100)}f}"
        panel.amount.setText(f"{area} {figures['unit']} changed ({share_text(figures['changed_share'])})")
        if not (self._runner.busy or panel.slider.isSliderDown()):
            with quietly(panel.slider):
                ratio = figures["automatic_threshold"] / figures["threshold"]
                panel.slider.setValue(round(STEPS * log(ratio, WIDEST_FACTOR)))

    def _move(self, step: int) -> None:
        result, scene = self._session.result, self._session.scene
        if result and scene and result.part(CHANGED):
            self._runner.start(partial(_at_step, result, scene, step), self._commit, interrupt=False)

    def _commit(self, result: Result) -> None:
        session = self._session
        if session.result and session.result.id == result.id:
            self._second.stop_comparing()
            edited = session.project.with_result(replace(result, title=session.result.title))
            session.commit(EDIT, edited, Focus(result.scene_id, result.id, CHANGED), continues=True)


def _at_step(result: Result, scene: Scene, step: int) -> Work[Result]:
    """Cut the score anew, and record that in the result's settings and recipe."""
    threshold = float(f"{result.figures['automatic_threshold'] / WIDEST_FACTOR ** (step / STEPS):.3g}")
    districts = yield from input_again(result, DISTRICTS, scene)
    moved, setting = (yield from with_threshold(result, scene, threshold, districts or ())), threshold if step else AUTO
    origin = replace(result.origin, parameters={**result.origin.parameters, THRESHOLD: setting})
    recipe = origin.step and replace(origin.step, parameters={**origin.step.parameters, THRESHOLD: setting})
    return replace(moved, origin=replace(origin, step=recipe))
