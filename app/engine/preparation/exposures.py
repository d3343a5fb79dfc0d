"""Brings a white frame to the exposure of the capture that it calibrates."""

from collections.abc import Callable

import numpy as np

from algorithms.arrays import Floats
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.formats.cubes.exposure import Exposure, Recorded, gain_ratio, time_ratio
from app.model.overrides import GainUnits
from app.model.scene import Scene

DETECTORS_MEET_NM = (900, 1100)
"""Silicon gives way to an infrared detector in this range."""
SAME = 1e-3
"""Two exposures within this share are one, written with different numbers of digits."""


def signal_ratio(
    scene: Scene, ours: Exposure, white: Exposure, gain_units: GainUnits | None, uncorrected: Callable[[], Floats]
) -> Floats:
    """Return, for each band, how many times the white's counts the same light would give in the capture.

    A setting that only one of them records is taken to be the same in both. `uncorrected` gives the capture's typical
    reflectance before this correction, which shows where two detectors meet if the header does not.
    """
    ratios = _time_ratios(ours, white)
    by_band = np.full(scene.bands, ratios[0] if ratios else 1.0)
    if len(ratios) == 2 and not np.isclose(ratios[0], ratios[1], rtol=SAME):
        first = ours.first_detector_bands or white.first_detector_bands
        by_band[first or _band_of_step(uncorrected(), ratios[1] / ratios[0], scene.wavelengths_nm) :] = ratios[1]
    for gain, other in _paired_gains(ours, white):
        if (ratio := gain_ratio(gain, other, gain_units)) is None:
            raise UnsettledPreparationError(
                f"{scene.name} records a gain of {gain} and its white frame one of {other}, with no unit. "
                "How does this camera give its gain?",
                "gain_units",
                {"In decibels": "db", "As a factor": "factor"},
            )
        by_band *= ratio
    return by_band


def differ(one: Exposure, other: Exposure) -> bool:
    """Tell whether two files record different values of any setting."""
    gains = [gain_ratio(*pair, None) or 0 for pair in _paired_gains(one, other)]
    return not np.allclose([*_time_ratios(one, other), *gains], 1, rtol=SAME)


def _time_ratios(ours: Exposure, theirs: Exposure) -> list[float]:
    """Return one for each detector. A lone time holds for both."""
    count = max(len(ours.times), len(theirs.times)) if ours.times and theirs.times else 0
    return [time_ratio(ours.times[at % len(ours.times)], theirs.times[at % len(theirs.times)]) for at in range(count)]


def _paired_gains(ours: Exposure, theirs: Exposure) -> list[tuple[Recorded, Recorded]]:
    if len(ours.gains) == len(theirs.gains) == 1:
        return [(ours.gains[0], theirs.gains[0])]
    return [(gain, other) for gain in ours.gains for other in theirs.gains if gain.key == other.key]


def _band_of_step(spectrum: Floats, step: float, wavelengths_nm: Floats | None) -> int:
    """Return the band at which a spectrum rises most nearly by the factor `step`."""
    with np.errstate(all="ignore"):
        misfit = np.nan_to_num(np.abs(np.diff(np.log(spectrum)) - np.log(step)), nan=np.inf)
    if wavelengths_nm is not None:
        near = (wavelengths_nm[1:] >= DETECTORS_MEET_NM[0]) & (wavelengths_nm[:-1] <= DETECTORS_MEET_NM[1])
        misfit = np.where(near | ~near.any(), misfit, np.inf)
    return int(misfit.argmin()) + 1 if len(misfit) else 1
