"""Tidy tables: a row for each sample and wavelength."""

import re

import numpy as np

from algorithms.errors import InputError
from app.formats.delimited_text import Row, Table, is_number
from app.formats.spectra.attribute_tables import Attributes, columns_of
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.limits import check_size
from app.formats.spectra.tables.headings import (
    AXIS_LABEL,
    INDEX_LABEL,
    NUMBERED,
    SUMMARY_LABEL,
    WAVELENGTH_LABEL,
    from_percent,
    has_wavelengths_as_headings,
    naming_columns,
)
from app.formats.wavelength_units import SHORTEST_IN_NANOMETRES
from app.model.classes import field_named, is_class_like
from app.model.notice import doubt, note
from app.model.scene import Source
from app.model.spectra import Spectra

ROWS_ABOVE, MOST_COLUMNS, REPEATING = 10, 60, 0.75
_OF_WHITE = re.compile(r"(?i)(white|dark)[ _]?ref(erence)?|reference|dark")
_VALUES = re.compile(r"refle|^refl|^values?$|^rrs|radian|emiss|^mean$|^rho|albedo|intensity", re.IGNORECASE)


def in_long_form(table: Table, source: Source, naming: str | None) -> Spectra | None:
    """If the table is laid out so."""
    if (found := _columns(table)) is None:
        return None
    headings, columns, axis_label, body, unread = found
    axis = columns.pop(axis_label)
    numeric = [key for key, cells in columns.items() if _is_mostly_numbers(table, cells)]
    named_values = [key for key in numeric if _VALUES.search(key)]
    labels = {
        key: cells for key, cells in columns.items() if key not in named_values and 2 * len(set(cells)) <= len(cells)
    }
    sure, likely = naming_columns(labels)
    in_words = sorted((key for key in labels if key not in numeric), key=is_class_like)
    place_of = {each: table.number(each) or 0 for each in set(axis)}
    places = np.array([place_of[each] for each in axis])
    restarts = in_words and (np.diff(places) * np.sign(np.median(np.diff(places))) < -np.ptp(places) / 2).any()
    if not (len(set(axis)) <= REPEATING * len(axis) or restarts or ((sure or likely) and named_values)) or not labels:
        return None
    if naming and not field_named(naming, labels):
        raise InputError(f"{table.name} has no column '{naming}' of samples. It has {', '.join(labels)}.")
    ranked = sorted(dict.fromkeys([*sure, *likely, *in_words, *labels]), key=lambda key: len(set(labels[key])) == 1)
    if (keys := _telling_apart(ranked, labels, axis)) is None:
        raise InputError(f"In {table.name}, no columns tell its samples apart: one has several values at a wavelength.")
    samples: dict[tuple[str, ...], list[int]] = {}
    for at, key in enumerate(zip(*(labels[each] for each in keys), strict=True)):
        samples.setdefault(key, []).append(at)
    count = len(samples)
    if table.unread and set(keys) <= {*sure, *likely, *in_words}:
        seen = samples if len(keys) > 1 else [key for (key,) in samples]
        count = len(table.unread_values(list(map(headings.index, keys)), len(headings)).union(seen))
    check_size(table.name, count, (len(body) + len(table.unread)) // count)
    constant = [
        key for key, cells in labels.items() if all(len({cells[at] for at in own}) == 1 for own in samples.values())
    ]
    measured = named_values or [
        key for key in numeric if key not in (*keys, *constant) and not _is_counter(key, columns[key])
    ]
    if not measured:
        raise InputError(f"{table.name} has samples and wavelengths, and no column of values.")
    values = np.array(list(map(table.number, columns[measured[0]])))
    if values.dtype == object:
        at = list(values).index(None)
        table.numbers(Row(body[at].line, [columns[measured[0]][at]]), [0])  # which names the cell
    singles = []
    for key, own in samples.items():
        order, fields = (
            np.array(own)[np.argsort(places[own], kind="stable")],
            {each: labels[each][own[0]] for each in constant},
        )
        singles.append(Single(" ".join(key), places[order], values[order], axis_label, fields))
    unsure = doubt(f"The values are those of the column {measured[0]}, not {', '.join(measured[1:])}.")
    lines = ", ".join(str(row.line) for row in unread)
    left_out = note(f"Left out for being a total, or having no wavelength: line {lines} of {table.name}.")
    spectra = gathered(singles, source, table.name, [unsure] * (len(measured) > 1) + [left_out] * bool(unread))
    said = " ".join(row.cell(headings.index(measured[0])) for row in table.rows[:ROWS_ABOVE] if row.line < body[0].line)
    spectra = from_percent(spectra, [said] * len(spectra.names)).named_by(naming)
    return spectra.with_attributes(
        {key: each for key, each in spectra.attributes.items() if [key] != keys or is_class_like(key)}
    )


def _columns(table: Table) -> tuple[list[str], Attributes, str, list[Row], list[Row]] | None:
    """Find a short header of words, the columns under it, the wavelengths' heading, and the rows used and left out.

    Wavelengths such as X400 lose their prefix.
    """
    for at, header in enumerate(table.rows[:ROWS_ABOVE]):
        cells = header.cells
        if not 2 < len(cells) <= MOST_COLUMNS or any(map(is_number, cells)) or has_wavelengths_as_headings(cells):
            continue
        second = table.rows[min(at + 2, len(table.rows) - 1)]
        if any(map(_OF_WHITE.fullmatch, cells)) and all(map(is_number, filter(None, second.cells))):
            return None  # a spectrometer's counts, among which Sample names no samples
        below = (cell for row in table.rows[at + 1 : ROWS_ABOVE] for cell in row.cells)
        if not any(map(AXIS_LABEL.search, cells)) and any(map(WAVELENGTH_LABEL.match, below)):
            continue  # a title, or headings that group the columns
        body = [row for row in table.rows[at + 1 :] if row.cells != cells and sum(map(bool, row.cells)) > 1]
        columns = columns_of(cells, [row.cells for row in body])
        numbers = {key: _numbers_in(each) for key, each in columns.items()}
        numbers = {key: each for key, each in numbers.items() if sum(map(bool, each)) >= max(len(body) - 2, 2)}
        labelled = [key for key in numbers if AXIS_LABEL.search(key) and not re.search("(?i)width", key)]
        labelled.sort(key=lambda key: not WAVELENGTH_LABEL.search(key))
        for key in labelled or [key for key, each in numbers.items() if _is_repeated_grid(each, table)]:
            axis = numbers[key][: -1 if _ends_in_total(body) else None]
            rows = [row for row, number in zip(body, axis, strict=False) if number]
            used = {row.line for row in rows}
            columns = {**columns_of(cells, [row.cells for row in rows]), key: tuple(filter(None, axis))}
            return cells, columns, key, rows, [row for row in body if row.line not in used]
    return None


def _is_mostly_numbers(table: Table, cells: tuple[str, ...]) -> bool:
    """One slip is then named as such, and does not make it a column of words."""
    words = {each for each in cells[:200] if table.number(each) is None}
    return not words or (len(words) == 1 and cells[:200].count(*words) == 1 < len(cells) - 2)


def _numbers_in(cells: tuple[str, ...]) -> list[str]:
    """Give each cell without a prefix or a unit, or empty if it holds no number."""
    plain = {cell: match[2] if (match := NUMBERED.fullmatch(cell)) else "" for cell in set(cells)}
    return [plain[cell] for cell in cells]


def _ends_in_total(body: list[Row]) -> bool:
    """Whether the last row alone is labelled as a sum or a mean. A sample of that name would have several rows."""
    labels = set(filter(SUMMARY_LABEL.fullmatch, body[-1].cells))
    return bool(labels) and not any(labels.intersection(row.cells) for row in body[:-1])


def _is_repeated_grid(cells: list[str], table: Table) -> bool:
    """Wavelengths under a heading such as pandas' `variable`: several, each as often as the others."""
    values, counts = np.unique([table.number(each) or 0 for each in cells if each], return_counts=True)
    is_plausible = values[0] >= SHORTEST_IN_NANOMETRES or (0.3 <= values[0] < values[-1] < 20 and (values % 1).any())
    return bool(len(values) > 3 and is_plausible and np.mean(counts == counts.max()) > REPEATING and counts.max() > 1)


def _telling_apart(ranked: list[str], labels: Attributes, axis: tuple[str, ...]) -> list[str] | None:
    """The likeliest column, or failing that several, under which no wavelength comes twice."""

    def count(keys: list[str]) -> int:
        return len(set(zip(axis, *(labels[each] for each in keys), strict=True)))

    if alone := next((key for key in ranked if count([key]) == len(axis)), None):
        return [alone]
    keys: list[str] = []
    for key in ranked:
        keys += [key] * (count([*keys, key]) > count(keys))
    return keys if keys and count(keys) == len(axis) else None


def _is_counter(heading: str, cells: tuple[str, ...]) -> bool:
    is_index = INDEX_LABEL.fullmatch(heading) is not None
    return all(map(str.isdecimal, cells)) and (is_index or len(set(cells)) == len(cells) > int(max(cells, key=int)) - 2)
