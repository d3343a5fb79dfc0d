"""Keeps the small fraction maps in step with the endmembers on show."""

import numpy as np
from PySide6.QtCore import QObject, QRectF, Signal
from PySide6.QtGui import QTransform

from algorithms.arrays import Floats
from algorithms.transforms.stretch import stretch_knots, to_levels
from algorithms.unmixing.linear import UnmixingMode
from app.engine.fitting import draft_for
from app.engine.sampling import overview_grid
from app.gui.base.scene_overview import Overview
from app.gui.base.session import Session
from app.gui.image.edit_preview import Preview
from app.gui.image.rendering import class_table, tiled_planes
from app.model.endmembers import EndmemberSet
from app.model.result import FRACTIONS, Planes
from widgets.parts.image.colour_maps import REVERSED, colour_table
from widgets.parts.image.tile_grid import COLOUR_MAP, Tile
from widgets.views.image.planes_view import PlanesView

PIXELS_IN_A_TILE = 90_000
MOST_AT_FULL_SIZE = 8
FAINTEST_STRETCHED = 0.02
Tiles = tuple[list[Tile], tuple[float, float] | None]


class PlanesController(QObject):
    previewed = Signal(object)
    """A `Preview` of an edit that has not been mapped yet."""

    def __init__(self, session: Session, view: PlanesView) -> None:
        super().__init__(session)
        self._session, self.view = session, view
        self._runner = session.runner()
        session.endmembers_changed.connect(self._draw)
        session.overview_changed.connect(self._draw)
        session.highlight_changed.connect(self._highlight)
        view.grid.hovered.connect(session.highlight)
        self._draw()
        self._highlight()

    def follow_image(self, seen: QRectF) -> None:
        """The tiles show the part of the scene that the image does."""
        if scene := self._session.scene:
            self.view.grid.show_part(QTransform.fromScale(1 / scene.cols, 1 / scene.rows).mapRect(seen))

    def _highlight(self) -> None:
        self.view.grid.highlighted = self._session.highlighted
        self.view.grid.update()

    def _draw(self) -> None:
        session = self._session
        scene, result, endmembers, overview = session.scene, session.result, session.shown_endmembers, session.overview
        planes = result.part(FRACTIONS) if result else None
        if endmembers and session.passing and overview:
            mode, relights, are_candidates = session.passing_unmixing, session.passing_is_relit, session.is_replaying
            # A pruned tile leaves with its vertex and its spectrum, and does not wait for the others' new maps.
            if any(tile.id in session.departed for tile in self.view.grid.tiles):
                self._show((list(self.view.grid.tiles), None))
            self._runner.start(
                lambda: _previewed(overview, endmembers, mode, relights, are_candidates),
                self._show_preview,
                interrupt=False,
            )
        elif endmembers and not session.passing and scene and planes:
            grid = overview_grid(scene, PIXELS_IN_A_TILE)
            self._runner.start(lambda: _tiles(endmembers, planes.data[:, *grid], planes.limits), self._show)
        elif scene and result and not endmembers:
            others, grid = tiled_planes(result), overview_grid(scene, PIXELS_IN_A_TILE)
            self._runner.start(lambda: _other_tiles(others, grid), self._show)
        else:
            self._runner.cancel()
            self.view.show_tiles([])

    def _show_preview(self, made: tuple[Tiles, Preview]) -> None:
        self._show(made[0])
        if self._session.passing and not (self._session.searching or self._session.is_replaying):
            self.previewed.emit(made[1])

    def _show(self, tiles: Tiles) -> None:
        departed = self._session.departed
        self.view.show_tiles([tile for tile in tiles[0] if tile.id not in departed], tiles[1], departed)


def _previewed(
    overview: Overview, endmembers: EndmemberSet, mode: UnmixingMode, relights: bool, are_candidates: bool
) -> tuple[Tiles, Preview]:
    model = draft_for(overview.scene, endmembers, mode, relights=relights)
    used = np.isin(overview.scene.good_bands, model.bands)
    step = 2 if len(endmembers.owners) > MOST_AT_FULL_SIZE and overview.thumbnail[:, :, 0].size > 4000 else 1
    pixels = overview.thumbnail[::step, ::step] if used.all() else overview.thumbnail[::step, ::step, used]
    unmixed = model.solve(pixels.reshape(-1, pixels.shape[2])).reshaped(pixels.shape[:2])
    planes = unmixed.fractions.transpose(2, 0, 1)
    tiles = _candidate_tiles(endmembers, planes) if are_candidates else _tiles(endmembers, planes, (0, 1))
    return tiles, Preview(endmembers, unmixed)


def _candidate_tiles(endmembers: EndmemberSet, planes: Floats) -> Tiles:
    """Among twenty, most fractions are too small to see, so each is stretched by itself and says what it covers."""
    tiles = []
    for each, plane in zip(endmembers, planes, strict=True):
        known = plane[np.isfinite(plane)]
        top, cover = (float(np.quantile(known, 0.99)), float(known.mean())) if len(known) else (1.0, 0.0)
        levels = to_levels(np.ascontiguousarray(plane), np.array([0, max(top, FAINTEST_STRETCHED)]))
        tiles.append(Tile(each.id, each.name, each.colour, levels, remark=f"{cover:.0%}"))
    return tiles, None


def _tiles(endmembers: EndmemberSet, planes: Floats, limits: tuple[float, float] | None) -> Tiles:
    if limits is None:
        low, high = np.percentile(np.nan_to_num(planes), [0.5, 99.5])
        limits = (min(low, 0.0), high if high > 0 else 1.0)
    levels = to_levels(np.ascontiguousarray(planes), np.array(limits))
    return [
        Tile(each.id, each.name, each.colour, plane) for each, plane in zip(endmembers, levels, strict=True)
    ], limits


def _other_tiles(others: list[tuple[Planes, int]], grid: tuple[slice, slice]) -> Tiles:
    """Their ids are negative, unlike any endmember's. They share a colour bar only if they share limits."""
    tiles, limits = [], {planes.limits for planes, _ in others}
    for number, (planes, at) in enumerate(others, 1):
        image = np.array(planes.data[at][grid])
        if planes.classes:
            tiles.append(Tile(-number, planes.title, "#888888", image, class_table(planes.classes)))
        else:
            levels = to_levels(image, stretch_knots(image, "2%", planes.limits))
            table = colour_table(COLOUR_MAP + REVERSED) if planes.low_is_best else None
            tiles.append(Tile(-number, planes.names[at], "#888888", levels, table))
    return tiles, limits.pop() if len(limits) == 1 else None
