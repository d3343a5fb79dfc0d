"""The table beside an ENVI library, which gives each spectrum its class and other attributes."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from algorithms.errors import InputError
from app.formats.delimited_text import Row, as_label, is_number, parse_table
from app.formats.text_decoding import read_text
from app.model.classes import folded, is_class_like, without_file_ending
from app.model.notice import Notice, doubt, note
from app.model.spectra import Spectra

Attributes = dict[str, tuple[str, ...]]
_NAMES_HEADING = re.compile(r"(spectra|spectrum)?[ _]?names?", re.IGNORECASE)
_AXIS_HEADING = re.compile(r"wave|lambda|wvl|^wl|^band|^channel|^nm$", re.IGNORECASE)


def with_table_beside(spectra: Spectra, data: Path) -> Spectra:
    """A table of the spectra themselves, such as Endmix writes there, is passed over."""
    candidates = (each for ending in (".csv", ".CSV") for each in (data.with_suffix(ending), Path(f"{data}{ending}")))
    path = next((each for each in candidates if each.is_file()), None)
    if path is None:
        return spectra
    try:
        attributes, notices = _attributes(
            parse_table(read_text(path), path.name, is_of_words=True).rows, spectra.names, path.name
        )
    except InputError as error:
        return replace(
            spectra, notices=(*spectra.notices, doubt(f"{error} Its classes are not used.", hint=error.hint))
        )
    source = replace(spectra.source, files=(*spectra.source.files, *[path] * bool(attributes)))
    return replace(
        spectra, attributes={**spectra.attributes, **attributes}, source=source, notices=(*spectra.notices, *notices)
    )


def columns_of(headings: list[str], rows: list[list[str]]) -> Attributes:
    return {
        heading: tuple(as_label(cells[at]) if at < len(cells) else "" for cells in rows)
        for at, heading in enumerate(headings)
        if heading
    }


def _attributes(rows: list[Row], names: tuple[str, ...], file: str) -> tuple[Attributes, list[Notice]]:
    wanted = list(map(_plain, names))
    known = set(wanted)
    titled = [row for row in rows if sum(map(bool, row.cells)) > 1 and not row.cells[0].startswith("#")] or rows
    if not titled or _AXIS_HEADING.search(titled[0].cells[0]) or sum(map(is_number, titled[0].cells)) > 2:
        return {}, []
    headings = titled[0].cells
    body = [row.cells for row in rows if row.line > titled[0].line and row.cells != headings]
    hits = [sum(_plain(cells[at]) in known for cells in body if at < len(cells)) for at in range(len(headings))]
    named = [at for at, heading in enumerate(headings) if _NAMES_HEADING.fullmatch(heading)]
    if not named and 2 * max(hits) < len(names):
        if len(body) != len(names):
            raise InputError(f"{file} names none of the {len(names)} spectra, and has {len(body)} rows.")
        columns = columns_of(headings, body)
        return columns, [_about_order(columns, file)]
    column = max(named or range(len(headings)), key=hits.__getitem__)
    # The nth spectrum of a name takes the nth row of that name.
    by_name: dict[str, list[list[str]]] = {}
    for cells in body:
        by_name.setdefault(_plain("".join(cells[column : column + 1])), []).append(cells)
    seen, matched = Counter[str](), []
    for name in wanted:
        own = by_name.get(name, [[]])
        matched.append(own[min(seen[name], len(own) - 1)])
        seen[name] += 1
    if 2 * sum(map(bool, matched)) < len(names):
        raise InputError(f"{file} names only {sum(map(bool, matched))} of the library's {len(names)} spectra.")
    if len(body) == len(names):
        # A row that stands where an unmatched spectrum does, and is no other's, is its own under another spelling.
        pairs = zip(matched, body, strict=True)
        matched = [
            own or (there if _plain("".join(there[column : column + 1])) not in known else []) for own, there in pairs
        ]
    return columns_of([heading * (at != column) for at, heading in enumerate(headings)], matched), []


def _about_order(columns: Attributes, file: str) -> Notice:
    """A column that tells the rows apart, yet names no spectrum, hints that they were meant to be matched by it."""
    text = f"{file} does not name the spectra, so its rows are taken in their order."
    for heading, cells in columns.items():
        is_counter = any(cells == tuple(map(str, range(first, first + len(cells)))) for first in (0, 1))
        is_measured = any("." in cell and is_number(cell) for cell in cells)
        if len(set(cells)) == len(cells) and not (is_counter or is_measured or is_class_like(heading)):
            return doubt(f"{text} Check that, or make its column {heading} hold their names.")
    return note(text)


def _plain(name: str) -> str:
    """An ENVI header cannot hold commas or braces, so writers drop or replace them. Spreadsheets drop leading zeros."""
    plain = folded(re.sub(r"[,;{}_-]", " ", without_file_ending(as_label(name))))
    return re.sub(r"^0+(?=\d+$)", "", plain)
