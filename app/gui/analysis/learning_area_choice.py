"""The drop-down list that says where a tool learns."""

from PySide6.QtCore import QObject

from app.engine.inputs.learning_area import Region
from app.gui.base.session import Session
from widgets.parts.controls import choice, fill
from widgets.parts.forms.setting_fields import ParameterForm

EXPLANATION = "Learn only inside ROIs, or leave them out. The whole scene is still mapped."


class RegionChoice(QObject):
    def __init__(self, session: Session, form: ParameterForm) -> None:
        super().__init__(form)
        self._session = session
        self._regions: dict[str, Region] = {}
        self._titles: dict[str, str] = {}
        self.box = choice({}, letters=6)
        self.box.setObjectName("region")
        form.add_row("Learn from", EXPLANATION, self.box)
        session.changed.connect(self._list)
        self._list()

    @property
    def region(self) -> Region:
        return self._regions[self.box.currentData()]

    def _list(self) -> None:
        rois = self._session.rois
        shown = tuple(roi for roi in rois if roi.visible)
        groups = [("shown", "the shown ROIs", shown)] * bool(shown) + [(roi.id, roi.name, (roi,)) for roi in rois]
        self._regions, titles = {"scene": Region()}, {"scene": "The whole scene"}
        for side in ("inside", "outside"):
            for key, name, group in groups:
                self._regions[f"{side} {key}"], titles[f"{side} {key}"] = (
                    Region(**{side: group}),
                    f"{side.capitalize()} {name}",
                )
        if titles != self._titles:
            self._titles = titles
            fill(self.box, titles)
