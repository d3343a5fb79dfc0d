"""Spectra in CSV or TSV, one a column or one a row."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import Row, Table, as_label, is_number, parse_table, write_table
from app.formats.spectra.attribute_tables import Attributes, columns_of
from app.formats.wavelength_units import mostly_monotonic, to_nanometres, unit_in
from app.model.classes import is_class_like
from app.model.scene import Source
from app.model.spectra import Spectra

DELETED_BELOW, FEWEST_IN_A_ROW = -1e30, 4
_WITH_UNIT = re.compile(r"(?:[xX]|wl_?)?(\d[\d.,\s\uff0e]*?(?:[eE][-+]?\d+)?) ?(nm|[uµμ]m)?")
_WAVELENGTH_LABEL = re.compile(r"wavelength|lambda", re.IGNORECASE)
_WIDTH_LABEL = re.compile(r"fwhm|bandwidth", re.IGNORECASE)
_AXIS_LABEL = re.compile(r"wave|lambda|wvl|^wl|band|channel", re.IGNORECASE)


def write_spectra(path: Path, names: tuple[str, ...], values: Floats, wavelengths_nm: Floats | None) -> None:
    """A header row, then a row for each band: its wavelength or number, and a column for each spectrum."""
    axis = np.arange(1, values.shape[1] + 1) if wavelengths_nm is None else wavelengths_nm
    header = ["band" if wavelengths_nm is None else "wavelength_nm", *names]
    write_table(path, [header, *np.column_stack([axis, values.T]).tolist()])


def parse_spectra(text: str, path: Path) -> Spectra:
    table = parse_table(text, path.name)
    names, axis, axis_label, values, attributes = _in_rows(_classes_first(table)) or (*_in_columns(table), {})
    values[~(values > DELETED_BELOW) | np.isinf(values)] = np.nan
    filled = ~np.isnan(values).all(axis=1)
    if not filled.any():
        raise InputError(f"{path.name} holds no spectra: it has wavelengths or band numbers, and no values.")
    names = [as_label(name) or f"Spectrum {at + 1}" for at, name in enumerate(names)]
    bands = to_nanometres(axis, axis_label)
    if bands.wavelengths_nm is None and sorted(axis) == list(range(int(axis.min()), int(axis.min()) + len(axis))):
        values = values[:, np.argsort(axis)]
    kept = tuple(names[at] for at in np.flatnonzero(filled))
    attributes = {field: tuple(cells[at] for at in np.flatnonzero(filled)) for field, cells in attributes.items()}
    source = Source(str(path), files=(path,))
    return Spectra(kept, values[filled], bands.wavelengths_nm, source, bands.notices, attributes=attributes)


def _in_columns(table: Table) -> tuple[list[str], Floats, str, Floats]:
    above, body = _heading_and_body(table)
    # The header is the last line that names the axis; a line of units may follow it.
    naming_axis = [at for at, row in enumerate(above) if any(map(_AXIS_LABEL.search, row.cells))]
    heading = above[naming_axis[-1] :] if naming_axis else above[-1:]
    body = [row for row in heading[1:] if any(map(is_number, row.cells[1:]))] + body
    labels, width = heading[0].cells if heading else [], max(len(row.cells) for row in body)
    # A column with no number in it holds remarks.
    columns = [at for at in range(width) if any(is_number(cell) for row in body for cell in row.cells[at : at + 1])]
    grid = np.array([table.numbers(row, columns) for row in body])
    if 0 < len(labels) <= columns[-1] and (grid == np.round(grid))[np.isfinite(grid)].all():
        raise InputError(
            f"In {table.name}, the rows have more cells than the header. If commas mark decimals, "
            "save the table with semicolons or decimal points."
        )
    labels = [(labels + [""] * width)[at] for at in columns]
    named = (at for at, label in enumerate(labels) if _WAVELENGTH_LABEL.search(label))
    axis = next((at for at in named if at == 0 or mostly_monotonic(grid[:, at])), 0)
    if np.isnan(grid[:, axis]).any():
        raise InputError(
            f"In {table.name}, line {body[np.isnan(grid[:, axis]).argmax()].line} has no wavelength or band number."
        )
    if not (mostly_monotonic(grid[:, axis]) or _AXIS_LABEL.search(labels[axis])):
        raise InputError(
            f"In {table.name}, the first column neither rises nor falls. Head the wavelengths 'wavelength'."
        )
    # Spreadsheets and data frames often put a row counter before the wavelengths.
    has_counter = axis > 0 and (np.diff(grid[:, 0]) == 1).all()
    kept = [at for at in range(int(has_counter), len(columns)) if at != axis and not _WIDTH_LABEL.match(labels[at])]
    unit_label = " ".join(cell for row in heading for cell in row.cells[columns[axis] : columns[axis] + 1])
    return [labels[at] for at in kept], grid[:, axis], unit_label, grid[:, kept].T.copy()


def _heading_and_body(table: Table) -> tuple[list[Row], list[Row]]:
    """Rows of labels above the numbers, and the numbers. Titles, comments and footnotes are left out."""
    numeric = [
        at
        for at, row in enumerate(table.rows)
        if is_number(row.cells[0]) and any(table.number(cell) is not None for cell in row.cells[1:])
    ]
    if len(numeric) < 2:
        raise InputError(
            f"{table.name} holds no table of spectra. The first column should be wavelengths or band numbers, "
            "with a column for each spectrum."
        )
    above = [row for row in table.rows[: numeric[0]] if sum(map(bool, row.cells)) > 1 or not row.cells[0]]
    repeated = above[-1].cells if above else None
    between = table.rows[numeric[0] : numeric[-1] + 1]
    return above, [row for row in between if row.cells != repeated and not row.cells[0].startswith("#")]


def _classes_first(table: Table) -> Table:
    """With spectra in rows, their classes may follow the wavelengths."""
    header = table.rows[0].cells if table.rows else []
    numbered = [at for at, cell in enumerate(header) if _WITH_UNIT.fullmatch(cell)]
    is_in_rows = len(numbered) >= FEWEST_IN_A_ROW and not _AXIS_LABEL.search(header[0])
    if not (is_in_rows and any(map(is_class_like, header[numbered[-1] + 1 :]))):
        return table
    start, stop, width = numbered[0], numbered[-1] + 1, len(header)
    order = [*range(start), *range(stop, width), *range(start, stop)]
    padded = ((row.line, row.cells + [""] * width) for row in table.rows)
    return replace(table, rows=[Row(line, [cells[at] for at in order]) for line, cells in padded])


def _in_rows(table: Table) -> tuple[list[str], Floats, str, Floats, Attributes] | None:
    """The layout whose header ends in wavelengths, after one or more columns of labels."""
    for at, header in enumerate(table.rows[:-1]):
        matches = [_WITH_UNIT.fullmatch(cell) for cell in header.cells]
        start = max((column + 1 for column, match in enumerate(matches) if not match), default=0)
        numbers = [table.number(match[1]) for match in matches[start:] if match]
        if start == 0 and len(numbers) > 1:
            return None
        if len(numbers) < 2 or None in numbers:
            continue
        axis = np.array(numbers, dtype=np.float64)
        body = [row for row in table.rows[at + 1 :] if any(map(is_number, row.cells[start:]))]
        named = bool(body) and not any(is_number(row.cells[0]) for row in body)
        numbered = not _AXIS_LABEL.search(header.cells[0]) and axis[0] not in (0, 1) and len(axis) > 3
        if not body or not mostly_monotonic(axis) or not (named or numbered):
            return None
        before = header.cells[start - 1]
        is_broken = table.number(before) is not None or re.search(r"\d\d|^#|^inf", before, re.IGNORECASE)
        if start > 1 and is_broken and all(is_number(cell) for row in body for cell in row.cells[start - 1 : start]):
            raise InputError(f"In {table.name}, line {header.line} has '{before[:40]}' where a wavelength should be.")
        values = np.array([table.numbers(row, range(start, len(header.cells))) for row in body])
        unit_label = unit_in(header.cells[-1]) or (before if _AXIS_LABEL.search(before) else "")
        attributes = columns_of(header.cells[:start], [row.cells for row in body])
        if not is_class_like(header.cells[0]):
            attributes.pop(header.cells[0], None)
        return [row.cells[0] for row in body], axis, unit_label, values, attributes
    return None
