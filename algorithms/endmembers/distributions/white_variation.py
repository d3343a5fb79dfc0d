"""How much each endmember varies, where every band varies on its own."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.noise import fit_variances
from algorithms.unmixing.linear import Unmixer


def band_deviations(spectra: Floats, means: Floats) -> Floats:
    """(count, bands). Each endmember's variance is fitted over all bands, and then shared out among them."""
    unmixer = Unmixer(means)
    unmixed = unmixer(spectra)
    squares, shares = (spectra - unmixer.mixture(unmixed)) ** 2, unmixed.fractions**2
    # The fractions absorb whatever varies along the face of the simplex that a pixel lies on.
    freedom = spectra.shape[1] - np.count_nonzero(unmixed.fractions, axis=1) + 1
    telling = freedom > 0
    if not squares[telling].any():
        return np.zeros(means.shape)
    squares, shares = squares[telling], shares[telling]
    variances = fit_variances(shares, squares.sum(axis=1) / freedom[telling])
    return np.sqrt(variances[:, None] * band_profiles(squares, shares * variances))


def band_profiles(squares: Floats, credit: Floats) -> Floats:
    """(count, bands), each of mean 1, from (N, bands) squared misfits and the variance that each endmember gave."""
    expected = np.maximum(credit.sum(axis=1, keepdims=True), 1e-6 * credit.max() or 1)
    # A pixel far beyond what is expected of it counts only for its shape, so that one glitch leaves no spike.
    profiles = ((credit / expected) ** 2).T @ (squares / np.maximum(expected, squares.mean(axis=1, keepdims=True)))
    levels = profiles.mean(axis=1, keepdims=True)
    return profiles / np.where(levels > 0, levels, 1)
