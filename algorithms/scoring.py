"""How close found endmembers and fractions are to a reference."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Integers, as_spectra, unit_length


def spectral_angles(first: ArrayLike, second: ArrayLike) -> Floats:
    """The (N, M) angles in radians between N and M spectra, given one a row."""
    cosines = unit_length(as_spectra(first, "spectra")) @ unit_length(as_spectra(second, "spectra")).T
    return np.arccos(np.clip(cosines, -1, 1))


@dataclass(frozen=True)
class Matching:
    partners: Integers
    """For each reference, the found endmember that stands for it."""
    angles: Floats
    """For each reference, the angle to its partner."""
    owners: Integers
    """For each found endmember, the reference that its fractions count toward."""

    @property
    def angle(self) -> float:
        return float(self.angles.mean())

    def fraction_rmse(self, found: Floats, reference: Floats) -> float:
        """Both are (pixels, endmembers). A surplus endmember's fractions go to its nearest reference."""
        merged = found @ np.eye(len(self.partners))[self.owners]
        return float(np.sqrt(np.nanmean((merged - reference) ** 2)))


def match_endmembers(found: ArrayLike, reference: ArrayLike) -> Matching:
    """Pair them one to one with the least total angle. One left without a partner takes its nearest."""
    from scipy.optimize import linear_sum_assignment

    angles = spectral_angles(reference, found)
    partners, owners = angles.argmin(axis=1), angles.argmin(axis=0)
    references, matched = linear_sum_assignment(angles)
    partners[references], owners[matched] = matched, references
    return Matching(partners, angles[np.arange(len(angles)), partners], owners)
