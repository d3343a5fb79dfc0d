"""Tables with a spectrum in each column, or in each row."""

import re
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import Row, Table, as_label, is_number
from app.formats.spectra.attribute_tables import Attributes, columns_of
from app.formats.spectra.gathering import known
from app.formats.spectra.tables.headings import AXIS_LABEL, PERCENT, WAVELENGTH_LABEL, from_percent, naming_columns
from app.formats.wavelength_units import mostly_monotonic, to_nanometres, unit_in
from app.model.classes import field_named, is_class_like
from app.model.notice import note
from app.model.scene import Source
from app.model.spectra import Spectra

FEWEST_IN_A_ROW, MANY_FIELDS = 4, 3
_WITH_UNIT = re.compile(r"(?:[xXR]|wl_?|wave_?|nm_?)?(\d[\d.,\s\uff0e]*?(?:[eE][-+]?\d+)?)[ _]?(nm|[uµμ]m)?")
_WIDTH_LABEL = re.compile(r"fwhm|bandwidth", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(grand |overall )?(mean|average|avg|total|sum|mittelwert|summe|moyenne|media)\W*", re.IGNORECASE
)


def in_wide_form(table: Table, source: Source, naming: str | None) -> Spectra:
    in_rows = _in_rows(_labels_first(table))
    first, axis, axis_label, values, attributes = in_rows or (*_in_columns(table), {})
    values, first = known(values), list(map(as_label, first))
    filled, notices = np.isfinite(values).sum(axis=1) > 0, []
    if not filled.any():
        raise InputError(f"{table.name} holds no spectra: it has wavelengths or band numbers, and no values.")
    for at in range(len(values) - 1, 0, -1) if in_rows else ():
        label = next(
            (each for each in (first[at], *(cells[at] for cells in attributes.values())) if _SUMMARY.fullmatch(each)),
            None,
        )
        if label is None:
            break
        if any(_is_summary(values[at], values[:stop][filled[:stop]]) for stop in (at, at - 1)):
            filled[at] = False
            notices.append(note(f"The row '{label}' is the mean or sum of the others, and is left out."))
    axis_label = axis_label or " ".join(
        cells[0] for key, cells in attributes.items() if re.fullmatch(r"(?i)wave.*units?", key)
    )
    bands = to_nanometres(axis, axis_label)
    if bands.wavelengths_nm is None and sorted(axis) == list(range(int(axis.min()), int(axis.min()) + len(axis))):
        values = values[:, np.argsort(axis)]
    places = np.flatnonzero(filled)
    attributes = {field: tuple(cells[at] for at in places) for field, cells in attributes.items()}
    units = next(
        (
            cells
            for key, cells in attributes.items()
            if re.fullmatch(r"(?i)(measurement|reflectance|value)?\W?units?", key)
        ),
        (),
    )
    values, about_scale = from_percent(
        values[filled], [bool(PERCENT.search(each)) for each in units] or [False] * len(places)
    )
    names = tuple(first[at] or f"Spectrum {at + 1}" for at in places)
    spectra = Spectra(
        names, values, bands.wavelengths_nm, source, (*bands.notices, *notices, *about_scale), attributes=attributes
    )
    return _named(spectra, [first[at] for at in places], naming)


def _is_summary(row: Floats, others: Floats) -> bool:
    """Within the rounding of what is printed."""
    with np.errstate(all="ignore"):
        total, count = np.nansum(others, axis=0), np.isfinite(others).sum(axis=0)
        digits = next(
            (each for each in range(7) if np.allclose(row, row.round(each), rtol=0, atol=1e-9, equal_nan=True)), 7
        )
        both = np.isfinite(row) & (count > 0)
        candidates = ((total / count, 1.0), (total, len(others) / 2 + 0.5))
        return (
            len(others) > 1
            and both.any()
            and any(
                np.allclose(row[both], each[both], rtol=2e-3, atol=slack * 10.0**-digits) for each, slack in candidates
            )
        )


def _named(spectra: Spectra, first: list[str], naming: str | None) -> Spectra:
    """By the first column, unless another is headed as the names."""
    columns = spectra.attributes
    heading = next((key for key, cells in columns.items() if list(cells) == first), None)
    sure, likely = naming_columns(columns)
    is_telling = len(set(first)) > 1 and not all(is_number(each) or not each for each in first)
    is_plain = (
        is_telling
        and (len(columns) <= MANY_FIELDS or heading in likely)
        and not (len(set(first)) < len(first) and len(columns) > 2)
    )
    chosen = naming or next(iter(sure), None) or (None if is_plain else next(iter(likely), None))
    spectra = spectra.named_by(chosen)
    varied = tuple(key for key, cells in columns.items() if len(set(cells)) > 1)
    if not (chosen or is_plain) and len(columns) > MANY_FIELDS and varied:
        text = (
            f"No column is headed as the names, so they are from {heading or 'the first'}. "
            "Choose another with --class-field."
        )
        spectra = replace(spectra, notices=(*spectra.notices, note(text)), parts=varied)
    naming_one = field_named(chosen, columns) if chosen else heading
    return spectra.with_attributes(
        {key: cells for key, cells in columns.items() if key != naming_one or is_class_like(key) or spectra.parts}
    )


def _in_columns(table: Table) -> tuple[list[str], Floats, str, Floats]:
    above, body = _heading_and_body(table)
    # The header is the last line that names the axis; a line of units may follow it.
    naming_axis = [at for at, row in enumerate(above) if any(map(AXIS_LABEL.search, row.cells))]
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
    named = (at for at, label in enumerate(labels) if WAVELENGTH_LABEL.search(label))
    axis = next((at for at in named if at == 0 or mostly_monotonic(grid[:, at])), 0)
    if np.isnan(grid[:, axis]).any():
        raise InputError(
            f"In {table.name}, line {body[np.isnan(grid[:, axis]).argmax()].line} has no wavelength or band number."
        )
    if not (mostly_monotonic(grid[:, axis]) or AXIS_LABEL.search(labels[axis])):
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


def _labels_first(table: Table) -> Table:
    """With spectra in rows, their classes and other labels may follow the wavelengths."""
    header = table.rows[0].cells if table.rows else []
    numbered = [at for at, cell in enumerate(header) if _WITH_UNIT.fullmatch(cell)]
    is_in_rows = len(numbered) >= FEWEST_IN_A_ROW and not AXIS_LABEL.search(header[0])
    after = header[numbered[-1] + 1 :] if is_in_rows else []
    if not (
        any(map(is_class_like, after))
        or (any(after) and not any(each[:1].isdigit() or each[:1] == "#" for each in after))
    ):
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
        numbered = not AXIS_LABEL.search(header.cells[0]) and axis[0] not in (0, 1) and len(axis) > 3
        if not body or not mostly_monotonic(axis) or not (named or numbered):
            return None
        before = header.cells[start - 1]
        is_broken = table.number(before) is not None or re.search(
            r"^\W?\d|\b\d{3}\b|^\w?\d{3}|^#|^inf$", before, re.IGNORECASE
        )
        if start > 1 and is_broken and all(is_number(cell) for row in body for cell in row.cells[start - 1 : start]):
            raise InputError(f"In {table.name}, line {header.line} has '{before[:40]}' where a wavelength should be.")
        values = np.array([table.numbers(row, range(start, len(header.cells))) for row in body])
        unit_label = unit_in(header.cells[-1]) or (before if AXIS_LABEL.search(before) else "")
        attributes = columns_of(header.cells[:start], [row.cells for row in body])
        return [row.cells[0] for row in body], axis, unit_label, values, attributes
    return None
