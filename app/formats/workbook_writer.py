"""Writes tables as the sheets of one Excel workbook."""

import io
import re
from collections.abc import Mapping, Sequence
from math import isfinite
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from app.formats.delimited_text import Cell

LONGEST_TITLE, WIDEST_COLUMN = 31, 60
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
_DATES = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")
_NOT_XML = re.compile("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\ud800-\\udfff\\ufffe\\uffff]")


def write_workbook(path: Path, sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> None:
    """Each starts with its headings. Text is never a formula. A table too large for Excel says so in its place."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Cell, is_heading: bool) -> Any:
        if not isinstance(value, str):
            return float(value) if value is not None and isfinite(value) else None
        made = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
        made.data_type, made.font = "s", Font(bold=is_heading)
        return made

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        if len(rows) > MOST_ROWS or len(rows[0]) > MOST_COLUMNS:
            rows = [["This table is too large for a sheet. Its CSV file has it whole."]]
        sheet = book.create_sheet(re.sub(r"[\[\]:*?/\\']", " ", _NOT_XML.sub("", title))[: LONGEST_TITLE - 2].strip())
        sheet.freeze_panes = "A2"
        for at in range(len(rows[0])):
            texts = (row[at] for row in rows[:100] if at < len(row))
            longest = max((len(text) for text in texts if isinstance(text, str)), default=0)
            sheet.column_dimensions[get_column_letter(at + 1)].width = min(max(longest + 3, 11), WIDEST_COLUMN)
        for number, row in enumerate(rows):
            sheet.append([cell(sheet, value, number == 0) for value in row])
    book.save(packed := io.BytesIO())
    _repack_undated(packed, path)


def _repack_undated(packed: io.BytesIO, path: Path) -> None:
    """Leave out the time of writing, so that two equal runs give equal files."""
    with ZipFile(packed) as source, ZipFile(path, "w") as target:
        for name in source.namelist():
            data = _DATES.sub(b"", source.read(name)) if name == "docProps/core.xml" else source.read(name)
            target.writestr(ZipInfo(name), data, ZIP_DEFLATED)
