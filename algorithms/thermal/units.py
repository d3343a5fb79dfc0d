"""Which units a thermal cube is in, judged by the level and the shape of its typical spectrum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.thermal.likelihood import as_anything, as_emissivity, as_radiance
from algorithms.thermal.planck import brightness_temperature, planck, radiance_at

EMISSIVITY, KELVIN = "emissivity", "kelvin"
UNITS = {
    "w/m2/sr/um": ("W/(m² sr µm)", 1.0),
    "microflicks": ("µflicks", 0.01),
    "uw/cm2/sr/nm": ("µW/(cm² sr nm)", 10.0),
    "w/cm2/sr/um": ("W/(cm² sr µm)", 1e4),
    "w/m2/sr/nm": ("W/(m² sr nm)", 1e3),
    "w/m2/sr/cm-1": ("W/(m² sr cm⁻¹)", 1e4),
    "mw/m2/sr/cm-1": ("mW/(m² sr cm⁻¹)", 10.0),
}
"""Each one's label, and its size in W/(m² sr µm). For those per wavenumber, that is at 1 µm."""
POSSIBLE_KELVIN = (120.0, 2000.0)
"""From frost on Mars to a flame, with a margin."""
USUAL_KELVIN, USUAL_SPREAD_KELVIN, UNUSUAL_SHARE = 295.0, 25.0, 0.06
"""Most scenes are of ordinary ground. The rest may be of any possible temperature."""
AIR_KELVIN, AIR_SPREAD_KELVIN = 270.0, 22.0
CLEAR_ODDS, CLEAR_ODDS_IF_NARROW, WIDE_NM = 100.0, 1000.0, 2800.0
"""A reading is dropped if another is this many times as probable. A narrow range of wavelengths shows little shape,
so it needs odds that an ordinary temperature cannot give on its own."""
SHAPE_ODDS = 3.0
"""An unusual temperature alone does not drop a reading whose shape fits this many times better."""
CLEAR_AIR_NM = (7950.0, 13_200.0)
"""Outside this window a sensor may see only air, whose shape says less than the ground's."""
STATED_ODDS = 1e5
"""In favour of the units that the file states."""
COUNTS_ODDS, SCALED_ODDS = 1e-4, 0.02
"""Of raw counts, and of radiance times an undeclared power of ten, against any one unit of the list."""
EMISSIVITY_SCALES = {1: 1.0, 100: 0.2, 1000: 0.05, 10_000: 0.5}
"""What an emissivity of 1 may be stored as, and the odds of each against any one unit of radiance."""
USUAL_SPREADS, USUAL_RADIANCE_SPREAD, LEAST_SPREAD = {EMISSIVITY: 0.006, KELVIN: 0.008}, 0.03, 0.003
"""How much pixels' peaks differ, as a share. A kelvin moves radiance by 1.6%, and emissivity not at all."""
MOST_BANDS = 14
"""Narrow bands are averaged down to this many, since only the broad shape tells of the units."""


@dataclass(frozen=True)
class Reading:
    """One way to understand a thermal cube's values."""

    units: str
    """One of `UNITS`, `EMISSIVITY` or `KELVIN`."""
    kelvin: float | None = None
    """The typical temperature that it gives. Emissivity gives none."""


def unit_factors(units: str, wavelengths_nm: Floats) -> Floats:
    """Return the factor that takes each band to W/(m² sr µm)."""
    return UNITS[units][1] / (wavelengths_nm / 1000) ** (2 * units.endswith("cm-1"))


def gain_to_one(emissivity: Floats) -> float:
    """Return the power of ten that takes emissivity in percent or thousandths to the range 0 to 1."""
    return float(10 ** -np.round(np.log10(np.abs(emissivity).mean()).clip(0)))


