"""Rough reflectance from a few bands of counts or radiance, close enough to tell water, plants and ground apart.

Nothing there fixes its haze or its bands' gains. So it is corrected in two ways, and a name must hold in both.
"""

from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.thermal.planck import planck

DARKEST_PERCENTILE, DARKEST_REFLECTANCE = 0.5, 0.02
"""The darkest pixels of a band, and what they are taken to reflect."""
LAND_PERCENTILE, LAND_REFLECTANCE, LAND_NM = 90, 0.35, 850
"""Plants and soil are about equally bright in the near infrared, so that band sets the scale."""
LEAST_CONTRAST = 1.5
"""Land over the darkest pixels, in that band. A scene with less is of one surface, which would pass for several."""
BRIGHTEST_PERCENTILE = 99
BRIGHTEST_LAND = ((480, 560, 660, 850, 1650, 2200), (0.5, 0.6, 0.75, 1.0, 1.0, 0.85))
"""Wavelengths in nm, and the brightest land in each band of a mixed scene, as a share of that in the near infrared."""
MOST_GAIN_RATIO = 1.5
"""How far a band's gain is let differ from the near infrared's. Sensors' bands are built to saturate together."""
SUN_KELVIN = 5800.0


class Correction(NamedTuple):
    """Turns values into rough reflectance, band by band."""

    dark: tuple[float, ...]
    white: tuple[float, ...]
    """What a reflectance of 1 adds to `dark`."""

    def apply(self, spectrum: Floats) -> Floats:
        return np.maximum(spectrum - np.array(self.dark), 0) / np.array(self.white) + DARKEST_REFLECTANCE


def corrections_for(pixels: Floats, wavelengths_nm: Floats) -> tuple[Correction, ...]:
    """Return two corrections for a scene's (N, bands) pixels: with even gains, and with gains from its brightest land.

    A band of NaN stays NaN. There are none for a scene whose near infrared hardly varies.
    """
    darkest, land, brightest = np.percentile(
        pixels, (DARKEST_PERCENTILE, LAND_PERCENTILE, BRIGHTEST_PERCENTILE), axis=0
    )
    infrared = np.nanargmin(np.where(np.isnan(land), np.nan, np.abs(wavelengths_nm - LAND_NM)))
    if not land[infrared] > LEAST_CONTRAST * max(darkest[infrared], 0):
        return ()
    usual = np.interp(wavelengths_nm, *BRIGHTEST_LAND)

    def relative(gains: Floats) -> Floats:
        return np.maximum(gains / gains[infrared], 1e-6)

    # Counts follow reflectance, and radiance follows the sun too.
    light = min(
        (np.ones(len(usual)), relative(planck(wavelengths_nm, np.array(SUN_KELVIN)).ravel())),
        key=lambda each: np.nansum(np.log(relative((brightest - darkest) / usual) / each) ** 2),
    )
    # Haze weakens with wavelength. Where the darkest value rises instead, the scene has nothing dark in that band.
    order, dark = np.argsort(wavelengths_nm), np.empty(len(light))
    dark[order] = np.fmin.accumulate((darkest / light)[order]) * light[order]
    dark[np.isnan(land)] = np.nan
    # What the darkest pixels then keep in the near infrared may be in every band. Else dark soil would look green.
    less_dark = np.maximum(dark - (darkest - dark)[infrared] * light, dark / 2)
    gains = relative((brightest - less_dark) / usual / light).clip(1 / MOST_GAIN_RATIO, MOST_GAIN_RATIO)
    return tuple(
        Correction(tuple(haze.tolist()), tuple(((land - haze)[infrared] / LAND_REFLECTANCE * each).tolist()))
        for haze, each in ((dark, light), (less_dark, light * gains))
    )
