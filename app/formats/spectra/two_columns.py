"""Knows a table of one spectrum by its content, whatever the file's ending."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import is_number, parse_table
from app.formats.evidence import Evidence
from app.formats.spectra.tables.headings import WAVELENGTH_LABEL
from app.formats.wavelength_units import are_band_numbers, mostly_monotonic, unit_in

LINES_IN_FULL, LINES_SAMPLED = 60, 40
FEWEST_ROWS, FEWEST_UNDER_OTHER_HEADING, NARROWEST_SPAN = 3, 16, 1.1
"""A table of samples has two numeric columns too, but it is short, or its IDs or years lie close together."""


@dataclass(frozen=True, eq=False)
class TwoColumns:
    axis: Floats
    """A sample of the first column, in order."""
    heading: list[str]
    """The cells above the numbers, but for comments."""


def is_table_of_one(evidence: Evidence) -> bool:
    """Whether it has a column of wavelengths and one of values, with or without a header."""
    if not evidence.text or evidence.seems_to_be != "text" or (found := two_columns_in(evidence.text)) is None:
        return False
    if any(WAVELENGTH_LABEL.search(cell) or unit_in(cell) in ("nm", "µm", "cm⁻¹") for cell in found.heading):
        return True
    axis = found.axis
    is_regular = np.allclose(np.diff(axis), axis[1] - axis[0], rtol=0.01)
    is_long_enough = not found.heading or is_regular or len(axis) >= FEWEST_UNDER_OTHER_HEADING
    are_ids = are_band_numbers(axis) or ((axis == axis.round()).all() and axis.max() / NARROWEST_SPAN < axis.min())
    return bool(is_long_enough and axis.min() > 0 and not are_ids)


@lru_cache(maxsize=1)  # several formats ask about the same file
def two_columns_in(text: str) -> TwoColumns | None:
    """Look at some lines of a text for pairs of numbers, of which the first rises or falls."""
    lines = text.split("\n")
    # The text may stop in the middle of its last line.
    lines = lines[:LINES_IN_FULL] + lines[LINES_IN_FULL : -1 : len(lines) // LINES_SAMPLED + 1]
    with suppress(InputError):
        table = parse_table("\n".join(line[:200] for line in lines if not line.startswith("#")), "")
        rows = [[cell for cell in row.cells if cell] for row in table.rows]
        if table.rows and not table.rows[0].cells[0] and len(rows[0]) == 2 == len(rows[-1]) - 1:
            rows = [cells[-2:] for cells in rows]  # R and pandas number the rows
        numeric = [cells for cells in rows if is_number(cells[0])]
        pairs = [cells for cells in numeric if len(cells) == 2 and table.number(cells[1]) is not None]
        axis = np.array([table.number(cells[0]) for cells in pairs], float)
        is_mostly_pairs = len(pairs) >= max(FEWEST_ROWS, len(numeric) / 2, len(rows) / 4)
        if is_mostly_pairs and np.isfinite(axis).all() and mostly_monotonic(axis):
            return TwoColumns(axis, [cell for cells in rows[: rows.index(pairs[0])] for cell in cells])
    return None
