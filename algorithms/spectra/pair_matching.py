"""The pairs of library spectra whose mixture best explains a spectrum."""

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.interruption import stop_point

LEAST_SHARE = 0.05
BRIGHTEST = 1.5
"""Times the spectrum, so that no faint wiggle of a featureless sample is blown up to fit."""
ROWS_AT_ONCE = 256


def best_partners(spectrum: Floats, library: Floats, kinds: Integers, free: Floats) -> tuple[Integers, Floats, Floats]:
    """For each of (N, bands) spectra: its best partner of another kind, the (N, 2) amounts, and the squared misfit.

    The misfit is infinite where no partner leaves both a share. Any amount of the `free` curves may be added.
    """
    basis = np.linalg.qr(free.T)[0]
    target, rest = (each - each @ basis @ basis.T for each in (spectrum, library))
    along, energy = rest @ target, squared_norms(rest)
    levels = np.abs(library.mean(axis=1))
    partners, amounts, misfits = np.zeros(len(rest), np.intp), np.zeros((len(rest), 2)), np.empty(len(rest))
    for start in range(0, len(rest), ROWS_AT_ONCE):
        stop_point()
        some = slice(start, start + ROWS_AT_ONCE)
        products, own_along, own_energy = rest[some] @ rest.T, along[some, None], energy[some, None]
        determinant = own_energy * energy - products**2
        with np.errstate(divide="ignore", invalid="ignore"):
            first = (own_along * energy - products * along) / determinant
            second = (own_energy * along - products * own_along) / determinant
            is_pair = (np.minimum(first, second) > LEAST_SHARE * np.abs(first + second)) & (kinds[some, None] != kinds)
            is_pair &= determinant > 1e-9 * own_energy * energy
            light = (first * levels[some, None] + second * levels) / abs(spectrum.mean())
            is_pair &= light <= BRIGHTEST
            left = np.where(is_pair, target @ target - first * own_along - second * along, np.inf)
        # Of two pairs that fit alike, the one with the stronger features needs less light, and is the likelier.
        left = left.clip(0) * ((1 + np.nan_to_num(light).clip(0, BRIGHTEST)) ** 2 if len(free) else 1)
        partners[some] = left.argmin(axis=1)
        best = np.arange(len(left)), partners[some]
        amounts[some], misfits[some] = np.column_stack([first[best], second[best]]), left[best]
    return partners, amounts, misfits
