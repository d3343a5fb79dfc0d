"""The drop-down list that says where a tool learns."""

from PySide6.QtCore import QObject

from app.engine.inputs.learning_area import LearningArea
from app.gui.base.session import Session
from app.model.roi import listed
from widgets.parts.controls import choice, fill, select
from widgets.parts.forms.setting_fields import ParameterForm

EXPLANATION = "Learn only inside ROIs, or leave them out. The whole scene is still mapped."


class LearningAreaChoice(QObject):
    def __init__(self, session: Session, form: ParameterForm) -> None:
        super().__init__(form)
        self._session = session
        self._areas: dict[str, LearningArea] = {}
        self._titles: dict[str, str] = {}
        self.box = choice({}, letters=6)
        self.box.setObjectName("learning_area")
        form.add_row("Learn from", EXPLANATION, self.box)
        session.changed.connect(self._list)
        self._list()

    @property
    def area(self) -> LearningArea:
        return self._areas[self.box.currentData()]

    @property
    def state(self) -> str:
        """The same ROI is found again under a new name."""
        return str(self.box.currentData())

    def restore(self, state: str) -> None:
        """From a state or, for a result that was opened with its project, from a description."""
        self._list()
        described = (key for key in reversed(self._areas) if self._areas[key].description == state)
        select(self.box, state if state in self._areas else next(described, ""))

    def _list(self) -> None:
        rois = self._session.rois
        shown = tuple(roi for roi in rois if roi.visible)
        groups = [("shown", "the shown ROIs", shown)] * bool(shown) + [
            (roi.id, roi.name, (roi,)) for roi in listed(rois)
        ]
        self._areas, titles = {"scene": LearningArea()}, {"scene": "The whole scene"}
        for side in ("inside", "outside"):
            for key, name, group in groups:
                self._areas[f"{side} {key}"], titles[f"{side} {key}"] = (
                    LearningArea(group) if side == "inside" else LearningArea(outside=group),
                    f"{side.capitalize()} {name}",
                )
        if titles != self._titles:
            self._titles = titles
            fill(self.box, titles)
