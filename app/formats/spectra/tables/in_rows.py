"""Tables with a spectrum in each row, under the wavelengths or the names of the bands."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.band_names import wavelengths_in
from app.formats.delimited_text import Row, Table, as_label, is_number
from app.formats.spectra.attribute_tables import columns_of
from app.formats.spectra.gathering import known, on_one_axis
from app.formats.spectra.limits import check_size
from app.formats.spectra.tables.band_headings import under_band_names
from app.formats.spectra.tables.headings import (
    AXIS_LABEL,
    BRIGHTEST_FRACTION,
    FEWEST_IN_A_ROW,
    NUMBERED,
    SUMMARY_LABEL,
    WAVELENGTH_LABEL,
    from_percent,
    naming_columns,
)
from app.formats.wavelength_units import SHORTEST_IN_NANOMETRES, are_band_numbers, mostly_monotonic, unit_in
from app.model.classes import field_named, is_class_like, likely_field
from app.model.ids_and_names import first_few
from app.model.notice import note
from app.model.scene import Source
from app.model.spectra import Spectra

MANY_FIELDS, ROWS_ABOVE = 3, 200
_ABOUT_BANDS = re.compile(r"(?i)(fwhm|band ?width|units?)\W*([nuµμ]m\W?)?|cent(er|re)\W+[nuµμ]m\W?")
_SPREAD = re.compile(
    r"(s\.?[de]m?|std?[ .]*dev\w*|std|standard \w+|min\w*|max\w*|median|var\w*|cv|n|count)\W*", re.IGNORECASE
)


def in_rows(table: Table, source: Source, naming: str | None) -> Spectra | None:
    """Read a table with a spectrum in each row under the wavelengths, or return None if it is laid out otherwise."""
    if (found := _header_and_body(table)) is None:
        return None
    header, body, bands = found
    axis = np.array(_numbers_over(bands, header, table))
    before = header.cells[bands[0] - 1]
    stated = (body[0].cell(at) for at, cell in enumerate(header.cells) if re.fullmatch(r"(?i)wave.*units?", cell))
    unit = unit_in(header.cells[bands[-1]]) or (before if AXIS_LABEL.search(before) else " ".join(stated))
    return _spectra_of(table, header, body, bands, (axis, unit), source, naming)


def in_rows_under_band_names(table: Table, source: Source, naming: str | None) -> Spectra | None:
    """Read a table with a spectrum in each row under headings such as B4 or nir, or return None if it has none."""
    if (found := under_band_names(table)) is None:
        return None
    header, bands = table.rows[found[0]], found[1]
    numbers = _numbers_over(bands, header, table)
    if len(numbers) == len(bands) and not are_band_numbers(np.array(numbers, float)) and _header_and_body(table):
        return None  # headings such as X400 are plain wavelengths
    body = [row for row in table.rows[found[0] + 1 :] if any(map(is_number, map(row.cell, bands)))]
    names = tuple(header.cells[at] for at in bands)
    wavelengths = wavelengths_in(names).wavelengths_nm
    axis = (np.arange(len(names)) + 1.0, "") if wavelengths is None else (wavelengths, "nm")
    notices = [note(f"Each row is a spectrum, in the bands {first_few(names, 13)}.")] * (wavelengths is None)
    if body[1:] and _is_of_wavelengths(table, body, bands):
        axis = np.array(table.numbers(body.pop(0), bands)), ""
    if (spectra := _spectra_of(table, header, body, bands, axis, source, naming)) is None:
        return None
    # The numbers of rows or places make poor names.
    in_words = {key: cells for key, cells in spectra.attributes.items() if not all(map(is_number, filter(None, cells)))}
    field = likely_field(in_words) if not naming and all(re.fullmatch(r"[\d._]+", it) for it in spectra.names) else None
    spectra = spectra.named_by(field if field and is_class_like(field) else None)
    return replace(spectra, band_names=names, notices=(*spectra.notices, *notices))


def _numbers_over(columns: Sequence[int], header: Row, table: Table) -> list[float | None]:
    """Give the number in each heading that has one, such as 400 for X400."""
    return [table.number(match[2]) for at in columns if (match := NUMBERED.fullmatch(header.cells[at]))]


def _is_of_wavelengths(table: Table, body: list[Row], bands: list[int]) -> bool:
    """Tell whether the first row under the bands' names, which has no label, is nanometres above fractions."""
    first, second = (np.array([table.number(row.cell(at)) for at in bands], float) for row in body[:2])
    is_unlabelled = sum(map(bool, body[0].cells)) == len(bands)
    return is_unlabelled and bool(first.min() >= SHORTEST_IN_NANOMETRES and second.max() <= BRIGHTEST_FRACTION)


