"""Fills the spectral plot: endmembers, ROI means, pins, and the pixels clicked and pointed at."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from algorithms.arrays import Floats, Integers, Mask, evenly_chosen
from algorithms.fitted.model import FittedModel
from app.engine.fitting import draft_for, on_scene
from app.engine.pixel_means import mean_around
from app.gui.base.session import Pixel, Session
from app.gui.rois import RoiListController
from app.gui.spectra.displayed_spectra import Form, Unit, axis_in, bad_ranges, envelope_in_form, in_form
from app.model.bands import drawing_order, for_drawing
from app.model.endmembers import Endmember
from app.model.laid_cube import LaidCube
from app.model.result import Companion
from app.model.scene import Scene
from widgets.parts.controls import select
from widgets.parts.spectra.traces_item import Trace
from widgets.views.spectra.spectra_view import SpectraView

MOST_ROI_LINES = 60
"""With more ROIs, only the selected ones are drawn."""
MOST_THICK_LINES = 8
FIT_COLOUR, QUIET_COLOUR = "#e0303c", "#888888"


class SpectraController(QObject):
    drawn = Signal()

    def __init__(self, session: Session, view: SpectraView, rois: RoiListController) -> None:
        super().__init__(session)
        self._session, self.view, self._rois = session, view, rois
        self._runner = session.runner()
        self._pixel_traces: list[Trace] = []
        self._pins: object = None
        self._scene_id, self._out_of_range = "", frozenset[int]()
        self._band: int | None = None
        self.axis: tuple[Floats, str] = (np.empty(0), "")
        self.shown: list[Trace] = []
        """In the chosen form, on the scene's bands in file order."""
        self.plain: dict[Hashable, Floats] = {}
        """Their values before that, by key."""
        for signal in (session.overview_changed, view.form.currentIndexChanged, view.unit.currentIndexChanged):
            signal.connect(self._set_axis)
        for signal in (session.endmembers_changed, rois.measured_changed, session.selection_changed):
            signal.connect(self._draw)
        session.palette_changed.connect(self._draw)
        view.range_chosen.connect(self._draw)
        session.changed.connect(self._follow_pins)
        session.endmembers_changed.connect(self._refit_pixel)
        for signal in (session.pixel_changed, view.square.currentIndexChanged):
            signal.connect(self._read_pixels)
        session.highlight_changed.connect(self._highlight)
        view.hovered.connect(self._hover)
        session.add_viewer("spectra", self)
        self._set_axis()
        self._highlight()

    @property
    def unit(self) -> Unit:
        return "band" if self.axis[1] == "Band" else self.view.unit.currentData()

    @property
    def in_range(self) -> Mask:
        """The bands between the continuum's ends."""
        low, high = self.view.range or (-np.inf, np.inf)
        return (self.axis[0] >= low) & (self.axis[0] <= high)

    def view_state(self) -> dict[str, Any]:
        return {name: getattr(self.view, name).currentData() for name in ("form", "unit", "square")}

    def restore_view(self, state: dict[str, Any]) -> None:
        select(self.view.form, state["form"])
        select(self.view.unit, state["unit"])
        select(self.view.square, state.get("square"))

    def mark_band(self, band: int | None) -> None:
        self._band, axis = band, self.axis[0]
        self.view.mark_band(axis[band] if band is not None and band < len(axis) else None)

    def _set_axis(self) -> None:
        scene, overview, view = self._session.scene, self._session.overview, self.view
        self._runner.cancel()
        self._pixel_traces = []
        if scene:
            ranged = (
                self.in_range
                if view.range and scene.id == self._scene_id and len(self.axis[0]) == scene.bands
                else None
            )
            self._scene_id = scene.id
            self.axis = axis, label = axis_in(scene, view.unit.currentData())
            self._order = np.arange(scene.bands) if label == "Band" else drawing_order(scene)
            self._order = np.where(np.isin(self._order, list(scene.out_of_range)), -1, self._order)
            usual = overview.usual_range if overview and view.form.currentData() == "plain" else None
            chosen = None if ranged is None else (float(axis[ranged].min()), float(axis[ranged].max()))
            chosen = chosen if scene.out_of_range == self._out_of_range else None
            self._out_of_range = scene.out_of_range
            view.set_axis(for_drawing(axis, self._order), label, usual, chosen)
            view.shading.set_ranges(bad_ranges(scene, axis))
            view.unit.setVisible(scene.wavelengths_nm is not None)
            self.mark_band(self._band)
            self._read_pixels()
        self._draw()

    def _read_pixels(self) -> None:
        session = self._session
        scene, picked, hovered = session.scene, session.picked, session.hovered
        endmembers, size = None if session.searching else session.endmembers, self.view.square.currentData()
        mode, relights = session.passing_unmixing, session.passing_is_relit
        model = session.result.model if session.result and not session.passing else None
        companions = session.result.companions if session.result and not session.searching else ()

        def fit(scene: Scene) -> FittedModel | None:
            if not endmembers:
                return None
            return on_scene(model, scene) if model else draft_for(scene, endmembers, mode, relights=relights)

        if scene:
            self._runner.start(
                lambda: (
                    _pixel_traces(scene, picked, hovered, size, fit) + _beside(scene, picked, hovered, size, companions)
                ),
                self._show_pixels,
                interrupt=False,
            )

    def _refit_pixel(self) -> None:
        if self._session.picked:
            self._read_pixels()

    def _show_pixels(self, traces: list[Trace]) -> None:
        self._pixel_traces = traces
        self._draw()

    def _follow_pins(self) -> None:
        if self._session.project.pins != self._pins:
            self._pins = self._session.project.pins
            self._draw()

    def _hover(self, key: object) -> None:
        self._session.highlight(key if isinstance(key, int) else None)

    def _highlight(self) -> None:
        self.view.item.highlighted = self._session.highlighted
        self.view.item.update()

    def _traces(self, scene: Scene) -> list[Trace]:
        session, endmembers = self._session, self._session.shown_endmembers or ()
        # Hairlines tangle less, and Qt draws them ten times as fast.
        width = 1.8 if len(endmembers) <= MOST_THICK_LINES else 1.0
        traces = [
            Trace(each.id, each.name, each.spectrum, each.colour, width, spread=each.spread if width > 1 else None)
            for each in endmembers
        ]
        chosen = set(session.selected_rois)
        shown = [each for each in self._rois.measured if each.roi.visible and not each.roi.is_district]
        if len(shown) > MOST_ROI_LINES:
            shown = [each for each in shown if each.roi.id in chosen][:MOST_ROI_LINES]
        for each in shown:
            roi = each.roi
            if each.spectra and roi.scene_id == scene.id and not session.searching:
                spread = each.spectra.deviation if roi.id in session.selected_rois or not endmembers else None
                traces.append(
                    Trace(
                        roi.id, roi.name, each.spectra.mean, roi.colour, 1.4, dashed=True, in_legend=True, spread=spread
                    )
                )
        traces += [
            Trace(pin.id, pin.name, pin.spectrum, pin.colour, 1.2, in_legend=True)
            for pin in session.project.pins_of(scene.id)
        ]
        # A residual has no shape to compare, and a stack would jump whenever the cursor came or went.
        unsuited = {"plain": (), "stacked": ("residual", "hovered")}.get(self.view.form.currentData(), ("residual",))
        traces += [trace for trace in self._pixel_traces if trace.key not in unsuited]
        if session.overview and not traces:
            traces = [
                Trace(
                    "mean", "Scene mean", scene.on_all_bands(session.overview.axes.mean), QUIET_COLOUR, in_legend=True
                )
            ]
        return traces

    def _draw(self) -> None:
        scene, self.shown = self._session.scene, []
        traces = self._traces(scene) if scene else []
        if scene and traces:
            form, bands = self.view.form.currentData(), scene.good_bands
            if form == "continuum" and len(self.axis[0]) == scene.bands:
                bands = bands[self.in_range[bands]]
            self.shown = _in_form(traces, self._session.endmembers or (), scene, form, bands)
            self.plain = {each.key: scene.on_all_bands(each.values[scene.good_bands]) for each in traces}
        else:
            self.plain = {}
        endmembers = self._session.endmembers
        weights = endmembers.band_weights if endmembers and traces else None
        ordered = None if weights is None else for_drawing(weights, self._order)
        self.view.show_traces([self._ordered(trace) for trace in self.shown], ordered, self._session.departed)
        self.drawn.emit()

    def _ordered(self, trace: Trace) -> Trace:
        spread, envelope = (
            None if each is None else for_drawing(each, self._order) for each in (trace.spread, trace.envelope)
        )
        return replace(trace, values=for_drawing(trace.values, self._order), spread=spread, envelope=envelope)


