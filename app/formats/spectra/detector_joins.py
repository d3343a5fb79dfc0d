"""Finds ASD's spectra in whatever file they come, and corrects the steps between its detectors."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from algorithms.spectra.detector_steps import lone_jumps, without_steps
from app.model.notice import note
from app.model.spectra import Spectra

USUAL_JOINS_NM = ((1000.0,), (1800.0, 1830.0))
UNSTATED_JOINS_NM = ((950, 1050), (1740, 1810))
"""Where other joins are sought. Beyond 1810 nm, water vapour makes field spectra too noisy for that."""
POSSIBLE_JOINS_NM = ((900, 1100), (1700, 1900))
_STATED_JOIN = re.compile(r"Join between \w+ and \w+ was (\d+)")


def joins_in(text: str) -> list[float]:
    """The joins, in nm, that the header of one of ASD's text exports states."""
    return [float(each) for each in _STATED_JOIN.findall(text)]


def is_on_asd_grid(spectra: Spectra) -> bool:
    """Whether it has a value at each nanometre around the first join, and goes on well beyond it."""
    if (nm := spectra.wavelengths_nm) is None or not (np.diff(nm := np.sort(nm)) > 0).all():
        return False
    across = nm[(nm > 989.5) & (nm < 1010.5)]
    return bool(nm[-1] > POSSIBLE_JOINS_NM[0][1] and len(across) == 21 and np.allclose(across, np.arange(990, 1011)))


def with_joins_mended(spectra: Spectra, stated_nm: Sequence[float] = ()) -> Spectra:
    """Correct any steps at ASD's joins, with a note.

    A join that is not among `stated_nm` is sought at its usual place, and wherever a spectrum has a lone jump.
    """
    if spectra.wavelengths_nm is None:
        return spectra
    rising = np.argsort(spectra.wavelengths_nm)
    nm, values = spectra.wavelengths_nm[rising], spectra.values[:, rising]
    joins = [
        sorted({each for each in stated_nm if low < each < high}) or [*usual, *lone_jumps(values, nm, unstated)]
        for usual, unstated, (low, high) in zip(USUAL_JOINS_NM, UNSTATED_JOINS_NM, POSSIBLE_JOINS_NM, strict=True)
    ]
    return with_steps_noted(spectra, without_steps(values, nm, joins)[:, np.argsort(rising)])


def with_steps_noted(spectra: Spectra, corrected: Floats) -> Spectra:
    """Give spectra their `corrected` values, with a note if any differ."""
    changed = int(np.sum(((corrected != spectra.values) & np.isfinite(corrected)).any(axis=1)))
    if not changed:
        return spectra
    which = f" in {changed:,} of the {len(corrected):,} spectra" * (len(corrected) > 1)
    text = f"Steps between the spectrometer's detectors are corrected{which}, by scaling the outer ones to the middle."
    return replace(spectra, values=corrected, notices=(*spectra.notices, note(text)))
