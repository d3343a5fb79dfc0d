"""Plots whatever is on the map along a line that the analyst drew."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from PySide6.QtCore import QObject, Signal

from algorithms.arrays import Floats
from algorithms.lines import ends_within
from app.engine.profiles import RGB_COLOURS, Profile, band_profile, class_profile, fraction_profile
from app.engine.work import Work
from app.gui.base import dialogs
from app.gui.base.session import Pixel, Session
from app.gui.image import ImageController, Layer
from app.model.result import DOMINANT, FRACTIONS, Result
from app.model.scene import Scene
from app.report.pictures import PlotPicture
from app.report.profile_picture import profile_picture
from widgets.parts.profile.line_overlay import LineOverlay
from widgets.parts.profile.profile_plot import ProfilePlot
from widgets.parts.spectra.traces_item import Trace
from widgets.views.image.image_view import RGB, ImageView

Ends = tuple[Pixel, Pixel]


class ProfileController(QObject):
    drawn = Signal()
    """The analyst has drawn a line, and will want to see its plot."""
    filled = Signal(bool)
    """Whether there is a plot to show."""
    figure_wanted = Signal()

    def __init__(
        self, session: Session, image_view: ImageView, image: ImageController, new_plot: Callable[[], ProfilePlot]
    ) -> None:
        super().__init__(session)
        self._session, self._new_plot, self._image_view, self._image = session, new_plot, image_view, image
        self._runner = session.runner(shows_progress=True)
        self._lines: dict[str, Ends] = {}
        """By the id of the scene."""
        self._read_for: tuple[Any, ...] | None = None
        self.profile: Profile | None = None
        image_view.canvas.sketcher.drawn.connect(self._take_line)
        for signal in (image.drawn, session.changed):
            signal.connect(self._follow)
        session.add_viewer("profile", self)

    @property
    def ends(self) -> Ends | None:
        """Of the scene's line, unless a crop has since cut it off."""
        scene = self._session.scene
        ends = self._lines.get(scene.id) if scene else None
        return ends if scene and ends and all(0 <= y < scene.rows and 0 <= x < scene.cols for y, x in ends) else None

    @property
    def picture(self) -> PlotPicture | None:
        return profile_picture(self.profile) if self.profile else None

    @cached_property
    def overlay(self) -> LineOverlay:
        overlay, canvas = LineOverlay(), self._image_view.canvas
        canvas.view_box.addItem(overlay)
        overlay.stackBefore(canvas.sketcher)
        overlay.setZValue(canvas.sketcher.zValue())
        return overlay

    def view_state(self) -> dict[str, Any]:
        return {key: [*start, *end] for key, (start, end) in self._lines.items() if self._session.project.scene(key)}

    def restore_view(self, state: dict[str, Any]) -> None:
        lines = {key: ((int(a), int(b)), (int(c), int(d))) for key, (a, b, c, d) in state.items()}
        self._lines = {key: ends for key, ends in lines.items() if ends[0] != ends[1]}
        self._follow()

    @cached_property
    def view(self) -> ProfilePlot:
        plot = self._new_plot()
        plot.pointed.connect(self._point)
        plot.picked.connect(self._pick)
        plot.clear.clicked.connect(self._clear)
        plot.export.clicked.connect(self._export)
        plot.figure.clicked.connect(self.figure_wanted)
        return plot

    def _take_line(self, gesture: str, points: Floats) -> None:
        scene = self._session.scene
        if gesture != "line" or scene is None:
            return
        if ends := ends_within(points, (scene.rows, scene.cols)):
            self._lines[scene.id] = ends
            self._follow()
            self.drawn.emit()

    def _clear(self) -> None:
        self._lines.pop(self._session.focus.scene_id or "", None)
        self._follow()

    def _follow(self) -> None:
        scene, layer, ends, display = self._session.scene, self._image.layer, self.ends, self._image_view.display
        bands = display.rgb_bands if display.colours == RGB else (display.band,)
        result = None if self._session.passing_planes else self._session.result
        wanted = (scene, ends, layer, bands, result) if scene and layer and ends else None
        if wanted == self._read_for:
            return
        is_same_line = wanted and self._read_for and wanted[:2] == self._read_for[:2]
        self._read_for = wanted
        self.overlay.set_line(ends)
        if not is_same_line:
            self._runner.cancel()
            self.profile = None
        if wanted:
            self._runner.start(lambda: _profile_of(*wanted), self._show, on_error=self._fail, interrupt=False)
        else:
            self.filled.emit(False)

    def _show(self, profile: Profile) -> None:
        self.profile = profile
        traces = [Trace(at, each.name, each.values, each.colour) for at, each in enumerate(profile.series)]
        self.view.show_traces(profile.distances, profile.distance_label, profile.quantity, traces)
        self.filled.emit(True)

    def _fail(self, error: Exception) -> None:
        self.profile = None
        self.filled.emit(False)
        self._runner.report(error)

    def _pixel(self, at: int | None) -> Pixel | None:
        profile = self.profile
        return None if profile is None or at is None else (int(profile.rows[at]), int(profile.cols[at]))

    def _point(self, at: int | None, nearest: int | None) -> None:
        profile, pixel = self.profile, self._pixel(at)
        self.overlay.set_line(self.ends, pixel)
        self._session.hover(pixel)
        if profile and at is not None:
            series = None if nearest is None else profile.series[nearest]
            reading = f"{series.name}: {series.values[at]:.5g}" if series else "no data"
            distance = f"{profile.distances[at]:,.{0 if profile.distances[1] >= 1 else 2}f} {profile.unit}"
            self.view.caption.setText(f"{distance} · {reading}")

    def _pick(self, at: int) -> None:
        if pixel := self._pixel(at):
            self._session.pick(*pixel)

    def _export(self) -> None:
        if self.profile:
            save, window = self._session.table_saver(self.profile.table), self.view.window()
            dialogs.ask_save_file(
                window, "Export the profile", {"CSV": "*.csv"}, "profile.csv", save, self._session.scene
            )


def _profile_of(scene: Scene, ends: Ends, layer: Layer, bands: tuple[int, ...], result: Result | None) -> Work[Profile]:
    if layer.key[1] in (FRACTIONS, DOMINANT) and result and result.endmembers and result.part(FRACTIONS):
        return fraction_profile(scene, *ends, result)
    if layer.classes:
        return class_profile(layer.source, *ends, layer.classes)
    return band_profile(layer.source, *ends, bands, RGB_COLOURS if len(bands) == 3 else ())
