"""Why a clicked pixel got its mineral: its absorptions, under the references that fit them best."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from widgets.parts.controls import boxed, column, label
from widgets.parts.panel import Hinted
from widgets.parts.plots.canvas import Plot, ink, pen
from widgets.parts.plots.legend import Legend


class EvidenceView(Hinted):
    def __init__(self) -> None:
        self.verdict, self.legend = label(wrap=True), Legend(most_lines=5)
        self.plot = Plot("Wavelength (nm)", "Over continuum")
        content = column(self.verdict, self.legend, self.plot, margin=4, spacing=2)
        content.setStretchFactor(self.plot, 1)
        super().__init__(boxed(content), "Click a pixel to see its absorptions, and the minerals that fit them.")

    def show_evidence(
        self,
        verdict: str,
        wavelengths: Sequence[float] = (),
        pixel: Sequence[float] = (),
        references: Sequence[tuple[str, str, Sequence[float]]] = (),
    ) -> None:
        """Each reference is a name, a colour and its values. The first is the best."""
        self.verdict.setText(verdict)
        self.plot.clear()
        pens = [_reference_pen(colour, is_best=not at) for at, (_, colour, _) in enumerate(references)]
        lines = [(name, each, values) for (name, _, values), each in zip(references, pens, strict=True)]
        lines = [("This pixel", pen(ink().name(), 1.6), pixel), *lines] if len(pixel) else []
        for _, own_pen, values in reversed(lines):
            self.plot.plot(wavelengths, values, pen=own_pen)
        self.legend.set_entries([each[:2] for each in lines])
        self.plot.enableAutoRange()
        self.set_filled(True)


def _reference_pen(colour: str, *, is_best: bool) -> QPen:
    made = pen(colour, 2.6 if is_best else 1.2)
    made.setStyle(Qt.PenStyle.SolidLine if is_best else Qt.PenStyle.DashLine)
    return made
