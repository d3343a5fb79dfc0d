"""How probable a long-wave spectrum is as the radiance of real ground, as an emissivity, or as neither.

Each answer is the logarithm of a probability density over the logarithms of the values, so that answers can be
compared, and a change of units does not alter them. Each model is a weighted sum of Gaussians: a typical spectrum
for one kind of surface and air, and the smooth departures from it that real ones show.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from algorithms.arrays import Floats
from algorithms.thermal.planck import USUAL_PEAK, brightness_temperature, planck

SURFACES = (
    # Share of scenes. Then, in logarithms of emissivity: the depth of the silicate trough, the deviation of other
    # features, and how far the whole may lie below the usual peak.
    (0.22, 0.0, 0.004, 0.004),  # water, leaves, paint
    (0.05, 0.0, 0.004, 0.08),  # grey bodies, such as oxidised metal
    (0.23, 0.03, 0.01, 0.01),  # soil, and mixed ground
    (0.20, 0.10, 0.015, 0.015),  # rock, concrete
    (0.10, 0.25, 0.025, 0.025),  # quartz sand, granite
    (0.15, 0.0, 0.03, 0.03),  # other minerals, plastics
    (0.05, 0.0, 0.08, 0.08),  # anything else
)
SILICATE_TROUGH = {7.7: 0.0, 8.3: 0.85, 9.2: 1.0, 9.8: 0.65, 10.5: 0.25, 12.0: 0.0}
"""The reststrahlen band's share of its full depth, by micrometres."""
AIRS = (
    (0.4, 0.0, 0.0, 0.0),
    *((0.025, depth, ozone, colder) for depth in (0.3, 0.8, 1.6) for ozone in (0, 1) for colder in (-10, 8, 20, 40)),
)
"""Share of scenes, multiple of a clear sky's optical depth, whether the sensor is above the ozone, and the kelvins
by which the air is colder than the ground."""
CLEAR_SKY = {7.0: 3.0, 7.6: 2.5, 8.0: 0.7, 8.4: 0.3, 9.0: 0.13, 12.0: 0.2, 13.0: 0.5, 13.7: 1.5, 15.0: 3.0}
OZONE = {9.25: 0.0, 9.5: 0.65, 9.75: 0.5, 10.05: 0.0}
"""Rough optical depths by micrometres. Water vapour absorbs below 8, and carbon dioxide beyond 13."""
OZONE_OF_AIR_KELVIN = 0.82
"""The stratosphere's temperature, as a share of the lower air's."""
WARMEST_AIR_KELVIN = 310.0
"""The air stays cool in front of a furnace."""
HOTTEST_LAND_KELVIN, HOT_AND_DISTANT_SHARE = 350.0, 0.1
"""A picture that is mostly hotter than land is seldom taken through much air."""
FEATURE_WIDTH_UM = 0.5
CALIBRATION_ERROR = 0.0015
"""Of a band's value, apart from its neighbours'."""
RELATIVE_DEVIATION = 0.3
"""Of a trough, or of the air's effect, as a share of its typical size."""


