"""Bruker's data point tables: columns with no header, of which the first is usually wavenumbers."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.spectra.measurements import as_fractions, columns_in, doubts_of_ending, table_from
from app.formats.spectra.spectrometers import spectra_of_file
from app.formats.spectra.two_columns import two_columns_in
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import LARGEST_IN_MICROMETRES
from app.model.notice import Notice, doubt, note
from app.model.spectra import Spectra

LONGEST_SCAN_NM, SHORTEST_THERMAL_NM = 3400, 7000
"""UV-visible-NIR spectrometers stop by 3,300 nm, and thermal ones start beyond 7,000. Wavenumbers lie between."""
STEP_TOLERANCE = 0.02
_ROW_OF_NUMBERS = re.compile(r"\d[-+\d.,;eE \t]*\n")
_COMMENT = re.compile(r"^[#;].*", re.MULTILINE)


def is_data_point_table(evidence: Evidence) -> bool:
    """Whether it is a `.dpt` with no header, or another such table that has the range and steps of wavenumbers."""
    # A comment that names the unit is a header, too.
    if re.search(r"(?im)^[#;].*(wavelength|\bnm\b)", evidence.text):
        return False
    if evidence.suffix == ".dpt":
        return _ROW_OF_NUMBERS.match(_COMMENT.sub("", evidence.text).lstrip()) is not None
    if evidence.seems_to_be != "text" or (found := two_columns_in(evidence.text)) is None or found.heading:
        return False
    lowest, is_falling = found.axis.min(), found.axis[0] > found.axis[-1]
    # An interferometer's steps follow from its laser, and are no round number.
    is_mid_infrared = 0 < lowest < LONGEST_SCAN_NM / 4 and not _is_round(found.axis[1] - found.axis[0])
    if found.axis.max() > LONGEST_SCAN_NM and lowest < SHORTEST_THERMAL_NM and (is_falling or is_mid_infrared):
        with suppress(InputError):
            whole_lines = _COMMENT.sub("", evidence.text).rpartition("\n")[0]
            return _is_even(columns_in(table_from(whole_lines, 0, ""))[0])
    return False


def read_data_point_table(path: Path) -> Spectra:
    text = _COMMENT.sub("", read_text(path))
    columns = columns_in(table_from(text, 0, path.name))
    if (columns[0][:2] == (1, 2)).all():
        raise InputError(f"{path.name} has numbers of points, as an interferogram has. Export its spectrum instead.")
    (unit, told), (values, notices) = _unit_of(columns[0]), as_fractions(columns[1:], "")
    return spectra_of_file(path, columns[0], values, [told, *notices, *doubts_of_ending(text)], unit)


def _unit_of(axis: Floats) -> tuple[str, Notice]:
    """Infer the unit, which OPUS lets the analyst change. It is in doubt unless the numbers are an interferometer's."""
    is_measured = _is_even(axis) and not _is_round(axis[0])
    if axis.max() < LARGEST_IN_MICROMETRES:
        unit, is_sure = "µm", True
    elif _is_even(1 / axis) and not _is_even(axis):
        unit, is_sure = "nm", True
    elif axis.max() > LONGEST_SCAN_NM:
        unit, is_sure = "cm⁻¹", is_measured
    else:
        unit, is_sure = "cm⁻¹" if is_measured and axis[0] > axis[-1] else "nm", False
    taken, other = ("wavenumbers in cm⁻¹", "wavelength (nm)") if unit == "cm⁻¹" else (unit, "wavenumber")
    text = f"Its first column has no unit. It runs from {axis[0]:g} to {axis[-1]:g}, so it is taken as {taken}."
    return unit, note(text) if is_sure else doubt(f"{text} If that is wrong, add a header that calls it '{other}'.")


def _is_even(axis: Floats) -> bool:
    with np.errstate(all="ignore"):
        steps = np.diff(axis)
        return bool(np.abs(steps / np.median(steps) - 1).max() < STEP_TOLERANCE)


def _is_round(number: float) -> bool:
    return bool(abs(number * 2 - np.round(number * 2)) < 1e-6)
