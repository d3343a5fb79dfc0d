"""The lasso: selects the pixels whose points lie inside a ring drawn in the scatter."""

from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QPushButton

from algorithms.arrays import Floats, Mask
from algorithms.polygons import points_inside
from app.engine.work import Work, by_tiles
from app.gui.base.actions import Commands
from app.gui.base.session import Session
from app.gui.scatter.cloud import Cloud
from app.gui.scatter.turning_and_drawing import ScatterController
from widgets.views.scatter.scatter_view import ScatterView


class Lasso(QObject):
    def __init__(self, session: Session, view: ScatterView, scatter: ScatterController, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._view, self._scatter = session, view, scatter
        self._runner = session.runner(shows_progress=True)
        self.keep = QPushButton()
        self.keep.hide()
        self.keep.clicked.connect(commands["keep_selection"].trigger)
        view.footer.addWidget(self.keep)
        view.sketcher.drawn.connect(self._lasso)
        view.sketcher.clicked.connect(self._clear)
        session.scene_changed.connect(self._runner.cancel)
        session.selection_changed.connect(self._offer_to_keep)
        self._offer_to_keep()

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


def lassoed(cloud: Cloud, plane: Floats, ring: Floats) -> Work[Mask]:
    """Every pixel of the scene, sampled or not, whose point lies inside `ring` as seen on `plane`."""
    scene = cloud.scene
    mask = np.zeros(scene.rows * scene.cols, bool)
    if cloud.is_whole:
        mask[cloud.positions] = points_inside(plane.astype(np.float32) @ cloud.points, ring)
        return mask.reshape(scene.rows, scene.cols)

    def select(rows: slice) -> None:
        seen = plane @ cloud.points_of(rows).T
        known = np.isfinite(seen).all(axis=0)
        mask[rows.start * scene.cols : rows.stop * scene.cols][known] = points_inside(seen[:, known], ring)

    yield from by_tiles("Finding the pixels", select, scene.tiles(65_536))
    return mask.reshape(scene.rows, scene.cols)
