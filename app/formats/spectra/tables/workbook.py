"""Spectra in an Excel workbook."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from algorithms.errors import InputError
from app.formats.delimited_text import Row, Table, table_of
from app.formats.evidence import opened_zip
from app.formats.spectra.tables.layouts import spectra_in
from app.model.notice import doubt
from app.model.spectra import Spectra

MOST_CELLS = 20_000_000


def read_workbook(path: Path, wanted: str | None) -> Spectra:
    """The first sheet that holds spectra. `wanted` names a sheet, or else the column of names."""
    sheets = _sheets(path)
    if wanted in sheets:
        return spectra_in(sheets[wanted], path, None)
    found, refusals = {}, []
    for title, table in sheets.items():
        try:
            found[title] = spectra_in(table, path, wanted)
        except InputError as error:
            refusals.append((len(table.rows), error))
    if not found:
        raise (
            max(refusals, key=lambda each: each[0])[1]
            if refusals
            else InputError(f"{path.name} has no sheet with cells.")
        )
    first, *others = [title for title, each in found.items() if _has_usual_wavelengths(each)] or list(found)
    notice = doubt(
        f"Only the sheet {first} is read, and not {', '.join(others)}.",
        hint=f"For another, add its name, as in {path.name}#{''.join(others[:1])}.",
    )
    return replace(
        found[first],
        notices=(*found[first].notices, *[notice] * bool(others)),
        parts=(first, *others) * bool(others) or found[first].parts,
    )


def _has_usual_wavelengths(spectra: Spectra) -> bool:
    """A sheet of notes may pass for spectra, on the numbers of its plots."""
    axis = spectra.wavelengths_nm
    return axis is not None and 200 <= axis.min() < axis.max() - 20 < 30_000


def _sheets(path: Path) -> dict[str, Table]:
    import openpyxl

    sheets, cells = {}, 0
    with opened_zip(path), path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            for sheet in sorted(book.worksheets, key=lambda each: each.sheet_state != "visible"):
                sheet.reset_dimensions()
                rows = []
                for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    if (cells := cells + len(values) + 1) > MOST_CELLS:
                        raise InputError(f"{path.name} has over {MOST_CELLS:,} cells, which is the limit.")
                    rows += [Row(line, list(map(_text, values)))] * any(each is not None for each in values)
                sheets[sheet.title] = rows
        except InputError:
            raise
        except Exception as error:  # openpyxl raises many kinds for a damaged file
            raise InputError(f"{path.name} is damaged, or is not an Excel workbook: {error}") from None
    return {title: table_of(f"{path.name}, sheet {title}", _even(rows), "\t") for title, rows in sheets.items() if rows}


def _even(rows: list[Row]) -> list[Row]:
    width = max(len(row.cells) for row in rows)
    is_affordable = width * len(rows) <= MOST_CELLS
    return [
        Row(row.line, row.cells + [""] * (width - len(row.cells)) * is_affordable) for row in rows if any(row.cells)
    ]


def _text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None or str(value).startswith(("#DIV/0", "#VALUE", "#NUM", "#REF")) else str(value).strip()
