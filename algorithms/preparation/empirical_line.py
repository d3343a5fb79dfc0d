"""A straight line, in each band, from a scene's values to the known reflectance of panels in it."""

import numpy as np

from algorithms.arrays import Floats

LEAST_CONTRAST = 0.005
"""Panels that differ by less in a band cannot give a slope there."""


def empirical_line(measured: Floats, known: Floats) -> tuple[Floats, Floats]:
    """The gain and offset of reflectance = gain × value + offset, from (panels, ...) of each. NaN is left out.

    The values are regressed on the reflectances, since the noise is theirs. One panel gives a line through zero.
    """
    measured, known = np.broadcast_arrays(measured, known)
    usable = np.isfinite(measured) & np.isfinite(known)
    with np.errstate(all="ignore"):
        if len(measured) == 1:
            return np.where(measured[0] > 0, known[0] / measured[0], np.nan), np.zeros(measured.shape[1:])
        value, reflectance = (np.where(usable, each, 0).sum(axis=0) / usable.sum(axis=0) for each in (measured, known))
        across, along = np.where(usable, measured - value, 0), np.where(usable, known - reflectance, 0)
        gain = np.sum(along**2, axis=0) / np.sum(along * across, axis=0)
        gain = np.where((np.ptp(along, axis=0) >= LEAST_CONTRAST) & np.isfinite(gain), gain, np.nan)
        return gain, reflectance - gain * value