def cube_readings(
    pixels: Floats, wavelengths_nm: Floats, *, may_be_emissivity: bool = True, stated: str | None = None
) -> list[Reading]:
    """Return the readings of (N, bands) values that cannot be ruled out, the likeliest first.

    Each unit implies a temperature, and Planck's law then implies a shape. The list is empty if none fits.
    The units that the file has `stated` are favoured, and stay in the list if any other does.
    """
    clear = (wavelengths_nm >= CLEAR_AIR_NM[0]) & (wavelengths_nm <= CLEAR_AIR_NM[1])
    if clear.any() and np.ptp(wavelengths_nm[clear]) >= WIDE_NM:
        pixels, wavelengths_nm = pixels[:, clear], wavelengths_nm[clear]
    typical = _Typical.of(pixels, wavelengths_nm)
    if typical is None:
        return []
    scores = typical.as_radiances(_ground_density)
    if POSSIBLE_KELVIN[0] < typical.values.min() and typical.values.max() < POSSIBLE_KELVIN[1]:
        scores |= typical.as_brightness_temperature()
    gain = gain_to_one(typical.values)
    if (
        may_be_emissivity
        and round(1 / gain) in EMISSIVITY_SCALES
        and (stated == EMISSIVITY or _peaks_near_one(pixels * gain))
    ):
        score = as_emissivity(typical.values * gain, typical.noise, typical.wavelengths_nm)
        scores[Reading(EMISSIVITY)] = score + np.log(EMISSIVITY_SCALES[round(1 / gain)])
    for each in scores:
        scores[each] += typical.spread_score(each.units) + np.log(STATED_ODDS) * (each.units == stated)
    if max(scores.values(), default=-np.inf) < typical.as_unlisted_units():
        return []
    left = _not_ruled_out(scores, CLEAR_ODDS if np.ptp(wavelengths_nm) >= WIDE_NM else CLEAR_ODDS_IF_NARROW)
    for each in (*(each for each in scores if each.units == stated), *_better_by_shape(typical, left[0], stated)):
        if each.units not in {kept.units for kept in left}:
            left.append(each)
    return left


def air_readings(radiance: Floats, wavelengths_nm: Floats) -> list[Reading]:
    """Return the units that (bands,) radiance may be in, if it is that of a blackbody as warm as air."""
    typical = _Typical.of(radiance[None], wavelengths_nm)
    if typical is None:
        return []
    scores = typical.as_radiances(lambda kelvin: _bell(kelvin, AIR_KELVIN, AIR_SPREAD_KELVIN))
    return _not_ruled_out(scores, CLEAR_ODDS)