def _in_form(
    traces: Sequence[Trace], materials: Iterable[Endmember], scene: Scene, form: Form, bands: Integers
) -> list[Trace]:
    """The trace of a material with variants gains their envelope."""

    def on_good_bands(spectra: list[Floats]) -> Floats:
        return scene.on_all_bands(np.array(spectra)[:, bands], bands)

    variants: dict[Hashable, list[Floats]] = {each.id: [one.spectrum for one in each.variants] for each in materials}
    shown, (formed, factors) = [], in_form(on_good_bands([trace.values for trace in traces]), scene, form)
    for at, trace in enumerate(traces):
        own, beneath = variants.get(trace.key), len(traces) - 1 - at
        spread = None if trace.spread is None else trace.spread * factors[at]
        envelope = envelope_in_form(on_good_bands(own), scene, form, beneath) if own else None
        shown.append(replace(trace, values=formed[at], spread=spread, envelope=envelope))
    return shown


def _spectrum_at(scene: Scene, pixel: Pixel, size: int, name: str = "") -> tuple[str, Floats]:
    """Give the name with what was averaged, and the mean of the square with NaN at the bad bands."""
    mean = mean_around(scene, *pixel, size)
    return mean.named(name), scene.on_all_bands(mean.spectrum[scene.good_bands])


