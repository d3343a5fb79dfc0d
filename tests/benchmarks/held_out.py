"""How much the cover scores owe to constants that were chosen on the same four scenes."""

from unittest.mock import patch

import numpy as np

from tests.benchmarks.measure import heading, line
from tests.benchmarks.real_scenes import default_run
from tests.support.cover_scores import COVER_SCENES, cover_errors, cover_scene
from tests.support.scenes import fractions_of

TUNING = "algorithms.endmembers.search.tuning.Tuning"
CHOICES = {
    f"{TUNING}.least_use": (0.02, 0.014, 0.028),
    f"{TUNING}.margin": (0.19, 0.15, 0.24),
    f"{TUNING}.finishing_margin": (2.25, 1.8, 2.8),
    f"{TUNING}.rounds": (8, 5, 12),
    f"{TUNING}.least_surface": (0.009, 0.005, 0.016),
    f"{TUNING}.most_trace": (0.085, 0.068, 0.1),
    "algorithms.unmixing.variation.PURE": (0.8, 0.7, 0.9),
    "algorithms.unmixing.variation.RIDGE": (0.03, 0.003, 0.3),
    "algorithms.unmixing.variation.ENOUGH": (50, 25, 200),
    "algorithms.unmixing.weighted.LARGEST_TRACE": (0.2, 0.1, 0.3),
}
"""The value in use comes first, and wins ties."""


def scores_on(scenes):
    planes = (fractions_of(default_run(each)).reshape(each.rows, each.cols, -1) for each in scenes)
    return [cover_errors(name, each)[1:] for name, each in zip(COVER_SCENES, planes, strict=True)]


def scores_with(constant, value, scenes):
    with patch(constant, value):
        return scores_on(scenes)


def held_out():
    scenes, others = list(map(cover_scene, COVER_SCENES)), 1 - np.eye(len(COVER_SCENES))
    heading(
        "Each scene scored with the value that suits the other three",
        "Constant",
        "Value for each scene",
        "RMSE",
        "Worst share",
    )
    as_used = scores_on(scenes)
    for constant, values in CHOICES.items():
        scores = np.array([as_used, *(scores_with(constant, value, scenes) for value in values[1:])])
        chosen = (scores[:, :, 0] @ others).argmin(axis=0)
        rmse, share = scores[chosen, np.arange(len(scenes))].mean(axis=0)
        line(constant.rpartition(".")[2], " ".join(f"{values[at]:g}" for at in chosen), f"{rmse:.3f}", f"{share:.3f}")


ACCURACY = (held_out,)
