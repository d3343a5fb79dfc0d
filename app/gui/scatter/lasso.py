"""What the analyst does in the scatter: lassos pixels, and drags endmembers."""

from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QPushButton

from algorithms.arrays import Floats, Mask
from app.gui.base.actions import Commands
from app.gui.base.session import Session
from app.gui.materials.result_editor import ResultEditor
from app.gui.scatter.cloud import lassoed
from app.gui.scatter.turning_and_drawing import ScatterController
from app.model.endmembers import EndmemberSet
from widgets.views.scatter.scatter_view import ScatterView


class ScatterEditing(QObject):
    def __init__(
        self, session: Session, view: ScatterView, scatter: ScatterController, editor: ResultEditor, commands: Commands
    ) -> None:
        super().__init__(session)
        self._session, self._view, self._scatter, self._editor = session, view, scatter, editor
        self._runner = session.runner(shows_progress=True)
        self._before_drag: EndmemberSet | None = None
        self._dragged: tuple[str, EndmemberSet] | None = None
        self.keep = QPushButton()
        self.keep.hide()
        self.keep.clicked.connect(commands["keep_selection"].trigger)
        view.footer.addWidget(self.keep)
        view.sketcher.drawn.connect(self._lasso)
        view.sketcher.clicked.connect(self._clear)
        view.sketcher.drag_began.connect(self._begin_drag)
        view.vertex_dragged.connect(self._drag)
        view.vertex_dropped.connect(self._drop)
        session.scene_changed.connect(self._runner.cancel)
        session.selection_changed.connect(self._offer_to_keep)

    def _lasso(self, _: str, ring: Floats, modifiers: Any) -> None:
        cloud, plane, earlier = self._scatter.axes.cloud, self._scatter.plane, self._session.selection

        def select(mask: Mask) -> None:
            if earlier is not None and modifiers & Qt.KeyboardModifier.ControlModifier:
                mask = earlier & ~mask
            elif earlier is not None and modifiers & Qt.KeyboardModifier.ShiftModifier and self._view.lasso.isChecked():
                mask = earlier | mask
            self._session.select_pixels(mask)

        if cloud and cloud.scene is self._session.scene and plane.shape[1] == len(cloud.labels):
            self._runner.start(lambda: lassoed(cloud, plane, ring), select)

    def _clear(self) -> None:
        self._session.select_pixels(None)

    def _offer_to_keep(self) -> None:
        selection = self._session.selection
        self.keep.setVisible(selection is not None)
        self._view.hint.setVisible(selection is None)
        if selection is not None:
            self.keep.setText(f"Make an ROI of {np.count_nonzero(selection):,} pixels")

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
        moved = member.spectrum + np.linalg.pinv(self._scatter.plane) @ shift @ cloud.spectra_per_step
        if np.nanmin(member.spectrum) >= 0:
            moved = np.maximum(moved, 0)
        self._dragged = (f"Move {member.name}", members.changed(member_id, spectrum=moved, agreement=None, pixels=()))
        self._session.show_passing(self._dragged[1])

    def _drop(self) -> None:
        dragged, self._dragged = self._dragged, None
        if dragged and self._session.passing is dragged[1]:
            self._session.show_passing(None)
            self._editor.change(dragged[0], lambda _: dragged[1])