def _spectra_of(
    table: Table,
    header: Row,
    body: list[Row],
    bands: Sequence[int],
    axis_and_unit: tuple[Floats, str],
    source: Source,
    naming: str | None,
) -> Spectra | None:
    """Read the `body`, without its first rows about the bands and its last of footnotes. None if nothing is left."""
    notices = []
    while body:
        label = " ".join(filter(None, body[0].cells[: bands[0]]))
        # Under a header that has the wavelengths, such a word is in a sample's name.
        if WAVELENGTH_LABEL.search(label) and are_band_numbers(axis_and_unit[0]):
            axis_and_unit = np.array(table.numbers(body.pop(0), bands)), label
        elif _ABOUT_BANDS.fullmatch(label):
            notices.append(note(f"Left out as no spectrum: line {body.pop(0).line} ({label})."))
        else:
            break
    while len(bands) >= FEWEST_IN_A_ROW and body and sum(map(bool, map(body[-1].cell, bands))) == 1:
        notices.append(note(f"Left out as no spectrum: line {body.pop().line}."))
    if not body:
        return None
    check_size(table.name, len(body) + len(table.unread), len(bands))
    values, taken = known(np.array([table.numbers(row, bands) for row in body])), set(bands)
    headings = ["" if at in taken else cell for at, cell in enumerate(header.cells)]
    others = [at for at in range(len(headings)) if at not in taken]
    labels = [list(map(row.cell, others)) for row in body]
    count = _before_summaries(values, labels, axis_and_unit[0])
    left_out = ", ".join(f"'{next(filter(None, each))}'" for each in labels[count:])
    notices += [note(f"Left out as a summary of the rows above: {left_out}.")] * (count < len(body))
    attributes = columns_of(headings, [row.cells for row in body[:count]])
    first = [as_label("".join(each[:1])) for each in labels[:count]]
    spectra = on_one_axis(first, *axis_and_unit, values[:count], attributes, source, table.name, notices)
    spectra = _named(
        spectra, [each for each, own in zip(first, values, strict=False) if np.isfinite(own).any()], naming
    )
    over = takewhile(lambda row: row is not body[0], table.rows[table.rows.index(header) :])
    return from_percent(spectra, [" ".join(row.cell(bands[-1]) for row in over)] * len(spectra.names))


