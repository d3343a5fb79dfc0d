"""Lets the analyst name, join or teach the materials of a comparison of dates, and compare again with them."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QPushButton

from app.engine.catalog import find_tool
from app.engine.date_materials import materials_of_dates
from app.gui.analysis import COMPARE_AGAIN, AnalysisController
from app.gui.base.session import Focus, Session
from app.model.notice import doubts_in
from app.model.recipe import ENDMEMBERS
from app.model.result import Result

CLASS_INPUTS = {"library", "labels"}
HOW = "Double-click a name in the list to change it."


class DateMaterials(QObject):
    """The materials get a result of their own, in which all the usual edits work."""

    details_wanted = Signal()

    def __init__(self, session: Session, button: QPushButton, analysis: AnalysisController) -> None:
        super().__init__(session)
        self._session, self._button, self._analysis = session, button, analysis
        self._runner = session.runner(shows_progress=True)
        self._comparison_of: dict[str | None, str] = {}
        """The id of a comparison, by that of each result in which its materials were named or taught."""
        self._offered_id: str | None = None
        """Of the materials with which the banner offers to compare again."""
        button.clicked.connect(self._turn_to_materials)
        session.changed.connect(self._follow)
        session.result_changed.connect(self._runner.cancel)
        session.ran.connect(self._announce)

    def _turn_to_materials(self) -> None:
        session, comparison, scene = self._session, self._session.result, self._session.scene
        assert comparison and scene
        own = [
            each
            for each in session.project.results_of(scene.id)
            if each.endmembers and (self._comparison_of.get(each.id) == comparison.id or each.model == comparison.model)
        ]
        if own:
            self._show(comparison, own[-1])
        else:
            title = session.project.unused_title("Materials of the dates", scene.id)
            self._runner.start(partial(materials_of_dates, comparison, scene, title), partial(self._show, comparison))

    def _show(self, comparison: Result, materials: Result) -> None:
        session, focus = self._session, Focus(materials.scene_id, materials.id, materials.first_layer)
        self._comparison_of[materials.id] = comparison.id
        if session.project.result(materials.id):
            session.look_at(focus)
        else:
            session.commit("Map the materials of the dates", session.project.with_result(materials), focus)

    def _follow(self) -> None:
        """Offer to compare again whenever such materials come on show, as after teaching or undoing."""
        session, result = self._session, self._session.result
        self._button.setVisible(bool(result and not CLASS_INPUTS & set(result.origin.inputs)))
        comparison = session.project.result(self._comparison_of.get(session.focus.result_id))
        if comparison and session.lesson:
            self._comparison_of[session.lesson.result_id] = comparison.id
        is_free = not (session.lesson or session.is_checking or session.searching)
        before, self._offered_id = self._offered_id, result.id if result and comparison and is_free else None
        if comparison and self._offered_id and self._offered_id != before:
            self._analysis.refine(comparison, ENDMEMBERS, self._offered_id)
            offer = (COMPARE_AGAIN, partial(self._compare_again, comparison, self._offered_id))
            session.said.emit(f"{HOW} Then compare again, to update “{comparison.title}” and its report.", offer)
        elif before and not self._offered_id and is_free:
            session.said.emit("", None)

    def _compare_again(self, comparison: Result, materials_id: str) -> None:
        self._analysis.refine(comparison, ENDMEMBERS, materials_id)  # the form may have been changed since
        self._analysis.run()

    def _announce(self, result: Result) -> None:
        """Say what a comparison found, since its map shows none of the materials."""
        in_brief = find_tool(result.origin.tool).in_brief
        if result.other_dates and in_brief:
            text = " ".join([in_brief(result), *doubts_in(result.notices)[:1]])
            self._session.said.emit(text, ("Show the details", self.details_wanted.emit))
