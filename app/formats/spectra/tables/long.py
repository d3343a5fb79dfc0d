"""Tidy tables: a row for each sample and wavelength."""

import re
from dataclasses import replace

import numpy as np

from algorithms.errors import InputError
from app.formats.delimited_text import Row, Table, is_number
from app.formats.spectra.attribute_tables import Attributes, columns_of
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.tables.headings import AXIS_LABEL, PERCENT, from_percent, naming_columns
from app.model.classes import field_named, is_class_like
from app.model.notice import doubt
from app.model.scene import Source
from app.model.spectra import Spectra

ROWS_ABOVE, MOST_COLUMNS, REPEATING = 10, 60, 0.75
_VALUES = re.compile(r"refl|^values?$|^rrs|radian|emiss|^mean$|^rho|^[ry]$|intensity", re.IGNORECASE)


def in_long_form(table: Table, source: Source, naming: str | None) -> Spectra | None:
    found = _columns(table)
    if found is None:
        return None
    columns, axis_label, body = found
    axis = columns[axis_label]
    numeric = [
        key
        for key, cells in columns.items()
        if key != axis_label and all(table.number(each) is not None for each in cells[:200])
    ]
    named_values = [key for key in numeric if _VALUES.search(key)]
    labels = {
        key: cells
        for key, cells in columns.items()
        if key not in (axis_label, *named_values) and 2 * len(set(cells)) <= len(cells)
    }
    sure, likely = naming_columns(labels)
    if len(set(axis)) > REPEATING * len(axis) and not ((sure or likely) and named_values):
        return None
    if naming and not field_named(naming, labels):
        raise InputError(f"{table.name} has no column '{naming}' of samples. It has {', '.join(labels) or 'none'}.")
    ranked = list(
        dict.fromkeys(
            [*sure, *likely, *sorted((key for key in labels if key not in numeric), key=is_class_like), *labels]
        )
    )
    keys = _telling_apart(ranked, labels, axis)
    if keys is None:
        if not labels:
            return None
        raise InputError(f"In {table.name}, no columns tell its samples apart: one has several values at a wavelength.")
    samples: dict[tuple[str, ...], list[int]] = {}
    for at, key in enumerate(zip(*(labels[each] for each in keys), strict=True)):
        samples.setdefault(key, []).append(at)
    constant = [
        key for key, cells in labels.items() if all(len({cells[at] for at in own}) == 1 for own in samples.values())
    ]
    measured = named_values or [
        key for key in numeric if key not in (*keys, *constant) and not _is_counter(columns[key])
    ]
    if not measured:
        raise InputError(f"{table.name} has samples and wavelengths, and no column of values.")
    numbers = np.array(
        [
            table.numbers(Row(row.line, list(pair)), (0, 1))
            for row, *pair in zip(body, axis, columns[measured[0]], strict=True)
        ]
    )
    singles = []
    for key, own in samples.items():
        ordered = numbers[own][np.argsort(numbers[own, 0], kind="stable")]
        fields = {field: labels[field][own[0]] for field in constant}
        singles.append(Single(" ".join(key), ordered[:, 0], ordered[:, 1], axis_label, fields))
    notices = [doubt(f"The values are those of the column {measured[0]}, not {', '.join(measured[1:])}.")] * (
        len(measured) > 1
    )
    spectra = gathered(singles, source, table.name, notices)
    values, about_scale = from_percent(spectra.values, [bool(PERCENT.search(measured[0]))] * len(spectra.names))
    spectra = replace(spectra, values=values, notices=(*spectra.notices, *about_scale)).named_by(naming)
    return spectra.with_attributes(
        {key: each for key, each in spectra.attributes.items() if [key] != keys or is_class_like(key)}
    )


def _columns(table: Table) -> tuple[Attributes, str, list[Row]] | None:
    """Under a short header of words, one of which is the wavelength."""
    for at, header in enumerate(table.rows[:ROWS_ABOVE]):
        labelled = [
            cell
            for cell in header.cells
            if (AXIS_LABEL.search(cell) or cell.lower() == "nm") and not re.search("(?i)width", cell)
        ]
        body = [row for row in table.rows[at + 1 :] if row.cells != header.cells and sum(map(bool, row.cells)) > 1]
        if (
            not labelled
            or not 2 < len(header.cells) <= MOST_COLUMNS
            or any(map(is_number, header.cells))
            or len(body) < 2
        ):
            continue
        # R leaves its row numbers without a heading.
        is_shifted = all(len(row.cells) == len(header.cells) + 1 and row.cells[0].isdecimal() for row in body)
        headings = [""] * is_shifted + header.cells
        axis_label = min(labelled, key=lambda cell: bool(re.search("(?i)band|channel", cell)))
        place = headings.index(axis_label)
        if len(numbered := [row for row in body if is_number("".join(row.cells[place : place + 1]))]) < max(
            len(body) - 2, 2
        ):
            continue
        return columns_of(headings, [row.cells for row in numbered]), axis_label, numbered
    return None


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


def _is_counter(cells: tuple[str, ...]) -> bool:
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells) > int(max(cells, key=int)) - 2
