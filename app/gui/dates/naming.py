"""Lets the analyst name or join the materials of a comparison of dates, and compare again with them."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QPushButton

from app.engine.date_materials import materials_of_dates
from app.gui.analysis import AnalysisController
from app.gui.base.session import Focus, Session
from app.model.recipe import ENDMEMBERS
from app.model.result import Result

CLASS_INPUTS = {"library", "labels"}
HOW = "Accept the names in the list, or double-click one to type your own."


class DateMaterials(QObject):
    """The materials get a result of their own, in which all the usual edits work."""

    def __init__(self, session: Session, button: QPushButton, analysis: AnalysisController) -> None:
        super().__init__(session)
        self._session, self._button, self._analysis = session, button, analysis
        self._runner = session.runner(shows_progress=True)
        button.clicked.connect(self._turn_to_materials)
        session.changed.connect(self._refresh)
        session.result_changed.connect(self._runner.cancel)

    def _refresh(self) -> None:
        result = self._session.result
        self._button.setVisible(bool(result and not CLASS_INPUTS & set(result.origin.inputs)))

    def _turn_to_materials(self) -> None:
        session, comparison, scene = self._session, self._session.result, self._session.scene
        assert comparison and scene
        own = [it for it in session.project.results_of(scene.id) if it.endmembers and it.model == comparison.model]
        if own:
            self._show(comparison, own[-1])
        else:
            title = session.project.unused_title("Materials of the dates", scene.id)
            self._runner.start(partial(materials_of_dates, comparison, scene, title), partial(self._show, comparison))

    def _show(self, comparison: Result, materials: Result) -> None:
        session, focus = self._session, Focus(materials.scene_id, materials.id, materials.first_layer)
        if session.project.result(materials.id):
            session.look_at(focus)
        else:
            session.commit("Map the materials of the dates", session.project.with_result(materials), focus)
        self._analysis.refine(comparison, ENDMEMBERS, materials.id)
        session.said.emit(HOW, ("Compare the dates again", partial(self._compare_again, comparison, materials)))

    def _compare_again(self, comparison: Result, materials: Result) -> None:
        self._session.look_at(Focus(comparison.scene_id, comparison.id, comparison.first_layer))
        if self._session.focus.result_id == comparison.id and self._session.project.result(materials.id):
            self._analysis.refine(comparison, ENDMEMBERS, materials.id)
            self._analysis.run()
