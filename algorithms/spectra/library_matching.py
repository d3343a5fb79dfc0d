"""How well library spectra match a spectrum, by overall shape and by absorption features."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, unit_length
from algorithms.errors import InputError
from algorithms.spectra.continuum import continuum_removed
from algorithms.spectra.pair_matching import best_partners

LEAST_COVERAGE = 0.8
FEWEST_BANDS = 4


@dataclass(frozen=True, eq=False)
class Scores:
    """One of each for every library spectrum, and NaN for one that covers too few of the bands."""

    angles: Floats
    """In radians: smaller is better."""
    fits: Floats
    """The correlation of the continuum-removed spectra: 1 is best."""


@dataclass(frozen=True, eq=False)
class Mixture:
    members: tuple[int, int]
    shares: tuple[float, float]
    """The larger comes first."""
    spectrum: Floats
    """As it was fitted, on the matcher's bands."""
    angle: float
    fit: float


class Matcher:
    """A library made ready for the (N, bands) spectra that it will be asked about, which share `usable` bands."""

    def __init__(self, library: Floats, axis: Floats, usable: np.ndarray) -> None:
        covered = np.isfinite(library[:, usable]).mean(axis=0) >= 0.5 * np.isfinite(library).any(axis=1).mean()
        self.bands = np.flatnonzero(usable)[covered & np.isfinite(library[:, usable]).any(axis=0)]
        if len(self.bands) < FEWEST_BANDS:
            raise InputError(f"The library shares only {len(self.bands)} bands with the spectrum, too few to match.")
        self.bands = self.bands[np.argsort(axis[self.bands], kind="stable")]
        self._axis = axis[self.bands]
        self._filled = filled = np.array([self._bridged(spectrum) for spectrum in library[:, self.bands]])
        self._shapes, self._features = unit_length(filled), self._features_of(filled)

    def score(self, spectrum: Floats) -> Scores:
        target = spectrum[None, self.bands]
        angles = np.arccos(np.clip(self._shapes @ unit_length(target)[0], -1, 1))
        return Scores(angles, np.where(np.isnan(angles), np.nan, self._features @ self._features_of(target)[0]))

    def mixtures(self, spectrum: Floats, kinds: Integers, most: int, *, any_slope: bool) -> list[Mixture]:
        """The best first. With `any_slope`, a parabola may be added, which stands for all that is featureless.

        A spectrum whose kind is negative is passed over.
        """
        target, whole = spectrum[self.bands], np.flatnonzero(np.isfinite(self._filled).all(axis=1) & (kinds >= 0))
        free = np.vander((self._axis - self._axis.mean()) / np.ptp(self._axis), 3).T[: 3 * any_slope]
        partners, amounts, misfits = best_partners(target, self._filled[whole], kinds[whole], free)
        found: dict[tuple[int, int], Mixture] = {}
        for at in np.argsort(misfits, kind="stable")[: min(most, np.isfinite(misfits).sum())]:
            order = np.argsort(-amounts[at])
            first, second = whole[[at, partners[at]]][order].tolist()
            mixed = amounts[at, order] @ self._filled[[first, second]]
            mixed += np.linalg.lstsq(free.T, target - mixed)[0] @ free
            angle = np.arccos(np.clip(unit_length(mixed) @ unit_length(target), -1, 1))
            fit, share = np.dot(*self._features_of(np.array([mixed, target]))), amounts[at].max() / amounts[at].sum()
            found[first, second] = Mixture(
                (first, second), (float(share), float(1 - share)), mixed, float(angle), float(fit)
            )
        return list(found.values())

    def _bridged(self, spectrum: Floats) -> Floats:
        known = np.isfinite(spectrum)
        if known.mean() < LEAST_COVERAGE:
            return np.full(len(spectrum), np.nan)
        return np.where(known, spectrum, np.interp(self._axis, self._axis[known], spectrum[known]))

    def _features_of(self, spectra: Floats) -> Floats:
        removed = np.nan_to_num(continuum_removed(spectra, self._axis), nan=1)
        return unit_length((removed - removed.mean(axis=1, keepdims=True)).round(12))
