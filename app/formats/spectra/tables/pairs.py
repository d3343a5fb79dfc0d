"""Tables in which each spectrum lies beside its own wavelengths, as WISER writes them."""

import re
from bisect import bisect

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import Table, as_label, is_number
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.limits import check_size
from app.formats.spectra.tables.headings import INDEX_LABEL, WAVELENGTH_LABEL, from_percent, names_over
from app.model.scene import Source
from app.model.spectra import Spectra

ROWS_ABOVE = 5
_BAND_NUMBERS = re.compile(r"(?i)bands?( index| number)?")
PADDING = 9999
"""Fills both columns of a spectrum that is shorter than the others."""


def in_pairs(table: Table, source: Source) -> Spectra | None:
    """Read a table that has several columns of wavelengths. Columns of remarks and row numbers are passed over."""
    for at, header in enumerate(table.rows[:ROWS_ABOVE]):
        if is_number(header.cells[0]) or not (axes := _axes_among(header.cells)):
            continue
        body = [row for row in table.rows[at + 1 :] if row.cells != header.cells and any(map(is_number, row.cells))]
        of_axes = set(axes)
        measured = [
            place
            for place, label in enumerate(header.cells)
            if place not in of_axes
            and not (INDEX_LABEL.fullmatch(label) and (label or place - 1 not in of_axes))
            and any(is_number(cell) for row in body for cell in row.cells[place : place + 1])
        ]
        check_size(table.name, len(measured), len(body) + len(table.unread))
        places = sorted(axes + measured)
        grid = np.array([table.numbers(row, places) for row in body]).reshape(-1, len(places))
        columns, singles = dict(zip(places, grid.T, strict=True)), []
        pairs, said = _axis_of_each(measured, axes, columns, table.name), [header.cells[place] for place in measured]
        above = (
            [table.rows[at - 1].cell(place) or table.rows[at - 1].cell(place - 1) for place in measured] if at else []
        )
        for (place, beside), name in zip(pairs.items(), above if names_over(said, above) else said, strict=True):
            axis, values = columns[beside], columns[place]
            own = ~(np.isnan(axis) & np.isnan(values)) & ~((axis == PADDING) & ((values == PADDING) | np.isnan(values)))
            if (axis[own] == PADDING).any() or (values[own][-2:] == PADDING).all():
                raise _unpaired(table.name)
            singles.append(Single(as_label(name), axis[own], values[own], header.cells[beside]))
        spectra = gathered(singles, source, table.name)
        return from_percent(spectra, said if len(said) == len(spectra.names) else spectra.names)
    return None


def _axes_among(labels: list[str]) -> list[int]:
    """The places of a header's wavelengths, if they alternate with names or one heading of them comes twice."""
    axes = [
        place for place, label in enumerate(labels) if WAVELENGTH_LABEL.match(label) or _BAND_NUMBERS.fullmatch(label)
    ]
    kinds = {re.sub(r"\.\d+$", "", labels[place]) for place in axes}  # pandas numbers a repeated heading
    is_alternating = len(labels) == 2 * len(axes) and axes == list(range(0, len(labels), 2))
    is_apart = len(axes) > 1 and min(np.diff(axes)) > 1 and all(WAVELENGTH_LABEL.match(labels[at]) for at in axes)
    return axes if len(axes) > 1 and (is_alternating or is_apart or len(kinds) < len(axes)) else []


def _axis_of_each(measured: list[int], axes: list[int], columns: dict[int, Floats], name: str) -> dict[int, int]:
    """For each column of values, that of its wavelengths: the nearest on the side that leaves none unused."""
    if all(np.array_equal(columns[each], columns[axes[0]], equal_nan=True) for each in axes):
        return dict.fromkeys(measured, axes[0])
    padded = [-1, *axes, -1]
    before, after = ({place: padded[bisect(axes, place) + side] for place in measured} for side in (0, 1))
    for pairing in (before, after):
        if set(pairing.values()) == set(axes):
            return pairing
    raise _unpaired(name)


def _unpaired(name: str) -> InputError:
    return InputError(
        f"{name} has several columns of wavelengths, and it is not clear which spectrum goes with which. "
        "Put each spectrum just after its own wavelengths."
    )
