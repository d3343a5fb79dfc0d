"""Says what is under the cursor in the spectral plot, measures a clicked absorption, and marks a guess's reason."""

from collections.abc import Hashable, Sequence

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Floats
from algorithms.spectra.absorptions import BEYOND_NOISE, Absorptions, absorption_near, in_order
from app.gui.base.session import Session
from app.gui.spectra.plot import SpectraController
from app.model.bands import band_axis
from app.model.suggestions import in_words, marks_of
from widgets.parts.lists.item_list import ItemList
from widgets.parts.spectra.marks_item import Marks, Pointer
from widgets.parts.spectra.traces_item import Trace
from widgets.views.spectra.spectra_view import SpectraView

HINT = "Click an absorption to measure it. Drag across a range to zoom."
FEWEST_BANDS = 3


class PlotReading(QObject):
    def __init__(self, session: Session, view: SpectraView, plot: SpectraController, materials: ItemList) -> None:
        super().__init__(session)
        self._session, self._view, self._plot, self._materials = session, view, plot, materials
        self._runner = session.runner()
        self._measured: tuple[Hashable, Absorptions, Floats] | None = None
        """The key of a trace, its absorption in the scene's own units, and the values that it was measured on."""
        view.pointed.connect(self._point)
        view.picked.connect(self._measure)
        view.range_chosen.connect(self._forget)
        plot.drawn.connect(self._show)
        session.highlight_changed.connect(self._show)
        session.result_changed.connect(view.readout.clear)
        materials.itemSelectionChanged.connect(self._forget)
        self._show()

    def _point(self, trace: Trace | None, x: float, y: float) -> None:
        """On a curve it gives the nearest band's own numbers. The height in a stack means nothing."""
        is_stacked = self._view.form.currentData() == "stacked"
        if trace is not None and np.isfinite(x) and trace.key in self._plot.plain:
            band = int(np.abs(self._plot.axis[0] - x).argmin())
            shown = next(each for each in self._plot.shown if each.key == trace.key)
            x, y = self._plot.axis[0][band], (self._plot.plain[trace.key] if is_stacked else shown.values)[band]
        elif is_stacked:
            y = np.nan
        place = {"nm": f"{x:.0f} nm", "µm": f"{x:.3f} µm", "band": f"band {x:.0f}"}[self._plot.unit]
        self._view.readout.setText("" if np.isnan(x) else place + f" · {y:.4g}" * bool(np.isfinite(y)))

    @property
    def _own_axis(self) -> Floats:
        """In nm, or lacking wavelengths in bands, whatever unit is on show."""
        assert self._session.scene is not None
        return band_axis(self._session.scene)[0]

    def _measure(self, key: Hashable, x: float) -> None:
        values = self._plot.plain.get(key)
        if values is None or key in ("residual", "hovered"):
            self._forget()
            return
        (known,), axis = in_order(np.where(self._plot.in_range, values, np.nan)[None], self._own_axis, 1e-6)
        place = self._own_axis[np.abs(self._plot.axis[0] - x).argmin()]

        def take(found: Absorptions) -> None:
            self._measured = key, found, values
            self._show()

        if len(axis) >= FEWEST_BANDS:
            self._runner.start(lambda: absorption_near(known, axis, place), take)

    def _forget(self) -> None:
        self._runner.cancel()
        self._measured = None
        self._show()

    def _show(self) -> None:
        traces, measured, session = {trace.key: trace for trace in self._plot.shown}, self._measured, self._session
        if measured and not np.array_equal(self._plot.plain.get(measured[0], ()), measured[2], equal_nan=True):
            self._measured = measured = None
        pointed_at, result = session.highlighted, None if session.passing else session.result
        chosen = pointed_at if pointed_at is not None else next(iter(self._materials.selected_ids), None)
        suggested = result.suggestions.get(chosen) if result and isinstance(chosen, int) else None
        if session.scene is None or session.scene.bands != len(self._plot.axis[0]):
            self._view.show_marks(Marks(), "")
        elif measured and pointed_at in (None, measured[0]):
            self._view.show_marks(*self._absorption(traces[measured[0]], measured[1]))
        elif suggested and chosen in traces and session.scene.wavelengths_nm is not None:
            self._view.show_marks(self._reason(traces[chosen], marks_of(suggested)), in_words(suggested, brief=True))
        else:
            self._view.show_marks(Marks(), HINT)

    def _on(self, trace: Trace, place: float) -> tuple[float, float]:
        """Where the trace is drawn at a place on the scene's own axis."""
        (x, y), axis = in_order(np.array([self._plot.axis[0], trace.values]), self._own_axis, 1e-6)
        return (float(np.interp(place, axis, x)), float(np.interp(place, axis, y))) if len(axis) else (np.nan, np.nan)

    def _reason(self, trace: Trace, marks: Sequence[Sequence[float]]) -> Marks:
        own = self._own_axis[self._plot.in_range]
        shown = [(start, end) for start, end in marks if end >= own.min() and start <= own.max()]
        points = [Pointer(self._on(trace, start), f"{start:.0f}") for start, end in shown if start == end]
        spans = [(self._on(trace, start)[0], self._on(trace, end)[0]) for start, end in shown if start != end]
        return Marks(trace.colour, points, spans)

    def _absorption(self, trace: Trace, found: Absorptions) -> tuple[Marks, str]:
        position, depth, width, significance, left, right = (float(each[0]) for each in found)
        if np.isnan(position):
            return Marks(), f"{trace.name} has no absorption there that can be measured."
        in_nm = self._session.scene is not None and self._session.scene.wavelengths_nm is not None
        place, wide = (
            (f"{position:.0f} nm", f"{width:.0f} nm") if in_nm else (f"band {position:.1f}", f"{width:.1f} bands")
        )
        continuum = self._on(trace, left), self._on(trace, right)
        text = f"{trace.name}: at {place}, {depth:.1%} deep and {wide} wide."
        marks = Marks(trace.colour, [Pointer(self._on(trace, position), place)], lines=[continuum])
        return marks, text + " That is within the noise." * (significance < BEYOND_NOISE)
