"""Says what is under the cursor in the spectral plot, measures a clicked absorption, and marks a guess's reason."""

from collections.abc import Hashable, Sequence

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Floats
from algorithms.spectra.absorptions import BEYOND_NOISE, Absorptions, absorption_near, in_order
from app.gui.base.session import Session
from app.gui.spectra.plot import SpectraController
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
        materials.itemSelectionChanged.connect(self._forget)

    def _point(self, trace: Trace | None, x: float, y: float) -> None:
        """On a curve it gives the nearest band's own numbers."""
        if trace is not None and np.isfinite(axis := self._view.item.axis).any():
            band = int(np.nanargmin(np.abs(axis - x)))
            x, y = axis[band], trace.values[band]
        self._view.readout.setText("" if np.isnan(x) else f"{self._place(x)} · {y:.4g}")

    def _place(self, x: float) -> str:
        return {"nm": f"{x:.0f} nm", "µm": f"{x:.3f} µm", "band": f"band {x:.0f}"}[self._plot.unit]

    def _measure(self, key: Hashable, x: float) -> None:
        values = self._plot.plain.get(key)
        if values is None or key in ("residual", "hovered"):
            self._forget()
            return
        (known,), axis = in_order(np.where(self._plot.in_range, values, np.nan)[None], self._plot.axis[0], 1e-6)

        def take(found: Absorptions) -> None:
            self._measured = key, found, values
            self._show()

        if len(axis) >= FEWEST_BANDS:
            self._runner.start(lambda: absorption_near(known, axis, x), take)

    def _forget(self) -> None:
        self._runner.cancel()
        self._measured = None
        self._show()

    def _show(self) -> None:
        traces, measured = {trace.key: trace for trace in self._plot.shown}, self._measured
        if measured and not np.array_equal(self._plot.plain.get(measured[0], ()), measured[2], equal_nan=True):
            self._measured = measured = None
        pointed_at, result = self._session.highlighted, self._session.result
        chosen = pointed_at if pointed_at is not None else next(iter(self._materials.selected_ids), None)
        suggested = (
            result.suggestions.get(chosen) if result and isinstance(chosen, int) and not self._session.passing else None
        )
        if measured and pointed_at in (None, measured[0]):
            self._view.show_marks(*self._absorption(traces[measured[0]], measured[1]))
        elif suggested and chosen in traces and self._session.scene and self._session.scene.wavelengths_nm is not None:
            self._view.show_marks(
                self._reason(traces[chosen], marks_of(suggested), self._session.scene.wavelengths_nm),
                in_words(suggested),
            )
        else:
            self._view.show_marks(Marks(), HINT)

    def _on(self, trace: Trace, x: float) -> tuple[float, float]:
        (values,), axis = in_order(trace.values[None], self._plot.axis[0], 1e-6)
        return x, float(np.interp(x, axis, values)) if len(axis) else np.nan

    def _reason(self, trace: Trace, marks: Sequence[Sequence[float]], wavelengths: Floats) -> Marks:
        order = np.argsort(wavelengths)
        placed = np.interp(np.reshape(marks, (-1, 2)), wavelengths[order], self._plot.axis[0][order]).tolist()
        points = [
            Pointer(self._on(trace, at[0]), f"{nm[0]:.0f}")
            for nm, at in zip(marks, placed, strict=True)
            if nm[0] == nm[1]
        ]
        return Marks(trace.colour, points, [(start, end) for start, end in placed if start != end])

    def _absorption(self, trace: Trace, found: Absorptions) -> tuple[Marks, str]:
        position, depth, width, significance, left, right = (float(each[0]) for each in found)
        if np.isnan(position):
            return Marks(), f"{trace.name} has no absorption there that can be measured."
        wide = {"nm": f"{width:.0f} nm", "µm": f"{width:.3f} µm", "band": f"{width:.1f} bands"}[self._plot.unit]
        text = f"{trace.name}: at {self._place(position)}, {depth:.1%} deep and {wide} wide."
        marks = Marks(
            trace.colour,
            [Pointer(self._on(trace, position), self._place(position))],
            lines=[(self._on(trace, left), self._on(trace, right))],
        )
        return marks, text + " That is within the noise." * (significance < BEYOND_NOISE)
