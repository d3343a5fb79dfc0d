"""Delimited text as people and spreadsheets save it: any usual separator, decimal mark and title."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from algorithms.errors import InputError
from app.formats.text_decoding import LARGEST_TEXT_FILE

Cell = str | float | None

_NUMBER = re.compile(r"[-+]?(\d[\d.,' \u202f\u2009’]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \u202f\u2009’]\d{3})+")
_GROUP_MARKS = re.compile(r"[.,' \u202f\u2009’]")
_FULL_WIDTH = str.maketrans("．，－＋", ".,-+")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_DELIMITERS = (";", "\t", ",", "|", " ")
_LINES_SNIFFED, _LETTERS_SNIFFED, _LINES_ABOVE = 200, 400_000, 5
# While the delimiter is being found, a whole line may be one cell.
csv.field_size_limit(LARGEST_TEXT_FILE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    name: str
    rows: list[Row]
    """Without empty rows, or columns that are empty throughout."""
    decimal_mark: str

    def number(self, cell: str) -> float | None:
        """NaN for an empty cell, and None for text."""
        return float("nan") if cell.lower() in _MISSING else _number(cell, self.decimal_mark)

    def numbers(self, row: Row, columns: Iterable[int]) -> list[float]:
        values = []
        for cell in (row.cells[at] if at < len(row.cells) else "" for at in columns):
            value = self.number(cell)
            if value is None:
                raise InputError(f"In {self.name}, line {row.line} has '{cell[:40]}' where a number should be.")
            values.append(value)
        return values


def parse_table(text: str, name: str, *, is_of_words: bool = False) -> Table:
    """Spaces never part the cells of a table that `is_of_words`."""
    text = text.replace("\u2212", "-")
    lines = text.split("\n", _LINES_SNIFFED)[:_LINES_SNIFFED]
    opening = "\n".join(lines[: max(_LETTERS_SNIFFED // (max(map(len, lines)) + 1), 20)])
    delimiter = _delimiter_of(opening, name, is_of_words)
    return table_of(name, _split(text, delimiter, name), delimiter)


def table_of(name: str, rows: list[Row], delimiter: str) -> Table:
    filled = sorted({at for row in rows for at, cell in enumerate(row.cells) if cell})
    if filled:
        rows = [Row(row.line, row.cells[filled[0] : filled[-1] + 1]) for row in rows]
    return Table(name, rows, _decimal_mark(rows, delimiter, name))


def with_row_names_headed(table: Table, heads_numbers: Callable[[str], bool]) -> Table:
    """R writes no heading over its row names. They show as a counter, or as words where the header promises numbers."""
    for at, header in enumerate(table.rows[: min(_LINES_ABOVE, len(table.rows) - 1)]):
        body = table.rows[at + 1 :]
        if len(header.cells) > 1 and header.cells[0] and all(len(row.cells) == len(header.cells) + 1 for row in body):
            first = [row.cells[0] for row in body]
            counter = [int(each) for each in first if each.isascii() and each.isdecimal() and len(each) < 9]
            counts = len(counter) == len(first) > 1 and counter == sorted(set(counter)) and counter[:2] == [1, 2]
            are_names = heads_numbers(header.cells[0]) and not any(map(is_number, first))
            if (counts and not re.match("(?i)band|channel|id$", header.cells[0])) or are_names:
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
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as a table near line {reader.line_num}: {error}.") from None
    return [row for row in rows if any(row.cells)]


def _delimiter_of(text: str, name: str, is_of_words: bool) -> str:
    """The one that gives the most numbers. Spaces part words too, so they yield to any that makes a headed table."""
    splits = {delimiter: _split(text, delimiter, name) for delimiter in _DELIMITERS}
    headed = {delimiter: _is_headed(rows) for delimiter, rows in splits.items() if delimiter != " "}
    allowed = (
        headed if is_of_words or any(headed.values()) or any(_is_clean(splits[each]) for each in headed) else splits
    )
    if is_of_words:
        return max(allowed, key=lambda each: (headed[each], sum(len(row.cells) > 1 for row in splits[each])))
    return max(allowed, key=lambda each: (_numeric_share(splits[each]), headed.get(each, False)))


def _is_headed(rows: list[Row]) -> bool:
    """Whether a row of words is followed by rows of its own width, with little else."""
    parted = [row for row in rows if sum(map(bool, row.cells)) > 1]
    widths = [len(row.cells) for row in parted]
    if len(parted) < 2 or 2 * len(parted) <= len(rows):
        return False
    usual = max(set(widths), key=widths.count)
    first = parted[widths.index(usual)]
    is_words = sum(bool(re.search(r"[^\W\d]", cell)) and not is_number(cell) for cell in first.cells) > 1
    return is_words and widths.count(usual) >= max(0.8 * len(parted), 2)


def _is_clean(rows: list[Row]) -> bool:
    """Whether most rows are split, and spaces are left to part only words."""

    def is_run_of_numbers(cell: str) -> bool:
        return len(words := cell.split()) > 1 and not is_number(cell) and sum(map(is_number, words)) > 1

    clean = [
        row for row in rows if any(map(is_number, row.cells[1:50])) and not any(map(is_run_of_numbers, row.cells[:50]))
    ]
    return 2 * len(clean) > len(rows) or (len(clean) > 1 and all(row in clean for row in rows[-2:]))


def _numeric_share(rows: list[Row]) -> int:
    """How many digits lie in cells that are numbers, among rows that were split at all."""
    cells = (cell for row in rows if len(row.cells) > 1 for cell in row.cells[:50])
    return sum(sum(map(str.isdigit, cell)) for cell in cells if is_number(cell)) if rows else 0


def _number(cell: str, decimal_mark: str) -> float | None:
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
        for cell in row.cells[:500]:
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
