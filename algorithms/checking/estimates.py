"""Each class's share, and the map's accuracies, with ranges that hold for small samples and rare classes."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.checking.strata import StratifiedSample
from algorithms.classification.validation import confusion

USUAL_SPREAD = 0.01
"""The slope stays near 1 until the mapped fractions have more than this variance within strata."""
STEEPEST = 1.5
UNSEEN_VARIANCE = 0.3
"""In squared steps. A small sample that happens to hold few errors also understates their variance."""
LARGEST_VARIANCE = 0.25
"""Of any value from 0 to 1. It stands in for that of a stratum with one answer."""


@dataclass(frozen=True, eq=False)
class Estimates:
    values: Floats
    standard_errors: Floats
    ranges: Floats
    """(values, 2)."""


@dataclass(frozen=True, eq=False)
class Accuracies:
    """A class that the sample never met has NaN."""

    counts: Integers
    """(mapped classes, found classes): the error matrix, in places."""
    shares: Floats
    """The same, in estimated shares of the map."""
    overall: Estimates
    users: Estimates
    producers: Estimates


def slope_of(sample: StratifiedSample, mapped: Floats, found: Floats) -> float:
    """Regress the (places, classes) answers on the map within strata. All share a slope, so their shares add up."""
    prior = USUAL_SPREAD * float(sample.strata.weights @ sample.steps)
    together, alone = (sample.covariance(mapped, each).sum() + prior for each in (found, mapped))
    return float(np.clip(together / alone, 0, STEEPEST))


def estimate_shares(sample: StratifiedSample, mapped: Floats, found: Floats, level: float, slope: float) -> Estimates:
    """Estimate each class's share by the combined regression estimator. A slope of 0 gives the stratified mean.

    Each side of a range is Student's, lengthened where the errors lean that way (Johnson 1978). It is never shorter
    than the effect of errors so rare that the sample could well have missed them all.
    """
    from scipy.special import stdtrit

    strata, errors = sample.strata, found - slope * mapped
    shares = np.clip(sample.mean(errors) + slope * strata.mapped_shares, 0, 1)
    variances = sample.covariance(errors, errors) + LARGEST_VARIANCE * np.sum(sample.steps[sample.sizes == 1] ** 2)
    student = stdtrit(max(len(found) - len(strata.pixels), 1), (1 + level) / 2)
    lean = (2 * student**2 + 1) / 6 * sample.third_moment(errors) / np.maximum(variances, 1e-300)
    squares = np.minimum(strata.squares, present := strata.means.clip(0, 1))
    # A place can lose what the map gives it, and gain the rest.
    steps = sample.step_among(present, squares), sample.step_among(1 - present, (1 - 2 * present + squares).clip(0, 1))
    down, up = (
        np.maximum(student * np.sqrt(variances + UNSEEN_VARIANCE * step**2) + skew.clip(0), -np.log(1 - level) * step)
        for step, skew in zip(steps, (-lean, lean), strict=True)
    )
    return Estimates(shares, np.sqrt(variances), np.column_stack([shares - down, shares + up]).clip(0, 1))


def estimate_accuracies(
    sample: StratifiedSample, mapped: Integers, found: Integers, classes: int, level: float
) -> Accuracies:
    """Compare the class that each place is mapped as with that which it was found to be (Stehman 2014)."""
    is_mapped, is_found = np.eye(classes)[mapped], np.eye(classes)[found]
    hits, steps = is_mapped * is_found, sample.steps[sample.stratum_of]
    # A stratum can hold a class's false alarms if it is mapped as that, and its misses if it is mapped as another.
    in_stratum = np.eye(len(sample.sizes))[sample.stratum_of].T
    as_class, as_other = (1.0 * (in_stratum @ each > 0) for each in (is_mapped, 1 - is_mapped))
    everywhere, every_place = np.ones((len(sample.sizes), 1)), np.ones((len(found), 1))
    return Accuracies(
        confusion(mapped, found, classes, classes),
        (is_mapped.T * steps) @ is_found,
        _ratios(sample, hits.sum(axis=1, keepdims=True), every_place, everywhere, level),
        _ratios(sample, hits, is_mapped, as_class, level),
        _ratios(sample, hits, is_found, as_other, level),
    )


def _ratios(sample: StratifiedSample, hits: Floats, tries: Floats, can_miss: Floats, level: float) -> Estimates:
    """Estimate hits over tries, with the range of a binomial sample of the same worth (Korn and Graubard 1998)."""
    from scipy.special import betaincinv

    with np.errstate(divide="ignore", invalid="ignore"):
        totals = sample.mean(tries)
        ratios = np.minimum(sample.mean(hits) / totals, 1)
        misses = hits - np.nan_to_num(ratios) * tries
        variances = sample.covariance(misses, misses) / totals**2
        by_steps = np.minimum(totals / sample.step_among(can_miss, can_miss), len(hits))
        worth = np.fmin(np.where(variances > 1e-12, ratios * (1 - ratios) / variances, np.inf), by_steps)
    right, wrong, tail = worth * ratios, worth * (1 - ratios), (1 - level) / 2
    low = np.where(right > 0, betaincinv(right, wrong + 1, tail), ratios)
    high = np.where(wrong > 0, betaincinv(right + 1, wrong, 1 - tail), ratios)
    return Estimates(ratios, np.sqrt(variances), np.column_stack([low, high]))
