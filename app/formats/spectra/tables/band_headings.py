"""Finds the columns of a table that are headed by the names of bands, as R, QGIS and EnMAP-Box write training data."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.formats.cubes.band_names import wavelengths_in
from app.formats.delimited_text import Row, Table, is_number
from app.formats.spectra.tables.headings import AXIS_LABEL, NUMBERED, WAVELENGTH_LABEL, has_wavelengths_as_headings
from app.formats.wavelength_units import are_band_numbers, mostly_monotonic
from app.model.band_identities import VISIBLE, alike_but_for_numbers, band_number_in, colour_in, sets_of_bands
from app.model.classes import is_class_like

ROWS_ABOVE, ROWS_LOOKED_AT, FEWEST_UNNAMED = 10, 50, 3
LONGEST_NM, MOST_NAMED_ROWS, MOST_BESIDE, UNEVEN = 30_000, 5000, 300, 0.2
_BAND_AXIS = re.compile(r"(?i)(bands?|channels?)[ _.]?(n[or]\.?|number|index|name|id|#)?")
_OF_PLACES = re.compile(r"(?i)(f|object|point|plot|pixel)?[ _.]?id|cells?|points?|plots?|pixels?|system.index")
_OF_POSITIONS = re.compile(r"(?i)lon(g|gitude)?$|lat|east|north|site|year|date")
_OF_LAYERS = re.compile(r"(?i)layer|lyr|scene|stack|raster|im(g|age)")
_OF_NO_BAND = re.compile(r"(?i)(?<![a-z])(f?id|code|colou?r|rgb|coords?|sd|std\w*|var\w*|count|sum|min|max)(?![a-z])")


def under_band_names(table: Table) -> tuple[int, list[int]] | None:
    """Give the place of a header that names bands, and the columns of those bands. None if the table has none."""
    for at, header in enumerate(table.rows[:ROWS_ABOVE]):
        body = table.rows[at + 1 : at + 1 + ROWS_LOOKED_AT]
        if not body or 2 * sum(map(bool, header.cells)) <= sum(map(bool, body[len(body) // 2].cells)):
            continue  # a title
        if is_number(header.cells[0]) or _runs_down(table, header, body):
            return None
        in_words = (place for place, cell in enumerate(header.cells) if cell and not is_number(cell))
        numeric = [place for place in in_words if _holds_numbers(table, body, place)]
        bands = _named_as_bands(header.cells, numeric) or _named_otherwise(header, body, numeric)
        # Beside wavelengths, depth1 to depth3 or a pair of indices are only facts about a sample.
        if has_wavelengths_as_headings([header.cells[place] for place in set(range(len(header.cells))) - set(bands)]):
            return None
        if bands:
            return at, bands
    return None


def with_bands_across(table: Table) -> Table:
    """Turn a table whose first column names its bands, so that those head the columns. Any other stays as it is.

    If it also has a column of wavelengths, the names are simply dropped.
    """
    first = [row.cells[0] for row in table.rows] if len(table.rows) < MOST_NAMED_ROWS else []
    with_units = [at for at, cell in enumerate(first) if (match := NUMBERED.fullmatch(cell)) and match[3]]
    named = _named_as_bands(first, range(len(first))) or with_units
    if len(named) < 2 or not named[0] or not AXIS_LABEL.search((header := table.rows[named[0] - 1]).cells[0] or "band"):
        return table
    rows = [header, *(table.rows[at] for at in named)]
    if any(map(WAVELENGTH_LABEL.search, header.cells[1:])):
        return replace(table, rows=[Row(row.line, row.cells[1:] or [""]) for row in rows])
    if _named_as_bands(header.cells, range(len(header.cells))) or has_wavelengths_as_headings(header.cells):
        return table
    columns = [[row.cell(at) for row in rows] for at in range(len(header.cells))]
    columns[0][0] = "name"
    return replace(table, rows=[Row(header.line, cells) for cells in columns])


def _named_as_bands(headings: Sequence[str], places: Sequence[int]) -> list[int]:
    """Find the largest set of those headings that name bands. Means prevail over sums, counts and spreads."""
    sets = [[places[at] for at in each] for each in sets_of_bands([headings[at] for at in places])]
    return max(sets, key=lambda each: (len(each), not _OF_NO_BAND.search(headings[each[0]])), default=[])


def _named_otherwise(header: Row, body: list[Row], numeric: list[int]) -> list[int]:
    """Find headings such as `layer.1`, `SAMPLE_1` or just red, green and blue, where each row is plainly a place."""
    cells = header.cells
    places = [at for at in numeric if not (is_class_like(cells[at]) or _OF_NO_BAND.search(cells[at]))]
    groups = alike_but_for_numbers([cells[at] for at in places]).values()
    largest = [places[at] for at in max(groups, key=len, default=[])]
    if len(largest) < FEWEST_UNNAMED:
        largest = [at for at in places if colour_in(cells[at]) in VISIBLE]
    if len(largest) < FEWEST_UNNAMED:
        return []
    has_names = not any(is_number(row.cells[0]) for row in body)
    are_places = _OF_PLACES.fullmatch(cells[0]) or _OF_LAYERS.match(cells[largest[0]]) or _has_classes(header, body)
    has_wavelengths = wavelengths_in([cells[at] for at in largest]).wavelengths_nm is not None
    return largest if has_names or are_places or has_wavelengths else []


def _has_classes(header: Row, body: list[Row]) -> bool:
    """Tell whether a column holds classes, in words or as codes. A spectrum may be called Groundcover, too."""
    columns = ([row.cell(at) for row in body] for at, cell in enumerate(header.cells) if is_class_like(cell))
    return any(all(re.fullmatch(r"\d{1,3}(\.0)?", each) or not is_number(each) for each in cells) for cells in columns)


def _holds_numbers(table: Table, body: list[Row], place: int) -> bool:
    """One row of units, or one slip, does not make it a column of words."""
    return sum(table.number(row.cell(place)) is not None for row in body) >= max(len(body) / 2, 1)


def _runs_down(table: Table, header: Row, body: list[Row]) -> bool:
    """Tell whether a column holds the bands, so that the others are samples, even if they are called B1 and B2."""
    labels, heading = [WAVELENGTH_LABEL.search, _BAND_AXIS.fullmatch, AXIS_LABEL.search], header.cells[0]
    for place, cell in enumerate(header.cells):
        # The further left a column is, the looser its heading may be.
        fitting = labels[: 1 if is_class_like(heading) else max(3 - place, 1)]
        is_axis = any(each(cell) for each in fitting) and not (band_number_in(cell) or re.search(r"\d{3}", cell))
        if is_axis and len({row.cell(place) for row in body if is_number(row.cell(place))}) > 1:
            return True
    first = np.array([table.number(row.cells[0]) for row in body if is_number(row.cells[0])], float)
    if band_number_in(heading) or colour_in(heading) or _OF_POSITIONS.match(heading) or not mostly_monotonic(first):
        return False
    has_words = not all(_holds_numbers(table, body, place) for place in range(len(header.cells))[:MOST_BESIDE])
    # Wavelengths go in even steps. The numbers of places go unevenly, or by 1.
    steps = np.diff(first)
    is_even = np.mean(np.abs(steps - np.median(steps)) <= UNEVEN * abs(np.median(steps))) > 1 - UNEVEN
    counts_on = abs(np.median(steps)) == 1 and (len(first) < ROWS_LOOKED_AT or _OF_PLACES.fullmatch(heading))
    is_in_range = first.max() < LONGEST_NM and not are_band_numbers(first)
    return bool(is_even and is_in_range and not (counts_on or has_words or _has_classes(header, body)))