def _pixel_traces(
    scene: Scene, picked: Pixel | None, hovered: Pixel | None, size: int, fit: Callable[[Scene], FittedModel | None]
) -> list[Trace]:
    traces = []
    if picked:
        name, spectrum = _spectrum_at(scene, picked, size, "Row {}, col {}".format(*picked))
        traces.append(Trace("picked", name, spectrum, width=1.6, in_legend=True))
        if model := fit(scene):
            fitted = model.fitted_spectra(spectrum[None, model.intake.reads])[0]
            traces.append(Trace("fit", "Fit", fitted, FIT_COLOUR, 1.6, dashed=True, in_legend=True))
            traces.append(Trace("residual", "Residual", spectrum - fitted, FIT_COLOUR, 1.0, in_legend=True))
    if hovered and hovered != picked:
        traces.append(Trace("hovered", *_spectrum_at(scene, hovered, size, "Cursor"), QUIET_COLOUR, 1.2))
    return traces


def _beside(
    scene: Scene, picked: Pixel | None, hovered: Pixel | None, size: int, companions: Sequence[Companion]
) -> list[Trace]:
    """Give the companions' spectra at the clicked pixel. Another date's is also given under the cursor, dashed."""
    traces, shown = [], [companions[at] for at in evenly_chosen(np.arange(len(companions)), MOST_THICK_LINES)]
    for each in shown:
        other = each.as_scene(scene)
        if picked:
            traces.append(
                Trace(each.name, *_spectrum_at(other, picked, size, each.name), each.colour, 1.4, in_legend=True)
            )
        if hovered and hovered != picked and isinstance(each.cube, LaidCube):
            spectrum, key = _spectrum_at(other, hovered, size)[1], f"hovered {each.name}"
            traces.append(Trace(key, each.name, spectrum, each.colour, 1.0, dashed=True, in_legend=not picked))
    return traces
