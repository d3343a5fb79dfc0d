"""Points of interest, and their false alarms at each detection rate (Zare and Gader 2007, §3.3)."""

import numpy as np

from algorithms.arrays import Floats, Integers


def peaks_of(score: Floats, separation: int) -> Integers:
    """The (N, 2) rows and columns of positive scores that none within `separation` exceeds. A plateau gives one."""
    known = np.where(np.isfinite(score), score, 0)
    tops = (known == _highest_within(known, separation)) & (known > 0)
    places = np.argwhere(tops)
    touching = (tops[:-1] & tops[1:], tops[:, :-1] & tops[:, 1:], tops[:-1, :-1] & tops[1:, 1:])
    if not any(each.any() for each in (*touching, tops[:-1, 1:] & tops[1:, :-1])):
        return places
    # Only plateaus need SciPy, which takes longer to load than all of this takes to run.
    from scipy.ndimage import label

    return places[np.unique(label(tops, np.ones((3, 3)))[0][tops], return_index=True)[1]]


def _highest_within(values: Floats, reach: int) -> Floats:
    highest = values.copy()
    for lines in (highest, highest.T):
        done = 0
        while step := min(done + 1, reach - done):
            np.maximum(lines[:-step], lines[step:], out=lines[:-step])
            np.maximum(lines[step:], lines[:-step], out=lines[step:])
            done += step
    return highest


def false_alarms(places: Floats, confidences: Floats, truth: Floats, radius: float) -> Floats:
    """For each target, how many points far from all truth are at least as confident as the best that is near it.

    It is NaN for targets that are never found. A point of no confidence is no alarm.
    """
    from scipy.spatial import KDTree

    places, confidences = places[confidences > 0], confidences[confidences > 0]
    near = KDTree(places).query_ball_point(truth, radius)
    found = np.array([confidences[each].max(initial=0) for each in near])
    false = np.sort(np.delete(confidences, [at for each in near for at in each]))
    return np.where(found > 0, len(false) - np.searchsorted(false, found), np.nan)


def at_rate(alarms: Floats, percent: int) -> float:
    """Of `false_alarms`, when at least that share of the targets is found."""
    return float(np.sort(alarms)[-(-percent * len(alarms) // 100) - 1])
