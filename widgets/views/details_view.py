"""A result's curve or table."""

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any

from widgets.parts.controls import boxed, column
from widgets.parts.legend import Legend
from widgets.parts.panel import Hinted
from widgets.parts.plots import Plot, accent, ink, pen
from widgets.parts.text_table import TextTable


class DetailsView(Hinted):
    def __init__(self) -> None:
        self.table, self.legend = TextTable(stretch_first=True), Legend()
        self._column = column(self.legend, self.table, margin=4, spacing=2)
        super().__init__(boxed(self._column), "A method's own plots and tables appear here.")
        self.plot: Plot | None = None

    def show_details(
        self,
        x_label: str,
        x: Sequence[float],
        series: Sequence[tuple[str, Any]],
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
    ) -> None:
        """The series are drawn on a logarithmic scale."""
        lines = [pen(ink(170), 1.2, dashed=True) if at else pen(accent(), 1.8) for at in range(len(series))]
        if series and self.plot is None:
            self.plot = Plot()
            self.plot.setLogMode(y=True)
            self._column.insertWidget(1, self.plot)
        if self.plot is not None:
            self.plot.clear()
            self.plot.setVisible(bool(series))
            self.plot.setLabel("bottom", x_label)
            for (_, values), line in zip(series, lines, strict=True):
                self.plot.plot(list(x), [value if value > 0 else float("nan") for value in values], pen=line)
            self.plot.getAxis("left").setTicks([_log_ticks([value for _, values in series for value in values])])
        self.legend.set_entries([(name, line) for (name, _), line in zip(series, lines, strict=True)])
        self.legend.setVisible(bool(series))
        self.table.show_rows(headings, rows)
        self.table.setVisible(bool(rows))
        self.set_filled(bool(series or rows))


def _log_ticks(values: Sequence[float]) -> list[tuple[float, str]]:
    """Few enough to read, since pyqtgraph's own run into each other."""
    powers = [log10(value) for value in values if value > 0] or [0]
    low, high = floor(min(powers)), ceil(max(powers))
    steps = (1, 2, 5) if high - low <= 3 else (1,)
    ticks = [step * 10.0**power for power in range(low, high + 1, (high - low) // 8 + 1) for step in steps]
    return [(log10(tick), f"{tick:g}") for tick in ticks]
