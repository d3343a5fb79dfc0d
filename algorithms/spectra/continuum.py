"""Continuum removal, which leaves a spectrum's absorptions."""

import numpy as np

from algorithms.arrays import Floats


def continuum_removed(spectra: Floats, axis: Floats) -> Floats:
    """Each of (N, bands) spectra divided by its upper convex hull. NaN stays NaN, and `axis` need not be sorted."""
    from spectral.algorithms.continuum import continuum_points

    order = np.unique(axis, return_index=True)[1]
    removed = np.full(spectra.shape, np.nan)
    for spectrum, result in zip(spectra, removed, strict=True):
        known = order[np.isfinite(spectrum[order])]
        if len(known) > 1:
            hull = np.interp(axis, *continuum_points(spectrum[known], axis[known]))
            np.divide(spectrum, hull, out=result, where=hull > 0)
    return removed
