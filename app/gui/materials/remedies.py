"""What the buttons beside a result's doubts do."""

from PySide6.QtCore import QObject

from algorithms.arrays import Floats
from app.engine.runs.endmember_edits import mean_of_square
from app.engine.runs.recipe_replaying import replay
from app.engine.work import Work
from app.gui.analysis import AnalysisController
from app.gui.base.session import Session
from app.gui.materials.endmember_list import EndmembersController
from app.gui.materials.grouping import Grouping
from app.gui.materials.result_editor import ResultEditor
from app.model.notice import Remedy
from app.model.overridden_scene import with_bands_marked
from app.model.recipe import Step
from app.model.result import Result
from app.model.scene import Scene


class RemedyController(QObject):
    def __init__(
        self, session: Session, editor: ResultEditor, endmembers: EndmembersController, analysis: AnalysisController
    ) -> None:
        super().__init__(session)
        self._session, self._editor, self._endmembers, self._analysis = session, editor, endmembers, analysis
        self._runner = session.runner()
        session.scene_changed.connect(self._runner.cancel)
        analysis.remedy_wanted.connect(self._apply)

    def _apply(self, remedy: Remedy) -> None:
        result = self._session.result
        # While an edit is being mapped, the doubts on show are those of the result before it.
        if result is None or result.endmembers is None or self._editor.current is not result:
            return
        match remedy.action:
            case "add_patch":
                self._add_patch(*remedy.subject)
            case "assign":
                self._endmembers.add_unassigned()
            case "group":
                Grouping(self._session, self._editor).group([result.endmembers.ids[at] for at in remedy.subject])
            case "leave_out_bands":
                self._run_without(result, remedy.subject)
            case "show":
                self._session.pick(*remedy.subject)

    def _add_patch(self, row: int, col: int) -> None:
        def add(spectrum: Floats) -> None:
            self._session.pick(row, col)
            self._endmembers.add(f"Row {row}, col {col}", spectrum)

        if scene := self._session.scene:
            self._runner.start(lambda: mean_of_square(scene, row, col, 2), add)

    def _run_without(self, result: Result, bands: tuple[int, ...]) -> None:
        session, before, step = self._session, self._session.scene, result.origin.step
        assert before is not None
        scene = with_bands_marked(before, bands)
        session.commit("Leave bands out", session.project.with_scene(scene))
        if step is None or step.scene is not None or not step.search:
            # Its endmembers were edited, or its scene is another result's, so they are only mapped again.
            self._editor.remap("Map without those bands", result)
        else:
            self._run(step, scene)

    def _run(self, step: Step, scene: Scene) -> None:
        def run_again() -> Work[Result]:
            return (yield from replay(step, scene)).result

        self._analysis.run_work(run_again)
