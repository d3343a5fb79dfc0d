"""Fills the spectral plot."""

from dataclasses import replace

from PySide6.QtCore import QObject

from algorithms.solvers.unmixing import UnmixingMode
from app.gui.session import Pixel, Session
from app.model.bands import band_axis, drawing_order, for_drawing
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene
from app.tools.mapping import unmixer_for
from widgets.parts.traces_item import Trace
from widgets.views.spectra_view import SpectraView

MOST_THICK_LINES = 8
FIT_COLOUR = "#e0303c"


class SpectraController(QObject):
    def __init__(self, session: Session, view: SpectraView) -> None:
        super().__init__(session)
        self._session, self._view = session, view
        self._runner = session.runner()
        self._pixel_traces: list[Trace] = []
        session.overview_changed.connect(self._set_axis)
        session.endmembers_changed.connect(self._draw)
        session.endmembers_changed.connect(self._refit_pixel)
        session.pixel_changed.connect(self._read_pixels)

    def mark_band(self, band: int | None) -> None:
        scene = self._session.scene
        self._view.mark_band(band_axis(scene)[0][band] if scene and band is not None else None)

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
        endmembers, result = None if self._session.searching else self._session.endmembers, self._session.result
        mode = result.unmixing if result else "fcls"
        if scene:
            self._runner.start(
                lambda: _pixel_traces(scene, picked, hovered, endmembers, mode), self._show_pixels, interrupt=False
            )

    def _refit_pixel(self) -> None:
        if self._session.picked:
            self._read_pixels()

    def _show_pixels(self, traces: list[Trace]) -> None:
        self._pixel_traces = traces
        self._draw()

    def _draw(self) -> None:
        endmembers = self._session.endmembers or ()
        # Hairlines tangle less, and Qt draws them ten times as fast.
        width = 1.8 if len(endmembers) <= MOST_THICK_LINES else 1.0
        members = [Trace(each.id, each.name, each.spectrum, each.colour, width) for each in endmembers]
        traces, overview = members + self._pixel_traces, self._session.overview
        if overview and not traces:
            mean = overview.scene.on_all_bands(overview.axes.mean)
            traces = [Trace("mean", "Scene mean", mean, "#888888", in_legend=True)]
        self._view.show_traces([replace(trace, values=for_drawing(trace.values, self._order)) for trace in traces])


def _pixel_traces(
    scene: Scene, picked: Pixel | None, hovered: Pixel | None, endmembers: EndmemberSet | None, mode: UnmixingMode
) -> list[Trace]:
    traces = []
    if picked:
        name = "Row {}, col {}".format(*picked)
        spectrum = scene.good_spectrum(*picked)
        traces.append(Trace("picked", name, spectrum, width=1.6, in_legend=True))
        if endmembers:
            unmixer, bands = unmixer_for(scene, endmembers, mode)
            fitted = scene.on_all_bands(unmixer.mixture(unmixer(spectrum[bands])), bands)
            traces.append(Trace("fit", "Fit", fitted, FIT_COLOUR, 1.6, dashed=True, in_legend=True))
            traces.append(Trace("residual", "Residual", spectrum - fitted, FIT_COLOUR, 1.0, in_legend=True))
    if hovered and hovered != picked:
        traces.append(Trace("hovered", "Cursor", scene.good_spectrum(*hovered), "#888888", 1.2, in_legend=True))
    return traces
