"""Moves an endmember as its vertex is dragged in the scatter."""

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Floats
from app.gui.base.session import Session
from app.gui.materials import ResultEditor
from app.gui.scatter.turning_and_drawing import ScatterController
from app.model.endmembers import EndmemberSet
from widgets.parts.controls import quietly
from widgets.views.scatter.scatter_view import ScatterView


class VertexDragging(QObject):
    def __init__(self, session: Session, view: ScatterView, scatter: ScatterController, editor: ResultEditor) -> None:
        super().__init__(session)
        self._session, self._scatter, self._editor = session, scatter, editor
        self._before_drag: EndmemberSet | None = None
        self._dragged: tuple[str, EndmemberSet] | None = None
        view.sketcher.drag_began.connect(self._begin_drag)
        view.vertex_dragged.connect(self._drag)
        view.vertex_dropped.connect(self._drop)

    def _begin_drag(self) -> None:
        self._before_drag, self._dragged = self._editor.endmembers, None

    def _drag(self, member_id: int, shift: Floats) -> None:
        cloud, members = self._scatter.axes.cloud, self._before_drag
        if cloud is None or members is None or self._session.passing not in (None, self._dragged and self._dragged[1]):
            return
        if self._scatter.axes.kind in ("fractions", "barycentric"):
            self._session.said.emit(
                "On these axes the endmembers are the corners. Choose Components to drag one.", None
            )
            return
        member = members.members[members.ids.index(member_id)]
        spectra = np.array([each.spectrum for each in member.forms])
        moved = spectra + np.linalg.pinv(self._scatter.plane) @ shift @ cloud.spectra_per_step
        dragged = member.with_forms(np.maximum(moved, 0) if np.nanmin(spectra) >= 0 else moved)
        self._dragged = (f"Move {member.name}", members.having(dragged if each is member else each for each in members))
        self._session.show_passing(self._dragged[1])

    def _drop(self) -> None:
        dragged, self._dragged = self._dragged, None
        if dragged and self._session.passing is dragged[1]:
            # Quietly, or the old planes would flash up.
            with quietly(self._session):
                self._session.show_passing(None)
            self._editor.change(dragged[0], lambda _: dragged[1])
