"""Random thermal scenes in every unit, made from library emissivities and a MODTRAN atmosphere."""

from functools import cache

import numpy as np

from algorithms.thermal.planck import brightness_temperature, planck
from algorithms.thermal.units import EMISSIVITY, KELVIN, UNITS, cube_readings, unit_factors
from app.formats.spectra.atmosphere import read_atmosphere
from tests.support.real_data import emissivities, real

SENSORS = {
    "8 to 12 µm": np.linspace(8000, 12_000, 64),
    "7.6 to 12 µm": np.linspace(7600, 12_000, 128),
    "ASTER's five bands": np.array([8300.0, 8650, 9100, 10_600, 11_300]),
    "8 to 9.5 µm": np.linspace(8000, 9500, 20),
    "10 to 12 µm": np.linspace(10_000, 12_000, 12),
    "Two bands": np.array([10_900.0, 12_000]),
    "One band": np.array([10_900.0]),
}
PIXELS = 200


@cache
def _library_and_air(sensor):
    nm, air = SENSORS[sensor], read_atmosphere(str(real("lwir/H2OSTR-1.5000_O3STR-0.0750.chn")))
    fine = np.linspace(7500, 12_100, 231)
    library = np.array([np.interp(nm, fine, each) for each in emissivities(fine).values()])
    order = np.argsort(air.wavelengths_nm)
    return library, *(np.interp(nm, air.wavelengths_nm[order], each[order]) for each in air.values)


def drawn(random, sensor, coldest, hottest):
    """Return (N, bands) values and their units. Half are seen through air, and a fifth have a hot spot."""
    nm, (library, through, glow) = SENSORS[sensor], _library_and_air(sensor)
    typical = np.exp(random.uniform(np.log(coldest), np.log(hottest)))
    kelvin = typical * random.normal(1, random.choice([0.002, 0.01, 0.03]), PIXELS)
    kelvin[: 6 * (random.random() < 0.2)] = random.uniform(500, 1200)
    count = random.integers(1, 5)
    emissivity = random.dirichlet([0.3] * count, PIXELS) @ random.permutation(library)[:count]
    radiance = emissivity * planck(nm, kelvin)
    if random.random() < 0.5:
        # The model's air is that of a summer's day. Over colder ground it is colder too.
        air = brightness_temperature(glow / (1 - through), nm) * min(1, typical / 295)
        passed = through ** random.uniform(0.1, 1.3)
        radiance = passed * radiance + (1 - passed) * planck(nm[:, None], air)[:, 0]
    noise = random.normal(1, random.choice([0.001, 0.005, 0.02]), radiance.shape)
    units = str(random.choice([*UNITS, EMISSIVITY, KELVIN]))
    if units == EMISSIVITY:
        return emissivity * noise * random.choice([1, 100, 1000, 10_000]), units
    radiance *= noise
    return brightness_temperature(radiance, nm) if units == KELVIN else radiance / unit_factors(units, nm), units


def outcome(random, sensor, coldest, hottest):
    """Return whether one draw is read `right` or `wrong`, or is `asked` about. A refusal counts as asking."""
    values, units = drawn(random, sensor, coldest, hottest)
    readings = cube_readings(values, SENSORS[sensor])
    return "asked" if len(readings) != 1 else "right" if readings[0].units == units else "wrong"