@dataclass(frozen=True, eq=False)
class _Typical:
    """A scene's median spectrum on a few broad bands, with each one's relative error."""

    values: Floats
    noise: Floats
    wavelengths_nm: Floats
    spread: float
    """Of the pixels' peaks, as a share."""

    @classmethod
    def of(cls, pixels: Floats, wavelengths_nm: Floats) -> "_Typical | None":
        """Return None if no band is positive."""
        groups = np.array_split(np.argsort(wavelengths_nm), min(MOST_BANDS, len(wavelengths_nm)))
        binned = np.column_stack([pixels[:, group].mean(axis=1, dtype=float) for group in groups])
        centres = np.array([wavelengths_nm[group].mean() for group in groups])
        # The half that is most alike in brightness, so that neither a fire nor the sky bends the spectrum.
        binned, half = binned[np.argsort(binned.sum(axis=1))], (len(binned) + 1) // 2
        levels = binned.sum(axis=1)
        start = np.argmin(levels[half - 1 :] - levels[: len(levels) - half + 1])
        values, error = np.median(binned[start : start + half], axis=0), binned[start : start + half].std(axis=0)
        error /= np.sqrt(half)
        if not (usable := values > 3 * error).any():
            return None
        low, high = np.percentile(binned.max(axis=1), [16, 84])
        spread = (high - low) / 2 / values.max()
        return cls(values[usable], error[usable] / values[usable], centres[usable], spread)

    def spread_score(self, units: str) -> float:
        """Return the log density of the spread under these units, whose usual one it may miss by a factor of 3."""
        if not self.spread:  # one spectrum, perhaps repeated
            return 0.0
        ratio = max(self.spread, LEAST_SPREAD) / USUAL_SPREADS.get(units, USUAL_RADIANCE_SPREAD)
        return float(-((np.log(ratio) / np.log(3)) ** 2) / 2)

    def as_unlisted_units(self) -> float:
        """Return the log density as raw counts, or as ordinary radiance stored times a power of ten of its own."""
        score = as_anything(self.values, self.noise, self.wavelengths_nm) + np.log(COUNTS_ODDS)
        size = 10 ** np.round(np.log10(np.median(planck(self.wavelengths_nm, USUAL_KELVIN) / self.values)))
        if not any(np.isclose(size, UNITS[each][1], atol=0) for each in UNITS if not each.endswith("cm-1")):
            scaled = as_radiance(size * self.values, self.noise, self.wavelengths_nm, _ground_density)[0]
            score = max(score, scaled + np.log(SCALED_ODDS))
        return float(score + self.spread_score(""))

    def as_radiances(self, kelvin_density: Callable[[Floats], Floats]) -> dict[Reading, float]:
        """Return the log density under each unit of radiance that gives a possible temperature."""
        scores = {}
        for units in UNITS:
            radiance = self.values * unit_factors(units, self.wavelengths_nm)
            level = np.median(brightness_temperature(radiance, self.wavelengths_nm))
            if POSSIBLE_KELVIN[0] < level < POSSIBLE_KELVIN[1]:
                score, kelvin = as_radiance(radiance, self.noise, self.wavelengths_nm, kelvin_density)
                scores[Reading(units, kelvin)] = score
        return scores

    def as_brightness_temperature(self) -> dict[Reading, float]:
        radiance = radiance_at(self.values, self.wavelengths_nm)
        # A density changes with its variable, by how much faster radiance grows than temperature.
        stretch = np.log(radiance_at(1.001 * self.values, self.wavelengths_nm) / radiance) / 0.001
        score, kelvin = as_radiance(radiance, self.noise * stretch, self.wavelengths_nm, _ground_density)
        return {Reading(KELVIN, kelvin): score + float(np.log(stretch).sum())}


def _not_ruled_out(scores: dict[Reading, float], odds: float) -> list[Reading]:
    ranked = sorted(scores, key=lambda each: -scores[each])
    return [each for each in ranked if scores[each] > scores[ranked[0]] - np.log(odds)]


def _better_by_shape(typical: _Typical, likeliest: Reading, stated: str | None) -> list[Reading]:
    """Return the unit of radiance that would fit best if no temperature were more usual than another, if it is new."""
    if likeliest.units == stated:
        return []
    scores = typical.as_radiances(lambda kelvin: 1 / kelvin)
    own = next((scores[each] for each in scores if each.units == likeliest.units), np.inf)
    return [each for each in _not_ruled_out(scores, CLEAR_ODDS)[:1] if scores[each] > own + np.log(SHAPE_ODDS)]


def _ground_density(kelvin: Floats) -> Floats:
    # It thins out both ways: more scenes are of an oven than of a flame.
    unusual = np.minimum((kelvin / USUAL_KELVIN) ** 4, (USUAL_KELVIN / kelvin) ** 2) / 1.2 / USUAL_KELVIN
    return (1 - UNUSUAL_SHARE) * _bell(kelvin, USUAL_KELVIN, USUAL_SPREAD_KELVIN) + UNUSUAL_SHARE * unusual


def _bell(kelvin: Floats, mean: float, deviation: float) -> Floats:
    return np.exp(-(((kelvin - mean) / deviation) ** 2) / 2) / (deviation * np.sqrt(2 * np.pi))


def _peaks_near_one(pixels: Floats) -> bool:
    """Tell whether nearly all pixels peak a little under 1, as emissivity does whatever their temperatures."""
    low, middle, high = np.percentile(np.percentile(pixels, 95, axis=1), [10, 50, 95])
    return bool(low > 0.7 and middle < 1.03 and high < max(low + 0.1, 1))
