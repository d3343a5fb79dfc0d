"""The shadow ratio R: what is left of a surface's apparent reflectance in full shade."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats
from algorithms.errors import InputError

USUAL_ZENITH, USUAL_HAZE = 56.0, 0.2


def modelled_ratio(wavelengths_nm: Floats, zenith: float = USUAL_ZENITH, haze: float = USUAL_HAZE) -> Floats:
    """Diffuse over global irradiance by SPECTRL2 (Bird and Riordan 1984), and NaN beyond its 300 to 4000 nm.

    `zenith` is the sun's angle from overhead in degrees, and `haze` the aerosol optical depth at 500 nm.
    """
    return np.interp(wavelengths_nm, *_spectrl2(zenith, haze), left=np.nan, right=np.nan)


@lru_cache(8)
def _spectrl2(zenith: float, haze: float) -> tuple[Floats, Floats]:
    from pvlib.atmosphere import get_relative_airmass
    from pvlib.spectrum import spectrl2

    light = spectrl2(zenith, zenith, 0, 0.2, 101_325, get_relative_airmass(zenith), 1.4, 0.31, haze, dayofyear=172)
    diffuse, whole = light["dhi"].ravel(), light["poa_global"].ravel()
    return light["wavelength"][whole > 0], diffuse[whole > 0] / whole[whole > 0]


def ratio_from_terms(direct: Floats, total: Floats, albedo: Floats | float, mean_reflectance: Floats | float) -> Floats:
    """Equation 4 of Adler-Golden and others, from its D, A, S and ρₐ."""
    return 1 - direct * (1 - albedo * mean_reflectance) / np.where(total > 0, total, np.nan)


def checked_ratio(shadow_ratio: ArrayLike | None, bands: int) -> Floats:
    ratio = np.asarray(np.nan if shadow_ratio is None else shadow_ratio, np.float64)
    if ratio.shape != (bands,) or not np.isfinite(ratio).all():
        raise InputError(f"This needs a shadow ratio, with a value for each of the {bands} bands.")
    return ratio
