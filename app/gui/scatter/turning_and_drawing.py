"""Turns and draws the cloud, with the endmembers over it."""

import time
import weakref
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from algorithms.arrays import Floats
from app.gui.base.session import Session
from app.gui.scatter import rotation
from app.gui.scatter.axes import ScatterAxes
from app.gui.scatter.cloud_picture import BOLD, Colouring, paint_cloud, weight_of_points
from app.gui.scatter.vertices import every_place, vertices_of
from app.model.colours import SELECTION_COLOUR
from app.model.result import DOMINANT
from widgets.parts.controls import select
from widgets.parts.lists.item_list import ItemList
from widgets.parts.plots.canvas import ink
from widgets.views.scatter.scatter_view import Extent, ScatterView

MOST_COLOURS = 255
TOUR_TICK_MS = 16
POINTS_FOR_FITTING = 20_000


class ScatterController(QObject):
    drawn = Signal()

    def __init__(self, session: Session, view: ScatterView, endmembers: ItemList) -> None:
        super().__init__(session)
        self._session, self.view, self._endmembers = session, view, endmembers
        self.axes = ScatterAxes(session, view)
        self._runner = session.runner()
        self._frame: Floats = np.eye(2)
        self.plane: Floats = np.eye(2)
        """As last drawn, which may be a moment behind the frame."""
        self._showing: object = None
        self._is_zoomed = False
        self._restored: dict[str, Any] | None = None
        self.groups: list[Colouring] = []
        self._coloured_for: tuple[object, ...] = ()
        self._tour, self._last_tick = rotation.Tour(2), 0.0
        self._timer = QTimer(self, interval=TOUR_TICK_MS)
        self._timer.timeout.connect(self._advance_tour)
        self.axes.changed.connect(self._take_cloud)
        session.endmembers_changed.connect(self._draw_simplex)
        for signal in (session.endmembers_changed, view.sketcher.drag_ended):
            signal.connect(self._keep_corners_in_view)
        view.canvas.view_box.sigRangeChangedManually.connect(self._stop_following)
        session.highlight_changed.connect(self._highlight)
        session.palette_changed.connect(self._recolour)
        for signal in (session.changed, session.selection_changed, view.colouring.currentIndexChanged):
            signal.connect(self._recolour)
        for signal in (endmembers.itemSelectionChanged, session.result_changed):
            signal.connect(self._face_the_chosen)
        view.canvas.view_box.sigRangeChanged.connect(self._draw)
        view.fit.clicked.connect(self._reset)
        view.tour.toggled.connect(self._play)
        view.turned.connect(self._drag)
        view.axis_dragged.connect(lambda axis, tip: self._turn(rotation.with_axis_at(self._frame, axis, tip)))
        view.vertex_hovered.connect(session.highlight)
        view.sketcher.drag_began.connect(self.pause)
        view.lasso.toggled.connect(self.pause)
        session.closed.connect(self.pause)
        session.add_viewer("scatter", self)
        self.axes.rebuild()
        self._highlight()

    def pause(self) -> None:
        self.view.tour.setChecked(False)

    def view_state(self) -> dict[str, Any]:
        return {
            "axes": self.axes.kind,
            "dimensions": self.axes.ticked,
            "colouring": self.view.colouring.currentData(),
            "frame": self._frame.tolist(),
            "extent": self.view.extent,
        }

    def restore_view(self, state: dict[str, Any]) -> None:
        left, right, bottom, top = map(float, state["extent"])
        self._restored = {"frame": np.array(state["frame"], float), "extent": (left, right, bottom, top)}
        self.axes.ticked = {str(kind): list(map(int, chosen)) for kind, chosen in state["dimensions"].items()}
        select(self.view.colouring, state["colouring"])
        select(self.view.axes, state["axes"])

    def _take_cloud(self) -> None:
        cloud = self.axes.cloud
        self._runner.cancel()
        self._recolour()
        if cloud is None:
            self.pause()
            return
        turns = self.axes.kind != "barycentric"
        self.view.tour.setEnabled(turns)
        self.view.hint.setText("Drag to turn, scroll to zoom" if turns else "Scroll to zoom")
        if cloud.outliers_matter:
            self.view.hint.setText("Lasso the points low and to the right")
        showing, self._showing = (
            self._showing,
            (weakref.ref(cloud.scene), self.axes.kind, len(cloud.labels), cloud.outliers_matter),
        )
        restored, self._restored = self._restored, None
        if restored and restored["frame"].shape == self._frame_shape() and np.isfinite(restored["frame"]).all():
            self._frame = restored["frame"]
            self.view.look_at(restored["extent"], padding=0)
        elif showing != self._showing:
            self._reset()
        self._draw()

    def _frame_shape(self) -> tuple[int, int]:
        size = len(self.axes.cloud.labels) if self.axes.cloud else 2
        return (2 if self.axes.kind == "barycentric" else size, size)

    def _reset(self) -> None:
        cloud = self.axes.cloud
        if cloud is None:
            return
        self.pause()
        size, corners = len(cloud.labels), self._corners()
        if self.axes.kind == "barycentric":
            self._frame = rotation.regular_polygon(size)
        elif self.axes.kind == "face" and corners is not None and len(corners) >= 3:
            assert self._session.endmembers is not None
            ids, selected = self._session.endmembers.ids, self._endmembers.selected_ids
            self._frame = rotation.facing_triangle(
                corners[sorted(range(len(ids)), key=lambda at: ids[at] not in selected)[:3]]
            )
        elif self.axes.kind == "fractions" and size > 2:
            self._frame = rotation.facing_triangle(np.eye(size)[:3])
        else:
            self._frame = np.eye(size)
        self._is_zoomed, (left, right, bottom, top) = False, self._bounds()
        self.view.look_at((left, right, bottom, top))
        x, y = self._frame[:2] @ self._some_points()
        crowding = np.histogram2d(x, y, 3, [(left, right + 1e-9), (bottom, top + 1e-9)])[0][::2, ::2]
        self.view.diagram.corner = divmod(int(crowding.argmin()), 2)
        self._draw()

    def _bounds(self) -> Extent:
        """Of the cloud and the vertices."""
        cloud, plane = self.axes.cloud, self._frame[:2]
        assert cloud is not None
        low, high = np.percentile(plane @ self._some_points(), [0.02, 99.98], axis=1)
        if cloud.outliers_matter:
            low, high = np.percentile(plane @ cloud.points, [0, 100], axis=1)
        if (places := self._corners(with_variants=True)) is not None:
            low, high = (
                np.minimum(low, (places @ plane.T).min(axis=0)),
                np.maximum(high, (places @ plane.T).max(axis=0)),
            )
        return low[0], high[0], low[1], high[1]

    def _keep_corners_in_view(self) -> None:
        """Unless the analyst has zoomed, or is dragging. Then an arrow at the edge points at any that are out of it."""
        is_held = self._is_zoomed or self._timer.isActive() or self.view.sketcher.is_under_way
        if is_held or self.axes.cloud is None or len(self.axes.cloud.labels) != self._frame.shape[1]:
            return
        corners, (left, right, bottom, top) = self._corners(with_variants=True), self.view.extent
        if corners is not None:
            x, y = self._frame[:2] @ corners.T
            if not (left < x.min() and x.max() < right and bottom < y.min() and y.max() < top):
                self.view.look_at(self._bounds())

    def _stop_following(self) -> None:
        self._is_zoomed = True

    def _face_the_chosen(self) -> None:
        if self.axes.kind == "face":
            self._reset()

    def _some_points(self) -> Floats:
        assert self.axes.cloud is not None
        return self.axes.cloud.points[:, :: self.axes.cloud.points.shape[1] // POINTS_FOR_FITTING + 1]

    def _corners(self, *, with_variants: bool = False) -> Floats | None:
        cloud, endmembers = self.axes.cloud, self._session.endmembers
        if not (cloud and endmembers and cloud.scene is self._session.scene):
            return None
        return every_place(endmembers, cloud) if with_variants else cloud.place(endmembers)

    def _drag(self, across: float, up: float) -> None:
        if self.axes.kind != "barycentric":
            self._turn(rotation.dragged(self._frame, across, up))

    def _turn(self, frame: Floats) -> None:
        self._frame = frame
        self._draw()

    def _play(self, playing: bool) -> None:
        if not playing or self.axes.cloud is None:
            self._timer.stop()
            return
        reach = 0.8 * float(np.percentile(np.linalg.norm(self._some_points(), axis=0), 99))
        self.view.look_at((-reach, reach, -reach, reach))
        self._tour, self._last_tick = rotation.Tour(len(self._frame)), time.monotonic()
        self._timer.start()

    def _advance_tour(self) -> None:
        now = time.monotonic()
        self._turn(self._tour.advance(self._frame, min(now - self._last_tick, 0.1)))
        self._last_tick = now

    def _recolour(self) -> None:
        session, cloud, how = self._session, self.axes.cloud, self.view.colouring.currentData()
        rois = [roi for roi in (session.rois if how == "rois" else session.chosen_rois) if roi.visible]
        dominant = session.result.part(DOMINANT) if session.result and how == "dominant" else None
        wanted = (cloud, how, dominant, rois, id(session.selection), ink().name())
        if wanted == self._coloured_for:
            return
        self._coloured_for, self.groups = wanted, []
        if cloud is None or cloud.scene is not session.scene:
            return
        if dominant:
            colours = [ink().name(), *(colour for _, colour in dominant.classes)]
            self.groups.append(
                Colouring(slice(None), dominant.data.ravel().take(cloud.positions).astype(np.uint8), colours)
            )
        if rois:
            colours, numbers = (
                list(dict.fromkeys(roi.colour for roi in rois))[:MOST_COLOURS],
                np.zeros(rois[0].grid, np.uint8),
            )
            number_of = {colour: at for at, colour in enumerate(colours, 1)}
            for roi in rois:
                numbers[roi.pixels.window][roi.pixels.patch] = number_of.get(roi.colour, 1)
            of_points = numbers.ravel().take(cloud.positions)
            self.groups += [Colouring(np.flatnonzero(of_points == at), 0, [each]) for each, at in number_of.items()]
        if session.selection is not None:
            selected = np.flatnonzero(session.selection.ravel().take(cloud.positions))
            self.groups.append(Colouring(selected, 0, [SELECTION_COLOUR]))
        self._draw()

    def _draw(self) -> None:
        cloud, plane, extent, groups = self.axes.cloud, self._frame[:2], self.view.extent, self.groups
        if cloud is None or plane.shape[1] != len(cloud.labels):
            return
        size, faintest = (4, BOLD) if cloud.outliers_matter else weight_of_points(cloud.points.shape[1])
        shape = (max(self.view.canvas.height() // size, 1), max(self.view.canvas.width() // size, 1))
        colour = None if self.view.colouring.currentData() == "alone" and groups else ink().name()
        self._runner.start(
            lambda: paint_cloud(cloud.points, plane, extent, shape, colour, groups, faintest),
            lambda picture: self._show(picture, plane, extent),
            interrupt=False,
        )

    def _show(self, picture: Any, plane: Floats, extent: Extent) -> None:
        assert self.axes.cloud is not None
        self.plane = plane
        self.view.ticks.scales = self.axes.cloud.scales if np.array_equal(plane, np.eye(2)) else ()
        self.view.show_cloud(picture, extent)
        self.view.diagram.set_axes(plane, () if self.axes.kind in ("face", "barycentric") else self.axes.cloud.labels)
        self._draw_simplex()
        self.drawn.emit()

    def _draw_simplex(self) -> None:
        cloud, endmembers = self.axes.cloud, self._session.shown_endmembers
        fits = cloud and cloud.scene is self._session.scene and len(cloud.labels) == self.plane.shape[1]
        vertices = vertices_of(endmembers, cloud, self.plane) if cloud and endmembers and fits else []
        self.view.simplex.set_vertices(vertices, self._session.departed)

    def _highlight(self) -> None:
        self.view.simplex.highlighted = self._session.highlighted
        self.view.simplex.update()
