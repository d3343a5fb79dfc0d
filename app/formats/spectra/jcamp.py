"""JCAMP-DX files of optical spectra: one, or several in linked blocks."""

import math
import re
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.jcamp_numbers import ordinates, plain_numbers
from app.formats.spectra.measurements import Role, as_fractions, from_roles
from app.formats.spectra.spectrometers import name_of
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import unit_in
from app.model.notice import Notice, doubt, note
from app.model.scene import Source
from app.model.spectra import Spectra

Block = dict[str, str]
"""Values by their labels, which are in capitals, without spaces or dashes."""

MOST_POINTS = 5_000_000
"""In a file. A few letters can repeat a value any number of times."""
_LABEL = re.compile(r"^[ \t]*##([^=\n]*)=", re.MULTILINE)
_TABLES = ("XYDATA", "XYPOINTS")
_OF_COUNTS: dict[str, Role] = {"PROCESSED": "sample", "SAMPLE": "sample", "DARK": "dark", "REFERENCE": "reference"}


def is_jcamp(evidence: Evidence) -> bool:
    text = evidence.text
    has_labels = re.search(r"(?im)^[ \t]*## ?(JCAMP|XUNITS|XYDATA|XYPOINTS|DATA ?TYPE)[^=\n]*=", text)
    return bool(re.match(r"\s*##TITLE *=", text) or (has_labels and re.match(r"\s*(##|\$\$)", text)))


def read_jcamp(path: Path) -> Spectra:
    blocks, is_closed = _blocks(read_text(path))
    notices = [doubt("It does not close with '##END='. Is it cut short?")] * (not is_closed)
    spectra = [block for block in blocks if not _why_unusable(block)]
    others = [why for block in blocks if (why := _why_unusable(block)) and "BLOCKS" not in block]
    if not spectra:
        why = others[0] if others and is_closed else "it is cut short"
        raise InputError(f"{path.name} is JCAMP-DX with no spectrum against wavelength or wavenumber: {why}.")
    notices += [note(f"Left out {len(others)} of its blocks. Of the first, {why}.") for why in others[:1]]
    if sum(abs(_number(block, "NPOINTS", path.name, 0)) for block in spectra) > MOST_POINTS:
        raise InputError(f"{path.name} states over {MOST_POINTS:,} points, which is the limit.")
    singles, told = _from_counts(spectra, path) or _as_stated(spectra, path)
    return gathered(singles, Source(str(path), files=(path,)), path.name, [*notices, *dict.fromkeys(told)])


def _blocks(text: str) -> tuple[list[Block], bool]:
    """Split a file into its blocks, which may be nested, and say whether all of them end."""
    _, *parts = _LABEL.split(re.sub(r"\$\$.*", "", text))
    blocks, unclosed = list[Block](), list[Block]()
    for written, value in zip(parts[::2], parts[1::2], strict=True):
        label = re.sub(r"[\s/_-]", "", written.upper())
        if label == "END":
            del unclosed[-1:]
            continue
        if not unclosed or (label == "TITLE" and label in unclosed[-1]):
            blocks.append({})
            unclosed.append(blocks[-1])
        # Some writers repeat a table's label every few lines.
        is_continued = label in _TABLES and label in unclosed[-1]
        unclosed[-1][label] = unclosed[-1][label] + value.partition("\n")[2] if is_continued else value.lstrip(" \t")
    return blocks, not unclosed


def _said(block: Block, label: str) -> str:
    return " ".join(block.get(label, "").split())[:200]


def _why_unusable(block: Block) -> str:
    kind, unit = _said(block, "DATATYPE"), _said(block, "XUNITS")
    if re.search(r"(?i)nmr|raman|mass|neutron|interferogram", kind):
        return f"its kind is '{kind}'"
    if not any(label in block for label in _TABLES):
        return "it has no table ##XYDATA or ##XYPOINTS"
    if not _axis_unit(block):
        return f"its ##XUNITS are '{unit}', and not nanometers, micrometers or 1/cm"
    return ""


def _axis_unit(block: Block) -> str | None:
    unit = unit_in(_said(block, "XUNITS"))
    return unit if unit in ("nm", "µm", "cm⁻¹", "Å") else None


def _as_stated(blocks: list[Block], path: Path) -> tuple[list[Single], list[Notice]]:
    singles, notices = [], []
    for block in blocks:
        (axis, stored), title = _points(block, path.name), _said(block, "TITLE")
        values, told = as_fractions(stored, _said(block, "YUNITS"))
        name = title if len(blocks) > 1 else name_of(path)
        singles.append(Single(name, axis, values, _axis_unit(block), {"title": title} if title != name else {}))
        notices += told
    return singles, notices


def _from_counts(blocks: list[Block], path: Path) -> tuple[list[Single], list[Notice]] | None:
    """Read Ocean Optics' blocks of sample, dark and reference. All three are counts, whatever their unit says."""
    titles = [re.search(r"(\w+) SPECTRUM$", _said(block, "TITLE").upper()) for block in blocks]
    by_role = {_OF_COUNTS[it[1]]: block for it, block in zip(titles, blocks, strict=True) if it and it[1] in _OF_COUNTS}
    if len(by_role) < max(len(blocks), 2) or "sample" not in by_role:
        return None
    points = {role: _points(block, path.name) for role, block in by_role.items()}
    axis, columns = points["sample"][0], {role: values for role, (_, values) in points.items()}
    if not all(np.array_equal(axis, other) for other, _ in points.values()):
        raise InputError(f"In {path.name}, the sample, dark and reference have different wavelengths. Export it again.")
    values, notices = from_roles(columns, "")
    return [Single(name_of(path), axis, values, _axis_unit(by_role["sample"]))], notices


def _points(block: Block, name: str) -> tuple[Floats, Floats]:
    form, _, table = next(block[label] for label in _TABLES if label in block).partition("\n")
    if any("," in block.get(label, "") for label in ("FIRSTX", "LASTX", "FIRSTY")) or re.search(
        r"\d,\d+, ", table[:80]
    ):
        table = table if "." in table else re.sub(r"(?<=\d),(?=\d)", ".", table)
    with np.errstate(all="ignore"):
        if "++" in form:
            stated = int(_number(block, "NPOINTS", name))
            values = np.array(ordinates(table, stated, name))
            axis = np.linspace(_number(block, "FIRSTX", name), _number(block, "LASTX", name), len(values))
        else:
            numbers = np.array(plain_numbers(table, name))
            stated = int(_number(block, "NPOINTS", name, len(numbers) // 2))
            axis, values = numbers[::2] * _number(block, "XFACTOR", name, 1), numbers[1::2]
        if not len(axis) == len(values) == stated:
            raise InputError(f"{name} promises {stated:,} points, and has {len(values):,}. It is cut short or damaged.")
        if (is_placed := axis > 0).sum() < 2:
            raise InputError(f"{name} has fewer than two points at positive wavelengths or wavenumbers.")
        return axis[is_placed], values[is_placed] * _number(block, "YFACTOR", name, 1)


def _number(block: Block, label: str, name: str, default: float = math.nan) -> float:
    try:
        number = float(_said(block, label).replace(",", ".") or default)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} is damaged: its ##{label} is missing, or is not a number. Export it again.")
    return number
