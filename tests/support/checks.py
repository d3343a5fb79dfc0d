"""Samples of maps whose truth is known, and an analyst who labels them in the window."""

import numpy as np

from algorithms.checking.design import draw
from algorithms.checking.estimates import estimate_shares, slope_of
from algorithms.checking.strata import Strata, StratifiedSample
from tests.support.analyst import wait_until
from tests.support.teaching import press

OLOFSSON_NAMES = ("Deforestation", "Gain", "Forest", "Non-forest")
OLOFSSON_PIXELS = np.array([200_000, 150_000, 3_200_000, 6_450_000])
OLOFSSON_COUNTS = np.array([[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]])
OLOFSSON_HECTARES = np.array([[21_158, 6_158], [11_686, 3_756], [285_770, 15_510], [581_386, 16_282]])
"""Each area, and 1.96 standard errors, in the worked example of Olofsson and others (2014)."""


def repeated_checks(mapped, truth, *, count=60, draws=1000, stratified=True, regress=True, level=0.9):
    """For (pixels, classes) covers, how often each class's range holds, and its mean width."""
    dominant = mapped.argmax(axis=1) * stratified
    members = [np.flatnonzero(dominant == each) for each in np.unique(dominant)]
    moments = (np.array([(mapped[own] ** power).mean(axis=0) for own in members]) for power in (1, 2))
    strata, ranges, starts = Strata(np.array(list(map(len, members))), *moments), [], np.cumsum([0, *map(len, members)])
    pixels, shares = np.concatenate(members), truth.mean(axis=0)
    for seed in range(draws):
        stratum_of, numbers = draw(strata.pixels, count, seed)
        sample, places = StratifiedSample(strata, stratum_of), pixels[starts[stratum_of] + numbers]
        slope = slope_of(sample, mapped[places], truth[places]) * regress
        ranges.append(estimate_shares(sample, mapped[places], truth[places], level, slope).ranges)
    low, high = np.transpose(ranges, (2, 0, 1))
    return np.mean((low <= shares) & (shares <= high), axis=0), np.mean(high - low, axis=0)


def width_alone(truth, count=60):
    """Of the normal 90% range from a simple random sample, with no map."""
    return 2 * 1.645 * truth.std(axis=0) / np.sqrt(count)


def begin_check(analyst, count):
    analyst.window.activateWindow()
    analyst.command("check")
    analyst.settle()
    plan = analyst.views.check.plan
    analyst.type_into(plan.count, str(count))
    analyst.click(plan.start)
    analyst.settle()


def place_on_show(analyst):
    wait_until(lambda: analyst.window.workbench.checking.labelling.position is not None)
    return analyst.window.workbench.checking.labelling.position


def label_places(analyst, keys, count):
    """Press, for each place, the key that `keys` has at its position."""
    for _ in range(count):
        press(analyst, str(keys.flat[place_on_show(analyst)]))
    analyst.settle()
