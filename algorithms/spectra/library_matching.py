"""How well library spectra match a spectrum, by overall shape and by absorption features."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, unit_length
from algorithms.errors import InputError
from algorithms.spectra.continuum import continuum_removed

LEAST_COVERAGE = 0.8
FEWEST_BANDS = 4


@dataclass(frozen=True, eq=False)
class Scores:
    """One of each for every library spectrum, and NaN for one that covers too few of the bands."""

    angles: Floats
    """In radians: smaller is better."""
    fits: Floats
    """The correlation of the continuum-removed spectra: 1 is best."""


class Matcher:
    """A library made ready for the (N, bands) spectra that it will be asked about, which share `usable` bands."""

    def __init__(self, library: Floats, axis: Floats, usable: np.ndarray) -> None:
        covered = np.isfinite(library[:, usable]).mean(axis=0) >= 0.5 * np.isfinite(library).any(axis=1).mean()
        self.bands = np.flatnonzero(usable)[covered & np.isfinite(library[:, usable]).any(axis=0)]
        if len(self.bands) < FEWEST_BANDS:
            raise InputError(f"The library shares only {len(self.bands)} bands with the spectrum, too few to match.")
        self.bands = self.bands[np.argsort(axis[self.bands], kind="stable")]
        self._axis = axis[self.bands]
        filled = np.array([self._bridged(spectrum) for spectrum in library[:, self.bands]])
        self._shapes, self._features = unit_length(filled), self._features_of(filled)

    def score(self, spectrum: Floats) -> Scores:
        target = spectrum[None, self.bands]
        angles = np.arccos(np.clip(self._shapes @ unit_length(target)[0], -1, 1))
        return Scores(angles, np.where(np.isnan(angles), np.nan, self._features @ self._features_of(target)[0]))

    def _bridged(self, spectrum: Floats) -> Floats:
        known = np.isfinite(spectrum)
        if known.mean() < LEAST_COVERAGE:
            return np.full(len(spectrum), np.nan)
        return np.where(known, spectrum, np.interp(self._axis, self._axis[known], spectrum[known]))

    def _features_of(self, spectra: Floats) -> Floats:
        removed = np.nan_to_num(continuum_removed(spectra, self._axis), nan=1)
        return unit_length((removed - removed.mean(axis=1, keepdims=True)).round(12))
