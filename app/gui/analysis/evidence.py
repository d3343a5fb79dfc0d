"""Shows, for a result with mineral maps, why the clicked pixel got its name."""

from PySide6.QtCore import QObject

from app.engine.mineral_evidence import Explanation, colours_of, explain_pixel
from app.gui.base.session import Session
from app.model.mineral_maps import CLASS_MAPS
from widgets.views.analysis.evidence_view import EvidenceView


class EvidenceController(QObject):
    def __init__(self, session: Session, view: EvidenceView) -> None:
        super().__init__(session)
        self._session, self.view = session, view
        self._runner = session.runner()
        self._subject: tuple[object, ...] = ()
        session.changed.connect(self._follow)
        session.pixel_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        """The region is that of the class map on show, or else the first that was mapped."""
        session, scene, result, picked = self._session, self._session.scene, self._session.result, self._session.picked
        model = result.mineral_model if result and not session.searching else None
        if (subject := (model, scene, picked, session.focus.layer)) == self._subject:
            return
        self._subject = subject
        if not (result and model and scene and picked):
            self._runner.cancel()
            self.view.set_filled(False)
            return
        key = min(model.by_key, key=lambda each: CLASS_MAPS[each] != session.focus.layer)
        legend = dict(planes.classes) if (planes := result.part(CLASS_MAPS[key])) else {}
        self._runner.start(lambda: explain_pixel(model, key, scene, *picked), lambda found: self._show(found, legend))

    def _show(self, explanation: Explanation, legend: dict[str, str]) -> None:
        verdict, evidence = explanation
        if evidence is None:
            self.view.show_evidence(verdict)
            return
        colours = colours_of([each.candidate for each in evidence.ranked])
        references = [
            (f"{each.candidate.name}, fit {each.fit:.2f}", legend.get(each.candidate.name, colour), each.shape.tolist())
            for each, colour in zip(evidence.ranked, colours, strict=True)
        ]
        self.view.show_evidence(verdict, evidence.wavelengths_nm.tolist(), evidence.shape.tolist(), references)
