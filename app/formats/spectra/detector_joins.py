"""Finds ASD's spectra in whatever file they come, and corrects the steps between its detectors."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from algorithms.spectra.detector_steps import without_steps
from app.model.notice import note
from app.model.spectra import Spectra

USUAL_JOINS_NM = ((1000.0,), (1800.0, 1830.0))
POSSIBLE_JOINS_NM = ((900, 1100), (1700, 1900))
_STATED_JOIN = re.compile(r"Join between \w+ and \w+ was (\d+)")


def joins_in(text: str) -> list[float]:
    """The joins, in nm, that the header of one of ASD's text exports states."""
    return [float(each) for each in _STATED_JOIN.findall(text)]


def is_on_asd_grid(spectra: Spectra) -> bool:
    """Whether it has a value each nanometre across the first join, and goes on beyond the second."""
    if (nm := spectra.wavelengths_nm) is None or not (np.diff(nm) > 0).all():
        return False
    across = nm[(nm > 989.5) & (nm < 1010.5)]
    return bool(nm[-1] > POSSIBLE_JOINS_NM[1][1] and len(across) == 21 and np.allclose(across, np.arange(990, 1011)))


def with_joins_mended(spectra: Spectra, stated_nm: Sequence[float] = ()) -> Spectra:
    """Correct any steps at ASD's joins, with a note. A join that is not among `stated_nm` is at its usual place."""
    if spectra.wavelengths_nm is None:
        return spectra
    joins = [
        sorted({nm for nm in stated_nm if low < nm < high}) or usual
        for usual, (low, high) in zip(USUAL_JOINS_NM, POSSIBLE_JOINS_NM, strict=True)
    ]
    return with_steps_noted(spectra, without_steps(spectra.values, spectra.wavelengths_nm, joins))


def with_steps_noted(spectra: Spectra, corrected: Floats) -> Spectra:
    """Give spectra their `corrected` values, with a note if any differ."""
    changed = int(np.sum(((corrected != spectra.values) & np.isfinite(corrected)).any(axis=1)))
    if not changed:
        return spectra
    which = f" in {changed:,} of the {len(corrected):,} spectra" * (len(corrected) > 1)
    text = f"Steps between the spectrometer's detectors are corrected{which}, by scaling the outer ones to the middle."
    return replace(spectra, values=corrected, notices=(*spectra.notices, note(text)))
