"""Draws the cloud on its principal axes, and the endmembers over it."""

import numpy as np
from PySide6.QtCore import QObject

from algorithms.transforms.density import cell_of_each, count_cells, density_shades
from app.gui.session import Session
from widgets.parts.colour_maps import coloured
from widgets.parts.plots import ink
from widgets.parts.simplex_item import Vertex
from widgets.views.scatter_view import ScatterView

CELL_SIZE = 2


class ScatterController(QObject):
    def __init__(self, session: Session, view: ScatterView) -> None:
        super().__init__(session)
        self._session, self._view = session, view
        self._runner = session.runner()
        session.overview_changed.connect(self._reset)
        session.endmembers_changed.connect(self._draw_simplex)
        view.canvas.view_box.sigRangeChanged.connect(self._draw_cloud)
        view.fit.clicked.connect(self._fit)

    def _reset(self) -> None:
        self._runner.cancel()
        overview = self._session.overview
        self._view.set_filled(overview is not None and len(overview.scores) > 1)
        self._draw_simplex()
        self._fit()

    def _fit(self) -> None:
        if (overview := self._session.overview) and len(overview.scores) > 1:
            (left, bottom), (right, top) = np.percentile(overview.scores[:2, ::7], [0, 100], axis=1)
            self._view.look_at((left, right, bottom, top))
            self._draw_cloud()

    def _draw_cloud(self) -> None:
        overview, extent = self._session.overview, self._view.extent
        if overview is None or len(overview.scores) < 2:
            return
        shape = (max(self._view.canvas.height() // CELL_SIZE, 1), max(self._view.canvas.width() // CELL_SIZE, 1))
        table = np.column_stack([np.tile([ink().red(), ink().green(), ink().blue()], (256, 1)), np.arange(256)]).astype(
            np.uint8
        )

        def render() -> np.ndarray:
            counts = count_cells(cell_of_each(overview.scores[:2], np.eye(2), extent, shape), shape)
            return coloured((density_shades(counts) * 255).astype(np.uint8), table)

        self._runner.start(render, lambda picture: self._view.show_cloud(picture, extent), interrupt=False)

    def _draw_simplex(self) -> None:
        overview, endmembers = self._session.overview, self._session.endmembers
        vertices = []
        if overview and endmembers and len(overview.scores) > 1:
            scores = overview.place(endmembers.spectra)
            vertices = [
                Vertex(each.id, each.name, each.colour, *point[:2])
                for each, point in zip(endmembers, scores, strict=True)
            ]
        self._view.simplex.set_vertices(vertices, fade=self._session.passing is not None)
