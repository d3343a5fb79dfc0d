"""Planck's law, and temperature and emissivity from radiance. Radiance is in W/(m² sr µm)."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, has_data

FIRST_CONSTANT, SECOND_CONSTANT = 1.191042972e8, 14387.76877
USUAL_PEAK = 0.97


def planck(wavelengths_nm: ArrayLike, kelvin: ArrayLike) -> Floats:
    """Wavelengths make the last axis."""
    return radiance_at(np.expand_dims(kelvin, -1), wavelengths_nm)


def radiance_at(kelvin: Floats, wavelengths_nm: ArrayLike) -> Floats:
    """Of (..., bands) brightness temperatures. It is 0 where they are not positive."""
    micrometres = np.divide(wavelengths_nm, 1000)
    with np.errstate(divide="ignore", over="ignore"):
        return FIRST_CONSTANT / micrometres**5 / np.expm1(SECOND_CONSTANT / micrometres / np.maximum(kelvin, 0))


def brightness_temperature(radiance: Floats, wavelengths_nm: ArrayLike) -> Floats:
    """In kelvin. It is 0 where the radiance is not positive."""
    micrometres = np.divide(wavelengths_nm, 1000)
    with np.errstate(divide="ignore", over="ignore"):
        return SECOND_CONSTANT / micrometres / np.log1p(FIRST_CONSTANT / micrometres**5 / np.maximum(radiance, 0))


def separate_emissivity(
    radiance: ArrayLike, wavelengths_nm: ArrayLike, *, peak_emissivity: float = USUAL_PEAK
) -> tuple[Floats, Floats]:
    """The (..., bands) emissivity and (...) kelvin of surface-leaving `radiance` in W/(m² sr µm).

    By emissivity normalisation (Kealy and Hook): each spectrum's largest emissivity is taken to be
    `peak_emissivity`. A pixel that holds NaN, or no positive value, gives NaN.
    """
    values = np.asarray(radiance)
    kelvin = brightness_temperature(values / peak_emissivity, wavelengths_nm).max(axis=-1)
    kelvin = np.where((kelvin > 0) & has_data(values), kelvin, np.nan)
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return values / planck(wavelengths_nm, kelvin), kelvin


def separate_in_single_precision(radiance: Floats, wavelengths_nm: Floats, peak_emissivity: float) -> Floats:
    """As `separate_emissivity`, for whole scenes. (bands, N) float32 `radiance` becomes the emissivity."""
    from algorithms.thermal.emissivity_kernel import separate

    micrometres, kelvin = wavelengths_nm / 1000, np.empty(radiance.shape[1], np.float32)
    first, second = FIRST_CONSTANT / micrometres**5, SECOND_CONSTANT / micrometres
    separate(radiance, first.astype(np.float32), second.astype(np.float32), float(peak_emissivity), kelvin)
    return kelvin
