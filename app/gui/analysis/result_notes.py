"""What the Analysis panel says of the selected result and its scene."""

from PySide6.QtCore import QObject, Signal

from app.gui.base.session import Session
from app.model.notice import Remedy, notes_in
from app.model.result import Result
from app.report.facts import changed_settings, input_names
from widgets.parts.doubts_box import Doubt
from widgets.views.analysis.analysis_panel import AnalysisPanel


class ResultNotes(QObject):
    remedy_wanted = Signal(object)

    def __init__(self, session: Session, panel: AnalysisPanel) -> None:
        super().__init__(session)
        self._session, self._panel = session, panel
        self._remedies: list[Remedy | None] = []
        panel.doubts.remedy_clicked.connect(lambda at: self.remedy_wanted.emit(self._remedies[at]))
        session.changed.connect(self._refresh)

    def _refresh(self) -> None:
        scene, result, is_running = self._session.scene, self._session.result, self._session.searching
        notices = (
            *(result.staleness_on(scene) if result and scene else ()),
            *(result.notices_naming(result.shown_names) if result else ()),
            *(scene.notices if scene else ()),
        )
        # A scene that a result made repeats that result's doubts.
        doubts = [notice for notice in dict.fromkeys(notices) if notice.is_doubt]
        self._remedies = [
            None if is_running or not (each.remedy and each.remedy.caption) else each.remedy for each in doubts
        ]
        shown = [
            Doubt(each.text, remedy.caption if remedy else "")
            for each, remedy in zip(doubts, self._remedies, strict=True)
        ]
        self._panel.set_notices(shown, notes_in(notices))
        self._panel.describe_result(*(f"Result: {result.title}", _description(result)) if result else ("", ""))


def _description(result: Result) -> str:
    origin = result.origin
    parts = [f"{label}: {value}" for label, value in (*input_names(result), *changed_settings(result))]
    parts += [f"Learned from {origin.learned_from}"] * bool(origin.learned_from)
    edited = f" Edited {'once' if len(origin.edits) == 1 else f'{len(origin.edits)} times'}." * bool(origin.edits)
    return f"{'. '.join(parts) or 'Default settings'}.{edited}"
