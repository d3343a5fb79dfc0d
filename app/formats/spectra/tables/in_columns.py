"""Tables with a spectrum in each column, beside the wavelengths."""

import re
from dataclasses import replace

import numpy as np

from algorithms.errors import InputError
from app.formats.delimited_text import Row, Table, as_label, is_number
from app.formats.spectra.gathering import ABSORBANCE, on_one_axis
from app.formats.spectra.limits import check_size
from app.formats.spectra.tables.headings import AXIS_LABEL, INDEX_LABEL, WAVELENGTH_LABEL, from_percent, names_over
from app.formats.wavelength_units import mostly_monotonic
from app.model.classes import is_class_like
from app.model.notice import note
from app.model.scene import Source
from app.model.spectra import Spectra

_WIDTH_LABEL = re.compile(r"fwhm|bandwidth", re.IGNORECASE)
REPEATING = 0.7


def in_columns(table: Table, source: Source) -> Spectra:
    above, body = _heading_and_body(table)
    heading = _heading_among(above, max(len(row.cells) for row in body), table)
    classes = [row for row in heading[1:] if is_class_like(row.cells[0])]
    body = [row for row in heading[1:] if any(map(is_number, row.cells[1:])) and row not in classes] + body
    labels, width, notices = heading[0].cells if heading else [], max(len(row.cells) for row in body), []
    # A column with no number in it holds remarks.
    columns = [at for at in range(width) if any(is_number(cell) for row in body for cell in row.cells[at : at + 1])]
    check_size(table.name, len(columns) - 1, len(body) + len(table.unread))
    grid = np.array([table.numbers(row, columns) for row in body])
    if 0 < len(labels) <= columns[-1] and (grid == np.round(grid))[np.isfinite(grid)].all():
        raise InputError(
            f"In {table.name}, the rows have more cells than the header. If commas mark decimals, "
            "save the table with semicolons or decimal points."
        )
    if len(labels) == columns[-1] and not (AXIS_LABEL.search(labels[0]) or labels[0].lower() in ("", "x")):
        labels = ["", *labels]
        notices.append(note("The header is one cell short, so the first column is taken to have no heading."))
    labels = [labels[at] if at < len(labels) else "" for at in columns]
    axis = _axis_among(labels, grid, body, table.name)
    # Spreadsheets and data frames often put a row counter before the wavelengths.
    is_index = INDEX_LABEL.fullmatch(labels[0]) and (grid[:, 0] == np.round(grid[:, 0])).all()
    has_counter = axis > 0 and bool(is_index or (np.diff(grid[:, 0]) == 1).all())
    kept = [at for at in range(int(has_counter), len(columns)) if at != axis and not _WIDTH_LABEL.match(labels[at])]

    def under(rows: list[Row], at: int) -> str:
        return " ".join(cell for row in rows for cell in row.cells[columns[at] : columns[at] + 1])

    attributes = {row.cells[0]: tuple(under([row], at) for at in kept) for row in classes}
    attributes["heading"] = tuple(under([row for row in heading if row not in classes], at) for at in kept)
    names = [as_label(labels[at]) for at in kept]
    spectra = on_one_axis(
        names, grid[:, axis], under(heading, axis), grid[:, kept].T, attributes, source, table.name, notices
    )
    if any(re.search(r"(?i)\babsorbance\b", each) for each in attributes["heading"]):
        spectra = replace(spectra, notices=(*spectra.notices, ABSORBANCE))
    attributes = dict(spectra.attributes)
    return from_percent(spectra, attributes.pop("heading")).with_attributes(attributes)


def _heading_among(above: list[Row], width: int, table: Table) -> list[Row]:
    """Pick the header from the rows above the numbers, with the rows of units or classes that follow it."""
    start = max((at for at, row in enumerate(above) if _names_axis(row)), default=len(above) - 1)
    if start > 0:
        own, higher = above[start].cells, above[start - 1].cells
        is_units = re.fullmatch(r"\W?(nm|[uµμ]m)\W?", own[0]) and AXIS_LABEL.search(higher[0])
        start -= bool(is_units or names_over(own[1:], higher[1:]))
    if table.delimiter == " " and above and len(above[start].cells) > width:
        if AXIS_LABEL.search(first := above[start].cells[0]) and not first.endswith(","):
            raise InputError(
                f"In {table.name}, line {above[start].line} has more words than there are columns. "
                "Put quotes round names that have a space."
            )
        return []  # a title
    return above[start:]


def _names_axis(row: Row) -> bool:
    first = row.cell(1 if INDEX_LABEL.fullmatch(row.cells[0]) else 0)
    return bool(AXIS_LABEL.search(first) or any(map(WAVELENGTH_LABEL.search, row.cells))) and not is_class_like(
        row.cells[0]
    )


def _axis_among(labels: list[str], grid: np.ndarray, body: list[Row], name: str) -> int:
    named = (at for at, label in enumerate(labels) if WAVELENGTH_LABEL.search(label))
    axis = next((at for at in named if at == 0 or mostly_monotonic(grid[:, at])), 0)
    values = grid[:, axis]
    if np.isnan(values).any():
        raise InputError(f"In {name}, line {body[np.isnan(values).argmax()].line} has no wavelength or band number.")
    if not (mostly_monotonic(values) or AXIS_LABEL.search(labels[axis])):
        raise InputError(f"In {name}, the first column neither rises nor falls. Head the wavelengths 'wavelength'.")
    if len(np.unique(values)) < REPEATING * len(values):
        raise InputError(
            f"In {name}, the wavelengths repeat. If each row is one value of a sample, "
            "head the columns 'sample', 'wavelength' and 'value'."
        )
    return axis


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
