"""Delimited text as people and spreadsheets save it: any usual separator, decimal mark and title."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress, count, pairwise
from operator import itemgetter
from pathlib import Path
from typing import cast

from algorithms.errors import InputError
from app.formats.text_decoding import LARGEST_TEXT_FILE

Cell = str | float | None

_NUMBER = re.compile(r"[-+]?(\d[\d.,' \u202f\u2009’]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_PLAIN_NUMBER = {mark: re.compile(rf"-?\d+(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?").fullmatch for mark in ".,"}
"""Nearly every cell is one, and is read several times faster for it."""
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \u202f\u2009’]\d{3})+")
_GROUP_MARKS = re.compile(r"[.,' \u202f\u2009’]")
_FULL_WIDTH = str.maketrans("．，－＋", ".,-+")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_QUOTED = re.compile(r'"[^"\n]*"?')
_DELIMITERS = (";", "\t", ",", "|")
_LINES_SNIFFED, _CELLS_SNIFFED, _LETTERS_SNIFFED = 200, 500, 1000
_LINES_ABOVE, _LONGEST_QUOTED = 5, 20_000
csv.field_size_limit(LARGEST_TEXT_FILE)


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, at: int) -> str:
        """Give one cell, which is empty beyond the row's end."""
        return self.cells[at] if at < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    name: str
    rows: list[Row]
    """Without empty rows, or columns that are empty throughout."""
    decimal_mark: str
    delimiter: str = "\t"
    unread: Sequence[str] = ()
    """If only the opening of a file was split, the lines that follow it."""

    def unread_values(self, columns: Sequence[int], width: int) -> set[object]:
        """Give the different values of some columns, in the unread rows that have `width` cells."""
        rows = csv.reader(self.unread, delimiter=self.delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            return set(map(itemgetter(*columns), (cells for cells in rows if len(cells) == width)))
        return set()

    def number(self, cell: str) -> float | None:
        """NaN for an empty cell, and None for text."""
        return float("nan") if cell.lower() in _MISSING else _number(cell, self.decimal_mark)

    def numbers(self, row: Row, columns: Iterable[int]) -> list[float]:
        """Read some cells of a row as numbers, or refuse with the line and the cell."""
        width = len(row.cells)
        cells = [row.cells[at] if at < width else "" for at in columns]
        # Python's own reading is several times faster, but would also take 1_000 and inf.
        joined = "\n".join(cells)
        if not any(each in joined for each in ("_", "f", "F", "." if self.decimal_mark == "," else ",")):
            with suppress(ValueError):
                return list(map(float, cells if self.decimal_mark == "." else [it.replace(",", ".") for it in cells]))
        values = list(map(self.number, cells))
        if None in values:
            cell = cells[values.index(None)]
            raise InputError(f"In {self.name}, line {row.line} has '{cell[:40]}' where a number should be.")
        return cast(list[float], values)


def parse_table(text: str, name: str, *, is_of_words: bool = False) -> Table:
    """Split text into rows of cells. Spaces never part the cells of a table that `is_of_words`."""
    text = text.replace("\u2212", "-")
    delimiter = _delimiter_of(text, name, is_of_words=is_of_words)
    return table_of(name, _split(text, delimiter, name), delimiter)


def table_of(name: str, rows: list[Row], delimiter: str) -> Table:
    """Make a table of some rows, without the empty columns at either side."""
    first = min((next(compress(count(), row.cells), 0) for row in rows), default=0)
    end = max((len(row.cells) - next(compress(count(), reversed(row.cells)), 0) for row in rows), default=0)
    rows = [Row(row.line, row.cells[first:end]) if first or len(row.cells) > end else row for row in rows]
    return Table(name, rows, _decimal_mark(rows, delimiter, name), delimiter)


def with_row_names_headed(table: Table, heads_numbers: Callable[[str], bool]) -> Table:
    """R writes no heading over its row names. They show as a counter, or as words where the header promises numbers."""
    for at, header in enumerate(table.rows[: min(_LINES_ABOVE, len(table.rows) - 1)]):
        if at and is_number(table.rows[at - 1].cells[0]):
            break  # the numbers have begun, and what is wider below them is a footnote
        body = table.rows[at + 1 :]
        if len(header.cells) > 1 and header.cells[0] and all(len(row.cells) == len(header.cells) + 1 for row in body):
            first = [row.cells[0] for row in body]
            counter = [int(each) for each in first if each.isascii() and each.isdecimal() and len(each) < 9]
            counts = len(counter) == len(first) > 1 and counter == sorted(set(counter)) and counter[:2] == [1, 2]
            are_names = heads_numbers(header.cells[0]) and not any(map(is_number, first))
            if (counts and not re.fullmatch(r"(?i)(band|channel)\D*|id", header.cells[0])) or are_names:
                return replace(table, rows=[*table.rows[:at], Row(header.line, ["", *header.cells]), *body])
    return table


def is_number(cell: str) -> bool:
    return _number(cell, ".") is not None or _number(cell, ",") is not None


def as_label(cell: str) -> str:
    """Undoes the guard that `write_table` puts on text."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip("'").startswith(_FORMULA_STARTS) else cell


def table_text(rows: Iterable[Sequence[Cell]], delimiter: str = ",") -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, and NaN an empty cell."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def write_table(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    text = table_text(rows)
    # Excel reads UTF-8 only after a byte-order mark; plain ASCII is left plain for everyone else.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace", newline="")


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip("'").startswith(_FORMULA_STARTS) else value
    if value is None or value != value:
        return ""
    return repr(float(value)).removesuffix(".0")


def _split(text: str, delimiter: str, name: str) -> list[Row]:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, list(map(str.strip, cells))) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as a table near line {reader.line_num}: {error}.") from None
    return [row for row in rows if any(row.cells)]


def _delimiter_of(text: str, name: str, *, is_of_words: bool) -> str:
    """Choose the delimiter that puts the most digits into numbers, or in a table of words parts the most rows.

    `csv.Sniffer` and CleverCSV go by the rows' shape alone, which titles, footnotes and decimal commas mislead.
    """
    lines = list(filter(str.strip, text.split("\n", _LINES_SNIFFED)[:_LINES_SNIFFED]))
    lines = [_QUOTED.sub(_if_number, line[:_LONGEST_QUOTED])[:_LETTERS_SNIFFED] for line in lines[len(lines) // 3 :]]
    sample = "\n".join(line + '"' * (line.count('"') % 2) for line in lines)
    parted = {each: [row for row in _split(sample, each, name) if row.cells[1:]] for each in (*_DELIMITERS, " ")}
    digits = {
        each: sum(
            sum(map(str.isdigit, cell)) for row in rows for cell in row.cells if is_number(cell) and cell[-1] != ","
        )
        for each, rows in parted.items()
    }
    best = max(_DELIMITERS, key=lambda each: (len(parted[each]) * is_of_words, digits[each], len(parted[each])))
    # Spaces part words too, so they serve only if nothing else makes a table, or its commas could all mark decimals.
    rows = [row for row in parted[best] if any(map(is_number, row.cells[1:]))]
    has_decimal_commas = best == "," and 2 * sum(map(_is_split_at_decimals, parted[best])) >= len(parted[best])
    if is_of_words or (2 * len(rows) > len(lines) and not has_decimal_commas):
        return best
    return " " if digits[" "] > digits[best] * (1 if has_decimal_commas else 3) else best


def _if_number(quoted: re.Match[str]) -> str:
    """Keep a quoted number. Any other quoted text, such as a polygon, would only mislead."""
    return quoted[0] if quoted[0].endswith('"') and is_number(quoted[0][1:-1]) else "quoted"


def _is_split_at_decimals(row: Row) -> bool:
    return all(left[-1:].isdigit() and right[:1].isdigit() for left, right in pairwise(row.cells))


def _number(cell: str, decimal_mark: str) -> float | None:
    if _PLAIN_NUMBER[decimal_mark](cell):
        return float(cell.replace(",", "."))
    cell = cell.translate(_FULL_WIDTH)
    if not _NUMBER.fullmatch(cell):
        return None
    mantissa, e, exponent = cell.lower().partition("e")
    whole, _, fraction = mantissa.partition(decimal_mark)
    if _GROUP_MARKS.search(fraction) or (_GROUP_MARKS.search(whole) and not _GROUPED.fullmatch(whole)):
        return None
    return float(f"{_GROUP_MARKS.sub('', whole)}.{fraction}{e}{exponent}")


def _decimal_mark(rows: list[Row], delimiter: str, name: str) -> str:
    """Decided for the whole table, by the cells that can be read only one way."""
    votes, doubtful = {".": 0, ",": 0}, None
    for row in rows[:_LINES_SNIFFED]:
        for cell in row.cells[:_CELLS_SNIFFED]:
            as_point, as_comma = _number(cell, "."), _number(cell, ",")
            if (as_point is None) != (as_comma is None):
                votes["," if as_point is None else "."] += 1
            elif as_point != as_comma and "," in cell:
                doubtful = doubtful or (row.line, cell)
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    if doubtful and delimiter != ";":
        raise InputError(
            f"In {name}, line {doubtful[0]} has '{doubtful[1]}', where the comma could mark decimals or "
            "thousands. Save the table with decimal points and no thousands separators."
        )
    return "," if doubtful else "."
