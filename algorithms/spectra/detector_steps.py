"""Removes the steps where one detector of a field spectrometer hands over to the next.

The detectors see slightly different spots, and drift apart as they warm. The middle one is the steadiest, so the outer
two are scaled to meet it. Scaling keeps the relative depth of every absorption.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from algorithms.arrays import Floats, Mask

CHANNELS_FITTED, CHANNELS_IF_NOISY = 8, 32
"""On each side of a join. A few follow any absorption, and many average out noise."""
SMALLEST_STEP, LARGEST_RATIO = 0.01, 3.0
"""Below 1% a step misleads nothing. Beyond a factor of 3 it is noise around zero, or not reflectance."""
STANDARD_ERRORS = 6.0
"""By which a step must stand out. A spectrometer's noise is smooth, so fewer would be met by chance."""
ROUNDING_SEEN = 10
"""A spectrum with this many changes of one size has been rounded to it."""
ISOLATION = 3.0
"""How many times any other jump nearby a jump must be, to show a join where none was expected."""


def without_steps(spectra: Floats, wavelengths_nm: Floats, joins_nm: Sequence[Sequence[float]]) -> Floats:
    """Return (count, bands) spectra on rising wavelengths, with the outer detectors scaled where there is a step.

    `joins_nm` has two lists: the wavelengths at which the first detector may end, and those for the second.
    """
    corrected = np.array(spectra, np.float64)
    rounding = _rounding(corrected)
    for is_first, candidates in zip((True, False), joins_nm, strict=True):
        # Instruments differ in which detector has the join's own channel.
        starts = {int(np.searchsorted(wavelengths_nm, nm, side)) for nm in candidates for side in ("left", "right")}
        usable = sorted(at for at in starts if CHANNELS_FITTED <= at <= len(wavelengths_nm) - CHANNELS_FITTED)
        if not usable:
            continue
        ratios, scores = np.stack([_step_before(spectra, wavelengths_nm, at) for at in usable], axis=1)
        jumps = np.abs(spectra[:, usable] - spectra[:, np.array(usable) - 1]).T
        scores = np.where(jumps > 1.5 * rounding, scores, 0)
        for row in np.flatnonzero(scores.max(axis=0) > STANDARD_ERRORS):
            best = int(scores[:, row].argmax())
            if is_first:
                corrected[row, : usable[best]] *= ratios[best, row]
            else:
                corrected[row, usable[best] :] /= ratios[best, row]
    return corrected


def lone_jumps(spectra: Floats, wavelengths_nm: Floats, within_nm: tuple[float, float]) -> list[float]:
    """List the wavelengths within a range at which a spectrum jumps between two channels, and nowhere else does.

    No absorption is that abrupt, since a spectrometer blurs it over several channels. Wavelengths must rise.
    """
    inside = (wavelengths_nm >= within_nm[0]) & (wavelengths_nm <= within_nm[1])
    if inside.sum() < 2 * CHANNELS_FITTED:
        return []
    # In third differences a slope or a bend vanishes, and a jump spreads to the two beside it.
    sharpness = np.nan_to_num(np.abs(np.diff(spectra[:, inside], 3)))
    places = sharpness.argmax(axis=1)
    is_apart = np.abs(np.arange(sharpness.shape[1]) - places[:, None]) > 1
    lone = np.unique(places[sharpness.max(axis=1) > ISOLATION * (sharpness * is_apart).max(axis=1)])
    nm = wavelengths_nm[inside]
    return [float(nm[at + 1] + nm[at + 2]) / 2 for at in lone]


def matched_at_overlaps(values: Floats, wavelengths_nm: Floats) -> Floats:
    """Return one spectrum whose detectors overlap, with the others scaled to the second where they plainly differ."""
    corrected = np.array(values, np.float64)
    detectors = np.split(np.arange(len(values)), np.flatnonzero(np.diff(wavelengths_nm) < 0) + 1)
    for at, (one, other) in enumerate(pairwise(detectors) if len(detectors) <= 3 else ()):
        outer, middle = (one, other) if at == 0 else (other, one)
        shared = outer[(wavelengths_nm[outer] >= wavelengths_nm[middle[0]])]
        shared = shared[wavelengths_nm[shared] <= wavelengths_nm[middle[-1]]]
        if len(shared) < 2 or not (values[shared] > 0).all():
            continue
        ratios = np.interp(wavelengths_nm[shared], wavelengths_nm[middle], values[middle]) / values[shared]
        ratio = float(np.median(ratios))
        if _is_step(ratio) and np.median(np.abs(ratios - ratio)) < abs(ratio - 1) / 3:
            corrected[outer] *= ratio
    return corrected


def _rounding(spectra: Floats) -> Floats:
    """The unit to which each spectrum was rounded, which is next to nothing if it was not."""
    changes = np.abs(np.diff(spectra))
    changes = np.sort(np.where(changes > 0, changes, np.inf))[:, :ROUNDING_SEEN]
    return np.nan_to_num(changes.max(axis=1, initial=0), posinf=0)


def _step_before(spectra: Floats, wavelengths_nm: Floats, start: int) -> tuple[Floats, Floats]:
    """Each spectrum's ratio across the join before channel `start`, and how many standard errors it is from none."""
    step, score, _ = _fitted_step(spectra, wavelengths_nm, start, CHANNELS_FITTED)
    if CHANNELS_IF_NOISY <= start <= len(wavelengths_nm) - CHANNELS_IF_NOISY:
        wide_step, wide_score, is_close = _fitted_step(spectra, wavelengths_nm, start, CHANNELS_IF_NOISY)
        step, score = np.where(is_close, wide_step, step), np.where(is_close, wide_score, score)
    ratios = np.exp(step)
    return ratios, np.where(_is_step(ratios), score, 0)


def _fitted_step(spectra: Floats, wavelengths_nm: Floats, start: int, channels: int) -> tuple[Floats, Floats, Mask]:
    """Fit one cubic with a step to the logs, so that the curve of an absorption is not taken for a step.

    Returns the step, its size in standard errors, and whether the fit leaves only noise, with no smooth shape.
    """
    near = slice(start - channels, start + channels)
    offsets = wavelengths_nm[near] - wavelengths_nm[start - 1 : start + 1].mean()
    design = np.column_stack([np.vander(offsets / np.abs(offsets).max(), 4, increasing=True), offsets > 0])
    inverse, values = np.linalg.pinv(design), spectra[:, near]
    with np.errstate(all="ignore"):
        logs = np.log(values)
        fitted = logs @ inverse.T
        left = logs - fitted @ design.T
        noise = np.sqrt(np.sum(left**2, axis=1) / (len(design) - design.shape[1]))
        scores = np.abs(fitted[:, -1]) / (noise * np.linalg.norm(inverse[-1]) + 1e-12)
        # Durbin and Watson's statistic is 2 for white noise, and falls to 0 for a smooth residual.
        is_close = np.sum(np.diff(left) ** 2, axis=1) > 1.4 * np.sum(left**2, axis=1)
    return fitted[:, -1], scores, is_close


def _is_step(ratio: Floats | float) -> Mask:
    return np.asarray((np.abs(ratio - 1) >= SMALLEST_STEP) & (ratio > 1 / LARGEST_RATIO) & (ratio < LARGEST_RATIO))
