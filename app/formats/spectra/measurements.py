"""What spectrometers' text files share: their rows of numbers, and turning what was measured into fractions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import Table, parse_table
from app.formats.evidence import Evidence
from app.formats.spectra.gathering import ABSORBANCE
from app.formats.spectra.spectrometers import BRIGHTEST_FRACTION, NO_REFERENCE, name_of, ratio
from app.formats.text_decoding import LARGEST_TEXT_FILE, decode, read_text
from app.model.notice import Notice, doubt, note
from app.model.spectra import Spectra

Role = Literal["dark", "reference", "sample", "result"]
Measured = tuple[Floats, list[Notice]]

HIGHEST_ABSORBANCE, BRIGHTEST_PERCENT = 4.0, 200.0
"""Of a spectrum's upper quartile. No detector sees less than 10⁻⁴ of the light, and few samples are twice the white."""
ROWS_COMPARED, LONGEST_HEADER, MOST_COLUMNS_OF_COUNTS = 10, 1000, 1000
TRANSMITTANCE = note("The file calls this spectrum transmittance, not reflectance.")
CUT_SHORT = doubt("It seems to end in the middle of a number. Is it cut short?")
_ROLES: dict[Role, str] = {
    "dark": "d|dark(current|ref(erence)?)?",
    "reference": "r|(white)?ref(erence)?|white",
    "sample": r"s|(sample|target)\d*|scope|raw",
}
_BESIDE_COUNTS = re.compile(r"(?i)^p$|^nm$|pixel|wave|shift|refle|transm|absor|subtracted|processed|ratio|%tr|^$")
"""The other columns that a spectrometer's software writes."""
_DIVIDED_BY_ZERO = re.compile(
    r"(?<![^\s;])[-+]?(inf(inity)?|[∞\ufffd?]|1[.,]#\w+|nan(\(ind\))?)(?![^\s;])", re.IGNORECASE
)


def start_of_padded_text(evidence: Evidence) -> str:
    """Give how a text begins, although some software pads the fields of its header with zero bytes."""
    return evidence.text or ("" if evidence.signature else decode(evidence.start[:LONGEST_HEADER]).replace("\0", ""))


def padded_text(path: Path) -> str:
    """Read such a text whole. Zero bytes further down are damage, and stay to be refused."""
    if Evidence(path).text or path.stat().st_size > LARGEST_TEXT_FILE:
        return read_text(path)
    text = decode(path.read_bytes())
    return text[:LONGEST_HEADER].replace("\0", "") + text[LONGEST_HEADER:]


def role_of(heading: str) -> Role:
    """Tell counts of the dark, the reference and the sample from what the software made of them."""
    word = re.sub(r"[(\[].*|counts|spectrum|data|#\d+|[\W_]", "", heading.lower())
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, word)), "result")


def table_from(text: str, start: int, name: str) -> Table:
    """Split the lines from `start` on, which keep their numbers. Instruments never mark thousands."""
    body = _DIVIDED_BY_ZERO.sub("nan", text[start:])
    if "." not in body and re.search(r"\d *[;\t]", body):
        body = body.replace(",", ".")
    return parse_table("\n" * text.count("\n", 0, start) + body if body.strip() else "", name)


def columns_in(table: Table, rows_above: int = 0) -> Floats:
    """Give (columns, rows) numbers. Pixels with no wavelength, which a detector leaves unused, are dropped."""
    rows = table.rows[rows_above:]
    if len(rows) < 2:
        raise InputError(f"{table.name} has no rows of numbers. Is it cut short?")
    widths = [max(at + 1 for at, cell in enumerate(row.cells) if cell) for row in rows]
    for row, width in zip(rows, widths, strict=True):
        if width != widths[0] or width < 2:
            raise InputError(
                f"In {table.name}, line {row.line} does not have a wavelength and as many values as the other rows. "
                "The file is cut short or damaged: export it again."
            )
    grid = np.array([table.numbers(row, range(widths[0])) for row in rows])
    if (is_used := grid[:, 0] != 0).sum() < 2 or (grid[:, 0] < 0).any():
        raise InputError(f"The first column of {table.name} is not wavelengths. Export it against wavelength.")
    return np.asarray(grid[is_used].T)


def doubts_of_ending(text: str) -> list[Notice]:
    """Doubt a text whose last line is unfinished, and has fewer decimals than those above it."""
    lines = text.rsplit("\n", ROWS_COMPARED + 1)[1:]
    decimals = [len(found[1] or "") for line in lines if (found := re.search(r"\d(?:[.,]([-+\deE]*))?$", line[-40:]))]
    is_unfinished = len(decimals) > 1 and re.search(r"[\d.,]$", lines[-1][-1:])
    return [CUT_SHORT] * bool(is_unfinished and decimals[-1] < min(decimals[:-1]))


def are_of_counts(headings: Sequence[str]) -> bool:
    """Tell whether a table's headings are of a white reference and a sample, and of no other spectrum."""
    roles = [role_of(each) for each in headings if not _BESIDE_COUNTS.search(each)]
    return roles.count("reference") == 1 and "sample" in roles and "result" not in roles


