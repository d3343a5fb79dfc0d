"""Tells the layouts of a table of spectra apart, and writes Endmix's own."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import Row, Table, as_label, is_number, parse_table, with_row_names_headed, write_table
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.limits import MOST_SPECTRA, TooManySpectraError, check_size
from app.formats.spectra.tables.band_headings import with_bands_across
from app.formats.spectra.tables.headings import AXIS_LABEL, NUMBERED, WAVELENGTH_LABEL
from app.formats.spectra.tables.in_columns import in_columns
from app.formats.spectra.tables.in_rows import in_rows, in_rows_under_band_names
from app.formats.spectra.tables.long import in_long_form
from app.formats.spectra.tables.pairs import in_pairs
from app.model.band_identities import band_number_in, colour_in
from app.model.scene import Source
from app.model.spectra import Spectra

OPENING, FEWEST_ROWS = 200_000, 4
"""A table's opening is so many characters, and then so many rows."""


def write_spectra(path: Path, names: tuple[str, ...], values: Floats, wavelengths_nm: Floats | None) -> None:
    """A header row, then a row for each band: its wavelength or number, and a column for each spectrum."""
    axis = np.arange(1, values.shape[1] + 1) if wavelengths_nm is None else wavelengths_nm
    header = ["band" if wavelengths_nm is None else "wavelength_nm", *names]
    write_table(path, [header, *np.column_stack([axis, values.T]).tolist()])


def parse_spectra(text: str, path: Path, naming: str | None = None) -> Spectra:
    """Read the spectra in a table's text. One that is over the limits is refused by its opening alone."""
    if len(text) > 2 * OPENING:
        _check_opening(text, path)
    return spectra_in(parse_table(text, path.name), path, naming)


def _check_opening(text: str, path: Path) -> None:
    opening = re.match(rf"(?s).{{{OPENING}}}(?:[^\n]*\n){{0,{FEWEST_ROWS}}}", text)
    assert opening is not None
    unread = [line for line in text[opening.end() :].split("\n") if line.strip(",;\t| ")]
    try:
        table = replace(parse_table(opening[0], path.name), unread=unread)
        # So wide a table is over the limit in any layout, even with wavelengths beside each spectrum.
        if (width := max((len(row.cells) for row in table.rows), default=0)) > 2 * MOST_SPECTRA + 1:
            check_size(path.name, width - 1, len(table.rows) + len(unread) - 1)
        spectra_in(table, path, None)
    except TooManySpectraError:
        raise
    except InputError:
        return  # the whole table may yet make sense, or will give a truer message


def spectra_in(table: Table, path: Path, naming: str | None) -> Spectra:
    """`naming` is the column or row that names the spectra, if the analyst chose one."""
    table, source = (
        _without_percent_signs(with_row_names_headed(_with_headings_rejoined(table), _heads_numbers)),
        Source(str(path), files=(path,)),
    )
    if spectra := in_rows_under_band_names(table := with_bands_across(table), source, naming):
        return spectra
    if spectra := in_pairs(table, source) or _under_metadata(table, source):
        return spectra.named_by(naming)
    return (
        in_long_form(table, source, naming)
        or in_rows(table, source, naming)
        or in_columns(table, source).named_by(naming)
    )


def _with_headings_rejoined(table: Table) -> Table:
    """Where spaces part the cells, mend the headings over the first row of numbers."""
    first = next((at for at, row in enumerate(table.rows) if all(map(is_number, row.cells[:2]))), 0)
    if table.delimiter != " " or not first:
        return table
    above = (
        Row(row.line, _headings_between_spaces(row.cells, len(table.rows[first].cells))) for row in table.rows[:first]
    )
    return replace(table, rows=[*above, *table.rows[first:]])


def _headings_between_spaces(words: list[str], width: int) -> list[str]:
    """Drop a comment's mark, and give a unit back to its heading. A lone spectrum takes all further words."""
    if len(words) <= width:
        return words
    headings = re.split(r"\n(?![(\[%])", "\n".join(words).lstrip("#%;\n"))
    headings = [headings[0], " ".join(headings[1:])] if width == 2 and AXIS_LABEL.search(headings[0]) else headings
    return [each.replace("\n", " ") for each in headings]


def _heads_numbers(heading: str) -> bool:
    return bool(
        AXIS_LABEL.search(heading) or NUMBERED.fullmatch(heading) or band_number_in(heading) or colour_in(heading)
    )


def _without_percent_signs(table: Table) -> Table:
    def plain(cell: str) -> str:
        number = table.number(cell[:-1].strip()) if cell.endswith("%") and cell[:-1].strip()[-1:].isdigit() else None
        return cell if number is None else repr(number / 100).replace(".", table.decimal_mark)

    def is_of_values(row: Row) -> bool:
        return is_number(row.cells[0]) or row is not table.rows[0]

    rows = [
        Row(row.line, list(map(plain, row.cells)))
        if "%" in "".join(row.cells) and is_of_values(row) and not WAVELENGTH_LABEL.search(row.cells[0])
        else row
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _under_metadata(table: Table, source: Source) -> Spectra | None:
    """As SPECCHIO writes them: a column each, under rows of metadata of which one is `File Name`."""
    naming = next((row for row in table.rows if row.cells[0].lower() in ("file name", "filename")), None)
    body = [row for row in table.rows if is_number(row.cells[0])] if naming else []
    if naming is None or len(body) < 2 or naming.line > body[0].line:
        return None
    names, width = _trimmed(naming.cells)[1:], max(len(_trimmed(row.cells)) for row in body) - 1
    # A table with spectra in rows may begin with a column of numbered files.
    if sum(map(is_number, names)) > len(names) / 2 and naming is table.rows[0] and table.rows[1] is body[0]:
        return None
    if len(names) != width:
        if len(names) == 1:
            return None
        raise InputError(
            f"In {table.name}, 'File Name' has {len(names)} names for {width} spectra. "
            "Put quotes round any with a comma."
        )
    check_size(table.name, width, len(body) + len(table.unread))
    grid = np.array([table.numbers(row, range(width + 1)) for row in body])
    above = [row.cells for row in table.rows if row.line < body[0].line and row is not naming]
    unit = " ".join(cells[0] for cells in above if WAVELENGTH_LABEL.match(cells[0]))
    metadata = {cells[0]: cells[1:] + [""] * width for cells in above if len(_trimmed(cells)) <= width + 1}
    singles = [
        Single(
            as_label(name),
            grid[:, 0],
            grid[:, at + 1],
            unit or None,
            {key: cells[at] for key, cells in metadata.items()},
        )
        for at, name in enumerate(names)
    ]
    return gathered(singles, source, table.name)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]