def _header_and_body(table: Table) -> tuple[Row, list[Row], range] | None:
    """And the columns of values."""
    for at, header in enumerate(table.rows[: min(ROWS_ABOVE, len(table.rows) - 1)]):
        bands = _numbered_columns(header.cells)
        numbers = _numbers_over(bands, header, table)
        if len(numbers) > 1 and bands[0] == 0 and bands[-1] == len(header.cells) - 1:
            return None
        if len(numbers) < 2 or None in numbers or is_number(header.cells[0]) != (bands[0] == 0):
            continue
        below = table.rows[at + 1].cells
        run, is_spaced = len(_numbered_columns(below)), table.delimiter == " " and len(below) != len(header.cells)
        if run > (len(bands) + 1 if is_spaced else sum(map(bool, header.cells))):
            continue  # a title with some numbers in it
        axis = np.array(numbers, dtype=np.float64)
        body = [row for row in table.rows[at + 1 :] if any(map(is_number, row.cells[bands[0] : bands[-1] + 1]))]
        if not body or not mostly_monotonic(axis) or not _runs_across(table, header, body, bands, axis):
            return None
        for beside in (each for each in (bands[0] - 1, bands[-1] + 1) if 0 < each < len(header.cells)):
            cell = header.cells[beside]
            is_broken = table.number(cell) is not None or re.search(r"(?i)^\W?\d|\b\d{3}\b|^\w?\d{3}|^#|^inf$", cell)
            if is_broken and all(is_number("".join(row.cells[beside : beside + 1])) for row in body):
                raise InputError(f"In {table.name}, line {header.line} has '{cell[:40]}' where a wavelength should be.")
        return header, body, bands
    return None


def _numbered_columns(cells: list[str]) -> range:
    """The longest run of headings that are numbers under one prefix."""
    prefixes = [(match[1] or "") if (match := NUMBERED.fullmatch(cell)) else None for cell in cells]
    longest, start = range(0), 0
    for at, prefix in enumerate(prefixes):
        start = start if at and prefix == prefixes[at - 1] else at
        longest = range(start, at + 1) if prefix is not None and at + 1 - start >= len(longest) else longest
    return longest


def _runs_across(table: Table, header: Row, body: list[Row], bands: range, axis: Floats) -> bool:
    """And the numbers are not those of samples, in a table whose wavelengths run down."""
    match = NUMBERED.fullmatch(header.cells[bands[0]])
    has_prefix = bool(match and match[1] and match[1].lower() != "x")
    if bands[0] == 0:
        has_classes = any(map(is_class_like, header.cells)) and not is_number(header.cells[-1])
        return len(axis) >= FEWEST_IN_A_ROW and has_classes
    if has_prefix and are_band_numbers(axis):
        return False
    if not any(is_number(row.cells[0]) for row in body):
        return True
    first = np.array([table.number(row.cells[0]) or 0 for row in body])
    is_of_samples = any(naming_columns({header.cells[0]: ["a"]})) or not header.cells[0]
    runs_down = mostly_monotonic(first) and first.min() >= SHORTEST_IN_NANOMETRES and len(first) > len(axis)
    is_counted = (np.abs(np.diff(axis)) == 1).all() and has_prefix
    return (
        not AXIS_LABEL.search(header.cells[0])
        and axis[0] not in (0, 1)
        and len(axis) >= FEWEST_IN_A_ROW
        and not (runs_down and (is_counted or not is_of_samples))
    )


def _before_summaries(values: Floats, labels: list[list[str]], axis: Floats) -> int:
    """How many rows are spectra. Rows of statistics at the end go only if one really is the mean or the sum."""
    count = len(values)
    while count > 1 and any(SUMMARY_LABEL.fullmatch(each) or _SPREAD.fullmatch(each) for each in labels[count - 1]):
        count -= 1
    means = (at for at in range(count, len(values)) if any(map(SUMMARY_LABEL.fullmatch, labels[at])))
    others = values[:count][np.isfinite(values[:count]).any(axis=1)]
    # A spreadsheet's automatic sum takes in the wavelengths above.
    is_summary = (_is_summary(values[at], each) for at in means for each in (others, np.vstack([axis, others])))
    return count if any(is_summary) else len(values)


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
        text = f"No column is headed as the names, so they are from {heading or 'the first'}."
        told = note(text, hint="Choose another with --class-field.")
        spectra = replace(spectra, notices=(*spectra.notices, told), parts=varied)
    naming_one = field_named(chosen, columns) if chosen else heading
    return spectra.with_attributes(
        {key: cells for key, cells in columns.items() if key != naming_one or is_class_like(key) or spectra.parts}
    )
