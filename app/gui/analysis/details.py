"""Shows a result's curves and tables."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt, QTimer

from app.gui.base.session import Session
from app.model.result import Curve, Table
from widgets.parts.controls import select
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.views.analysis.details_view import DetailsView

AFTER_MAPS_MS = 15
"""The window answers between painting a result's maps and laying out its tables."""


class DetailsController(QObject):
    def __init__(self, session: Session, view: DetailsView, canvas: ImageCanvas) -> None:
        super().__init__(session)
        self._session, self.view, self._canvas = session, view, canvas
        view.part_changed.connect(self._mark_places)
        session.teaching_changed.connect(self._mark_places)
        view.row_chosen.connect(self._go_to)
        soon = QTimer(self, interval=AFTER_MAPS_MS, singleShot=True)
        soon.timeout.connect(self._show)
        session.result_changed.connect(soon.start, Qt.ConnectionType.QueuedConnection)
        session.checking_changed.connect(self._show)
        self._show()

    def show_passing(self, parts: Sequence[Table | Curve]) -> None:
        """Put parts that are of a pixel or an ROI before the result's own, until others come or the result is left."""
        was_table = isinstance(self.view.part, Table)
        self._show(parts)
        if parts:
            select(self.view.chooser, parts[-1 if was_table else 0].title)

    def _show(self, passing: Sequence[Table | Curve] = ()) -> None:
        result = self._session.result
        parts: tuple[Table | Curve, ...] = (*result.tables, *result.curves) if result else ()
        parts = (*passing, *sorted(parts, key=lambda part: not _comes_first(part)))
        if self._session.is_checking:  # the sample's table would give the map's answers away
            parts = tuple(part for part in parts if not (isinstance(part, Table) and part.places))
        self.view.show_parts({part.title: part for part in parts})

    def _mark_places(self) -> None:
        part = self.view.part
        places = part.places if isinstance(part, Table) and not self._session.lesson else ()
        if places or len(self._canvas.rings.data):
            self._canvas.show_rings(places)

    def _go_to(self, table: Table, row: int) -> None:
        if table.places and self._session.result and table in self._session.result.tables:
            self._session.pick(*table.places[row][:2])
            self._canvas.go_to(*table.places[row][:2], is_close=bool(self._session.result.other_dates))


def _comes_first(part: Table | Curve) -> bool:
    return isinstance(part, Curve) and (part.style == "agreement" or bool(part.x_names))