def as_radiance(
    radiance: Floats, noise: Floats, wavelengths_nm: Floats, kelvin_density: Callable[[Floats], Floats]
) -> tuple[float, float]:
    """Return the log density of (bands,) radiance in W/(m² sr µm), and the likeliest temperature in kelvin.

    `noise` is each value's relative error. `kelvin_density` says how common each temperature is, per kelvin.
    """
    microns = wavelengths_nm / 1000
    surface_share, trough, deviation, dimming, air_share, depth, ozone, colder = np.array(
        [(*surface, *air) for surface, air in product(SURFACES, AIRS)]
    ).T
    log_emissivity, surface_covariance = _surfaces(microns, trough, deviation, dimming)
    low, high = np.exp(-np.outer(depth, _at(microns, CLEAR_SKY))), np.exp(-np.outer(depth * ozone, _at(microns, OZONE)))

    def emitted(kelvin: Floats) -> Floats:
        return np.exp(log_emissivity) * planck(wavelengths_nm, kelvin)

    def seen(kelvin: Floats) -> Floats:
        air = np.minimum(kelvin, WARMEST_AIR_KELVIN) - colder
        below = low * emitted(kelvin) + (1 - low) * planck(wavelengths_nm, air)
        return np.log(high * below + (1 - high) * planck(wavelengths_nm, OZONE_OF_AIR_KELVIN * air))

    kelvin = np.full(len(trough), np.median(brightness_temperature(radiance, wavelengths_nm)))
    for _ in range(3):  # Gauss-Newton, on the logarithm of the temperature
        expected = seen(kelvin)
        slope = (seen(kelvin * 1.001) - expected) / 0.001
        by_air = RELATIVE_DEVIATION * (expected - np.log(emitted(kelvin)))
        covariance = surface_covariance + _smooth(by_air, microns, FEATURE_WIDTH_UM) + _rough(noise, by_air / 3)
        weights = np.linalg.solve(covariance, slope[..., None])[..., 0]
        misfit, precision = np.log(radiance) - expected, np.sum(weights * slope, axis=1)
        step = np.sum(weights * misfit, axis=1) / precision
        kelvin = kelvin * np.exp(step.clip(-0.3, 0.3))
    fit = _log_normal(misfit - step.clip(-0.3, 0.3)[:, None] * slope, covariance)
    air_share = air_share * np.where((kelvin > HOTTEST_LAND_KELVIN) & (depth > 0.5), HOT_AND_DISTANT_SHARE, 1)
    # Laplace's approximation of the integral over temperature.
    with np.errstate(divide="ignore"):
        fit += np.log(surface_share * air_share * kelvin_density(kelvin) * kelvin * np.sqrt(2 * np.pi / precision))
    return float(np.logaddexp.reduce(fit)), float(kelvin[fit.argmax()])


def as_emissivity(values: Floats, noise: Floats, wavelengths_nm: Floats) -> float:
    """Return the log density of (bands,) emissivity from 0 to 1, whose relative errors are `noise`."""
    share, trough, deviation, dimming = np.array(SURFACES).T
    expected, covariance = _surfaces(wavelengths_nm / 1000, trough, deviation, dimming)
    return float(
        np.logaddexp.reduce(np.log(share) + _log_normal(np.log(values) - expected, covariance + _rough(noise)))
    )


def as_anything(values: Floats, noise: Floats, wavelengths_nm: Floats) -> float:
    """Return the log density of (bands,) values of any size, slope and curvature, such as a detector's counts."""
    microns = wavelengths_nm / 1000
    sizes = np.ones((1, len(values)))
    covariance = 8.0**2 + _smooth(sizes, microns, 4.0) + _smooth(0.08 * sizes, microns, FEATURE_WIDTH_UM)
    return float(_log_normal(np.log(values)[None], covariance + _rough(noise, 0.02 * sizes))[0])


def _surfaces(microns: Floats, trough: Floats, deviation: Floats, dimming: Floats) -> tuple[Floats, Floats]:
    """Return the (kinds, bands) log emissivity of each kind of surface, and its covariance."""
    dip = np.outer(trough, _at(microns, SILICATE_TROUGH))
    elsewhere = np.broadcast_to(deviation[:, None], dip.shape)
    covariance = (
        (0.015 + dimming[:, None, None]) ** 2  # of the level
        + _smooth(elsewhere, microns, 4 * FEATURE_WIDTH_UM)
        + _smooth(elsewhere + RELATIVE_DEVIATION * dip, microns, FEATURE_WIDTH_UM)
        + _rough(np.zeros(1), elsewhere / 10 + RELATIVE_DEVIATION * dip / 3)
    )
    return np.log(USUAL_PEAK) - dimming[:, None] - dip, covariance


def _at(microns: Floats, table: dict[float, float]) -> Floats:
    return np.interp(microns, list(table), list(table.values()))


def _smooth(sizes: Floats, microns: Floats, width: float) -> Floats:
    """Return the covariance of features of that width, whose deviations are the (kinds, bands) `sizes`."""
    return sizes[:, :, None] * sizes[:, None, :] * np.exp(-((np.subtract.outer(microns, microns) / width) ** 2) / 2)


def _rough(noise: Floats, sizes: Floats | float = 0.0) -> Floats:
    """Return the covariance of errors that each band has on its own."""
    variances = noise**2 + sizes**2 + CALIBRATION_ERROR**2
    return variances[..., None] * np.eye(variances.shape[-1])


def _log_normal(misfit: Floats, covariance: Floats) -> Floats:
    distance = np.sum(misfit * np.linalg.solve(covariance, misfit[..., None])[..., 0], axis=1)
    return -(distance + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2
