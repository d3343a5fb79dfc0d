"""Finds the columns of a table that are headed by the names of bands, as R, QGIS and EnMAP-Box write training data."""

import re
from collections.abc import Sequence

import numpy as np

from app.formats.cubes.band_names import wavelengths_in
from app.formats.delimited_text import Row, Table, is_number
from app.formats.spectra.tables.headings import INDEX_LABEL, WAVELENGTH_LABEL, naming_columns
from app.formats.wavelength_units import are_band_numbers, mostly_monotonic
from app.model.band_identities import alike_but_for_numbers, band_number_in, colour_in, sets_of_bands
from app.model.classes import is_class_like

ROWS_ABOVE, ROWS_LOOKED_AT, FEWEST_UNNAMED = 10, 50, 3
LONGEST_NM, MOST_NAMED_ROWS = 30_000, 2000
_BAND_AXIS = re.compile(r"(?i)(bands?|channels?)[ _.]?(n[or]\.?|number|index|name|id|#)?")
_OF_NO_BAND = re.compile(r"(?i)(?<![a-z])(f?id|code|colou?r|rgb|coords?|sd|std\w*|var|count)(?![a-z])")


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
        if bands := _named_as_bands(header.cells, numeric) or _numbered_alike(table, header, body, numeric):
            return at, bands
    return None


def with_bands_across(table: Table) -> Table:
    """Turn a table whose first column names its bands, so that those head the columns. Any other stays as it is."""
    first = [row.cells[0] for row in table.rows[:MOST_NAMED_ROWS]]
    named = _named_as_bands(first, range(len(first))) if len(table.rows) < MOST_NAMED_ROWS else []
    if not named or not named[0] or not _BAND_AXIS.fullmatch((header := table.rows[named[0] - 1]).cells[0] or "band"):
        return table
    rows = [header, *(table.rows[at] for at in named)]
    if any(map(WAVELENGTH_LABEL.search, header.cells)) or _named_as_bands(header.cells, range(len(header.cells))):
        return table
    columns = [[row.cell(at) for row in rows] for at in range(len(header.cells))]
    columns[0][0] = "name"
    return Table(table.name, [Row(header.line, cells) for cells in columns], table.decimal_mark)


def _named_as_bands(headings: Sequence[str], places: Sequence[int]) -> list[int]:
    """Find the largest set of those headings that name bands. Means prevail over their spreads."""
    sets = [[places[at] for at in each] for each in sets_of_bands([headings[at] for at in places])]
    return max(sets, key=lambda each: (len(each), not _OF_NO_BAND.search(headings[each[0]])), default=[])


def _numbered_alike(table: Table, header: Row, body: list[Row], numeric: list[int]) -> list[int]:
    """Find headings such as `layer.1` or `SAMPLE_1`. They are bands only if each row has a name or a class."""
    places = [at for at in numeric if not (is_class_like(header.cells[at]) or _OF_NO_BAND.search(header.cells[at]))]
    groups = alike_but_for_numbers([header.cells[at] for at in places]).values()
    largest = [places[at] for at in max(groups, key=len, default=[])]
    if len(largest) < FEWEST_UNNAMED:
        return []
    has_classes = any(is_class_like(cell) for at, cell in enumerate(header.cells) if at not in largest)
    has_names = not any(is_number(row.cells[0]) for row in body)
    has_wavelengths = wavelengths_in([header.cells[at] for at in largest]).wavelengths_nm is not None
    return largest if has_classes or has_names or has_wavelengths else []


def _holds_numbers(table: Table, body: list[Row], place: int) -> bool:
    """One row of units, or one slip, does not make it a column of words."""
    return sum(table.number(row.cell(place)) is not None for row in body) >= max(len(body) / 2, 1)


def _runs_down(table: Table, header: Row, body: list[Row]) -> bool:
    """Tell whether a column holds the bands, so that the others are samples, even if they are called B1 and B2."""
    for place, cell in enumerate(header.cells):
        is_axis = (WAVELENGTH_LABEL.search(cell) and not re.search(r"\d", cell)) or _BAND_AXIS.fullmatch(cell)
        if is_axis and len(header.cells) > 2 and len({row.cell(place) for row in body}) > 1:
            return True
    first = np.array([table.number(row.cells[0]) for row in body if is_number(row.cells[0])], float)
    heading = header.cells[0]
    is_labelled = band_number_in(heading) or colour_in(heading) or is_class_like(heading) or _OF_NO_BAND.search(heading)
    if is_labelled or (heading and INDEX_LABEL.fullmatch(heading)) or any(naming_columns({heading: ["a"]})):
        return False
    if any(map(is_class_like, header.cells)) or not mostly_monotonic(first):
        return False
    return bool(first.max() < LONGEST_NM and not are_band_numbers(first))
