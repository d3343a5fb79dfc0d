"""Fills the spectral plot."""

from dataclasses import replace

from PySide6.QtCore import QObject

from app.gui.session import Pixel, Session
from app.model.bands import band_axis, drawing_order, for_drawing
from app.model.scene import Scene
from widgets.views.spectra_view import SpectraView, Trace


class SpectraController(QObject):
    def __init__(self, session: Session, view: SpectraView) -> None:
        super().__init__(session)
        self._session, self._view = session, view
        self._runner = session.runner()
        self._pixel_traces: list[Trace] = []
        session.overview_changed.connect(self._set_axis)
        session.endmembers_changed.connect(self._draw)
        session.pixel_changed.connect(self._read_pixels)

    def _set_axis(self) -> None:
        scene, overview = self._session.scene, self._session.overview
        self._runner.cancel()
        self._pixel_traces = []
        if scene:
            axis, label = band_axis(scene)
            self._order = drawing_order(scene)
            self._view.set_axis(for_drawing(axis, self._order), label, overview.usual_range if overview else None)
            self._read_pixels()
        self._draw()

    def _read_pixels(self) -> None:
        scene, picked, hovered = self._session.scene, self._session.picked, self._session.hovered
        if scene:
            self._runner.start(lambda: _pixel_traces(scene, picked, hovered), self._show_pixels, interrupt=False)

    def _show_pixels(self, traces: list[Trace]) -> None:
        self._pixel_traces = traces
        self._draw()

    def _draw(self) -> None:
        members = [Trace(each.id, each.name, each.spectrum, each.colour) for each in self._session.endmembers or ()]
        traces = members + self._pixel_traces
        self._view.show_traces([replace(trace, values=for_drawing(trace.values, self._order)) for trace in traces])


def _pixel_traces(scene: Scene, picked: Pixel | None, hovered: Pixel | None) -> list[Trace]:
    traces = []
    if picked:
        name = "Row {}, col {}".format(*picked)
        traces.append(Trace("picked", name, scene.good_spectrum(*picked), width=1.6, in_legend=True))
    if hovered and hovered != picked:
        traces.append(
            Trace("hovered", "Under the cursor", scene.good_spectrum(*hovered), "#888888", 1.2, in_legend=True)
        )
    return traces
