"""The image's tools: they pick pixels, draw, move and reshape ROIs, and draw a profile's line."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtWidgets import QSpinBox

from algorithms.arrays import Floats, Mask
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.rois.magic_wand import similar_pixels
from app.gui.rois.overlay import RoiOverlayController, handles_of
from app.model.ids_and_names import unused_name
from app.model.roi import Operation, Outline, Pixels, Roi, Shape
from widgets.parts.controls import choice, quietly, select, tooltip
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.plots.sketching import Gesture

TOOLS: dict[str, tuple[str, str, str, Gesture, str]] = {
    "pan": ("Pan and pick", "H", "hand-back-left-outline", "pan", "Drag to pan; click a pixel to see its spectrum"),
    "move": ("Move and reshape", "V", "cursor-move", "drag", "Drag an ROI to move it, or a handle to reshape it"),
    "pixel": (
        "Single pixels",
        "X",
        "square-small",
        "click",
        "Click pixels for an ROI; choose New ROI to start the next",
    ),
    "rectangle": ("Rectangle", "R", "rectangle-outline", "rectangle", "Drag out a rectangular ROI"),
    "ellipse": ("Ellipse", "E", "ellipse-outline", "ellipse", "Drag out an elliptical ROI"),
    "polygon": ("Polygon", "P", "vector-polygon", "polygon", "Click the corners of an ROI; double-click to finish"),
    "freehand": ("Freehand", "F", "draw", "freehand", "Draw around an ROI"),
    "wand": ("Magic wand", "W", "auto-fix", "click", "Click to take the connected pixels with a similar spectrum"),
    "profile": ("Profile", "Shift+P", "chart-line-variant", "line", "Profile: drag a line to plot the map along it"),
}
OPERATIONS = {"new": "New ROI", "add": "Add to ROI", "subtract": "Subtract", "intersect": "Intersect"}
OPERATIONS_TIP = "What a new shape does to the selected ROI. Hold Shift to add, Ctrl to subtract, or both to intersect."
HANDLE_REACH = 7
LENT = "lent"
"""The tool while another part of the window has the mouse. It drags, and draws no ROI."""


class RoiDrawingController(QObject):
    def __init__(
        self, session: Session, canvas: ImageCanvas, overlay: RoiOverlayController, commands: Commands
    ) -> None:
        super().__init__(session)
        self._session, self._canvas, self._overlay, self._commands = session, canvas, overlay, commands
        self._runner = session.runner(shows_progress=True)
        self.tool = "pan"
        self._is_gathering = False
        """Whether the first pixel of an ROI turned the operation from New to Add, which lasts only for that tool."""
        self._grabbed: tuple[Roi, tuple[int, int] | None] | None = None
        self.operation = choice(OPERATIONS, OPERATIONS_TIP)
        self.operation.currentIndexChanged.connect(self._leave_operation)
        self.tolerance = QSpinBox(minimum=1, maximum=100, value=10, prefix="± ", suffix="%")
        self.tolerance.setToolTip(tooltip("How much a spectrum may differ from the one that the wand clicks"))
        sketcher = canvas.sketcher
        sketcher.gesture_at = lambda point, modifiers: "drag" if self.tool == LENT else TOOLS[self.tool][3]
        sketcher.clicked.connect(self._click)
        sketcher.drawn.connect(self._take_shape)
        sketcher.drag_began.connect(self._grab)
        sketcher.dragged.connect(self._drag)
        sketcher.drag_ended.connect(self._drop)
        for abandon in (self._runner.cancel, sketcher.abandon, self._stop_gathering):
            session.scene_changed.connect(abandon)
        commands.add(
            "ROIs",
            *(
                Command(
                    f"tool_{name}",
                    title,
                    partial(self.use, name),
                    key,
                    icon,
                    tip,
                    lambda: session.scene,
                    partial(self._is_using, name),
                )
                for name, (title, key, icon, _, tip) in TOOLS.items()
            ),
        )
        commands.add(
            "ROIs",
            Command("keep_selection", "Make an ROI of the se&lection", self._keep_selection, "Ctrl+L",
                    enabled=lambda: session.selection is not None),
            Command("deselect", "Select n&othing", self._deselect, "Esc"),
        )  # fmt: skip

    def add_pixels(self, mask: Mask, name: str = "", modifiers: Any = None) -> None:
        self._stop_gathering()
        self.apply(Pixels.of(mask), self._operation_for(modifiers), name)

    def apply(self, shape: Shape, operation: Operation | None, name: str = "") -> None:
        """Combines it with the selected ROI or, with no operation or no ROI selected, makes a new one."""
        session, scene, chosen = self._session, self._session.scene, self._session.chosen_rois
        if scene is None:
            return
        if operation and chosen:
            roi = chosen[0].combined(operation, shape).relabelled(visible=True)
        elif operation in (None, "add"):
            taken = {each.name for each in session.rois}
            name = (
                unused_name(name, taken)
                if name
                else next(each for number in range(1, len(taken) + 2) if (each := f"ROI {number}") not in taken)
            )
            roi = Roi(name, session.unused_colour(), scene.id, (scene.rows, scene.cols), (("add", shape),))
        else:
            session.failed.emit(f"Select the ROI to {operation} first, in the list of ROIs.")
            return
        if roi.pixel_count or operation in ("subtract", "intersect"):
            session.commit(
                f"Change {roi.name}" if len(roi.parts) > 1 else f"Draw {roi.name}", session.project.with_rois(roi)
            )
            session.select_rois(roi.id)

    def _is_using(self, name: str) -> bool:
        return self.tool == name

    def use(self, name: str) -> None:
        self.tool = name
        self._stop_gathering()
        self._canvas.sketcher.abandon()
        cursors = {"pan": Qt.CursorShape.ArrowCursor, "move": Qt.CursorShape.SizeAllCursor}
        self._canvas.viewport().setCursor(cursors.get(name, Qt.CursorShape.CrossCursor))
        self._overlay.show_handles(name == "move")
        self._commands.refresh()

    def _gather(self) -> None:
        """Show that the next pixels will join the new ROI, so that the list never says one thing and does another."""
        with quietly(self.operation):
            select(self.operation, "add")
        self._is_gathering = True

    def _stop_gathering(self) -> None:
        if self._is_gathering:
            select(self.operation, "new")

    def _leave_operation(self) -> None:
        self._is_gathering = False

    def _operation_for(self, modifiers: Any) -> Operation | None:
        held = tuple(
            bool(modifiers and modifiers & key)
            for key in (Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier)
        )
        by_keys: dict[Any, Operation] = {(True, False): "add", (False, True): "subtract", (True, True): "intersect"}
        return by_keys.get(held) or (None if self.operation.currentData() == "new" else self.operation.currentData())

    def _click(self, point: QPointF, modifiers: Any) -> None:
        scene, pixel, operation = self._session.scene, self._canvas.pixel_at(point), self._operation_for(modifiers)
        if scene is None or pixel is None or self.tool in ("move", LENT):
            return
        if self.tool == "pixel":
            self.apply(Pixels(*pixel, np.ones((1, 1), bool)), operation)
            if operation is None:
                self._gather()
        elif self.tool == "wand":
            tolerance = self.tolerance.value() / 100
            self._runner.start(
                lambda: similar_pixels(scene, *pixel, tolerance), lambda mask: self.apply(Pixels.of(mask), operation)
            )
        else:
            self._session.pick(*pixel)

    def _take_shape(self, gesture: Any, points: Floats, modifiers: Any) -> None:
        if gesture == "line":
            return  # it is the profile's
        if gesture in ("rectangle", "ellipse"):
            # It takes in the whole of the pixels where the drag began and ended.
            outline = Outline(gesture, np.array([np.floor(points.min(axis=0)), np.floor(points.max(axis=0)) + 1]))
        else:
            outline = Outline("polygon", points)
        self.apply(outline, self._operation_for(modifiers))

    def _grab(self, point: QPointF) -> None:
        self._grabbed, pixel, chosen = None, self._canvas.pixel_at(point), self._session.chosen_rois
        if self.tool == LENT:
            return
        for roi in chosen[:1]:
            near = [
                (self._canvas.screen_distance(point, QPointF(*at)), handle) for handle, at in handles_of(roi).items()
            ]
            if near and min(near)[0] <= HANDLE_REACH:
                self._grabbed = (roi, min(near)[1])
                return
        under = next(
            (roi for roi in (*chosen, *self._session.rois[::-1]) if pixel and roi.visible and roi.covers(*pixel)), None
        )
        self._grabbed = (under, None) if under else None
        self._session.select_rois(*[under.id] if under else [])

    def _drag(self, start: QPointF, point: QPointF) -> None:
        if self._grabbed is None:
            return
        roi, handle = self._grabbed
        if handle is None:
            self._overlay.show_draft(roi.moved(round(point.x() - start.x()), round(point.y() - start.y())))
        else:
            self._overlay.show_draft(roi.reshaped(*handle, point.x(), point.y()))

    def _drop(self) -> None:
        draft, grabbed, self._grabbed = self._overlay.draft, self._grabbed, None
        if draft and grabbed and grabbed[0] in self._session.rois:
            self._session.commit(
                f"{'Move' if grabbed[1] is None else 'Reshape'} {draft.name}", self._session.project.with_rois(draft)
            )
        self._overlay.show_draft(None)

    def _keep_selection(self) -> None:
        if (selection := self._session.selection) is not None:
            self._session.select_pixels(None)
            self.add_pixels(selection)

    def _deselect(self) -> None:
        self._session.select_pixels(None)
        self._session.select_rois()
        self._stop_gathering()