def without_counts(spectra: Spectra, name: str) -> Spectra:
    """Make reflectance of a table's columns of dark, reference and sample counts. Any other table stays as it is."""
    if len(spectra.names) > MOST_COLUMNS_OF_COUNTS or not are_of_counts(spectra.names):
        return spectra
    roles = list(map(role_of, spectra.names))
    by_role = dict(zip(roles, spectra.values, strict=True))
    if level_of(by_role["reference"]) <= BRIGHTEST_PERCENT:
        return spectra  # a library, with a white material
    places = [at for at, role in enumerate(roles) if role == "sample"]
    names = tuple(spectra.names[at] for at in places) if places[1:] else (name_of(Path(name)),)
    values = ratio(spectra.values[places] - (dark := by_role.get("dark", 0.0)), by_role["reference"] - dark)
    told = note("Its columns of dark, reference and sample counts are no spectra, and give only their ratio.")
    return replace(spectra, names=names, values=values, attributes={}, notices=(*spectra.notices, told))


def from_headed_columns(headings: Sequence[str], columns: Floats, said: str, name: str) -> Measured:
    """Make one spectrum of the columns beside the wavelengths. `said` is any other hint of what was measured."""
    roles = list(map(role_of, headings))
    if len(roles) != len(columns):
        raise InputError(f"{name} has {len(roles)} headings for {len(columns)} columns of values. Export it again.")
    # Where the software adds several columns, the one that it compared with the white is wanted.
    ranked = sorted(range(len(roles)), key=lambda at: (bool(re.search("(?i)%|refl|trans", headings[at])), at))
    places = {roles[at]: at for at in ranked}
    heading = headings[places["result"]] if "result" in places else ""
    return from_roles({role: columns[at] for role, at in places.items()}, f"{heading} {said}")


def from_roles(columns: Mapping[Role, Floats], said: str) -> Measured:
    """Take the software's result if it is percent or absorbance, or else (sample − dark) / (reference − dark)."""
    result, sample, dark = columns.get("result"), columns.get("sample"), columns.get("dark", 0.0)
    own = None
    if result is not None and (sample is None or np.nan_to_num(result).any()):
        own = in_percent(result, said)
        is_percent = "%" in said or (level_of(result) > BRIGHTEST_FRACTION and NO_REFERENCE not in own[1])
        if is_percent or ABSORBANCE in own[1]:
            return own
    with np.errstate(all="ignore"):
        if sample is not None and np.mean((white := columns.get("reference", np.zeros(1))) > np.maximum(dark, 0)) > 0.5:
            return ratio(sample - dark, white - dark), []
        return own or (next(iter(columns.values())) if sample is None else sample - dark, [NO_REFERENCE])


def in_percent(values: Floats, said: str) -> Measured:
    """Read values from software that writes percent, absorbance or counts, and never fractions."""
    said, level = said.lower(), level_of(values)
    if "%" not in said:
        if level > BRIGHTEST_PERCENT or re.search(r"scope|counts|rradian|watt", said):
            return values, [NO_REFERENCE]
        if "absorb" in said and level <= HIGHEST_ABSORBANCE:
            return values, [ABSORBANCE]
    if re.search(r"%|reflec|transm", said):
        dark = doubt("It is taken as percent, but then stays below 1%. Was it turned into fractions already?")
        return values / 100, [TRANSMITTANCE] * ("transm" in said and "reflec" not in said) + [dark] * (level <= 1)
    if level <= BRIGHTEST_FRACTION:
        unsure = (
            "It does not say what was measured, and its values are small for percent, so they stay as they are. They "
            "may be absorbance. If they are percent, put 'reflection' in the file's name."
        )
        return values, [doubt(unsure)]
    return values / 100, [note("It does not say what was measured. Its values are taken as reflectance in percent.")]


def as_fractions(values: Floats, unit: str) -> Measured:
    """Read values that may be on any scale, by their `unit`, which is empty if the file states none."""
    said, level = unit.lower().strip(), level_of(values)
    if re.search(r"absorb|^a(bs)?$|log ?\(?1/[rt]", said):
        return values, [ABSORBANCE]
    is_ratio = bool(re.search(r"refle|transm|^%? ?[rt] ?%?$", said))
    if level > BRIGHTEST_PERCENT or re.search(r"counts|radian", said):
        return values, [NO_REFERENCE]
    if said and not is_ratio and not re.search(r"%|percent", said):
        return values, [doubt(f"Its values are in '{unit.strip()[:40]}', which is not reflectance.")]
    notices = [TRANSMITTANCE] * bool(re.search(r"transm|^%? ?t ?%?$", said))
    notices += [note("It does not say whether it is reflectance, transmittance or absorbance.")] * (not said)
    if re.search(r"%|percent", said):
        return values / 100, notices
    if level > (BRIGHTEST_FRACTION if is_ratio else HIGHEST_ABSORBANCE):
        return values / 100, [*notices, note("The values are too large for fractions, and are taken as percent.")]
    return values, notices


def level_of(values: Floats) -> float:
    """Give the upper quartile, which the wild noise at a detector's ends does not reach."""
    finite = values[np.isfinite(values)]
    return float(np.percentile(finite, 75, method="higher")) if len(finite) else 0.0
