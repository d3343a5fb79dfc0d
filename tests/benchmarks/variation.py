"""Counts and unchecked ranges on simulated mixtures of Cuprite minerals whose spectra vary from pixel to pixel."""

from itertools import product

import numpy as np

from algorithms.scoring import match_endmembers
from app.model.result import UNCERTAINTY
from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.real_scenes import default_run
from tests.support.real_data import cuprite_minerals
from tests.support.scenes import bent_mixture, fractions_of, scene_of

DRAWS = 10


def outcome(count, seed, **kind):
    """Whether the count is exact, and if so whether each share's range, and what share of the pixels', held."""
    pixels, spectra, truth = bent_mixture(cuprite_minerals(), count, seed, **kind)
    result = default_run(scene_of(pixels.reshape(100, 100, -1)))
    if len(result.endmembers) != count:
        return None
    order = match_endmembers(result.endmembers.spectra, spectra).partners
    low, high = np.array(result.figures["share_ranges"])[order].T
    widths = result.part(UNCERTAINTY).data.reshape(count, -1).T[:, order]
    shares = truth.mean(axis=0)
    return (low <= shares) & (shares <= high), np.mean(np.abs(fractions_of(result)[:, order] - truth) <= widths)


def varying_spectra():
    heading(
        "Varying spectra", "Minerals", "Variation", "Exact: alone", "Patches", "Shares in range", "Pixels", "Target"
    )
    everything = []
    for count, variation in [(6, 0.01), (8, 0.01), (2, 0.03), *product((4, 6), (0.03, 0.05))]:
        kinds = [
            list(filter(None, (outcome(count, seed, variation=variation, patchy=patchy) for seed in range(DRAWS))))
            for patchy in (False, True)
        ]
        everything += (exact := kinds[0] + kinds[1])
        target = verdict("8/10", min(map(len, kinds)) >= 8) if variation == 0.01 else ""
        line(count, f"{variation:.0%}", *(f"{len(each)}/{DRAWS}" for each in kinds), *coverage(exact), target)
    held = np.concatenate([each[0] for each in everything]).mean()
    line("All", "", "", "", *coverage(everything), verdict("85%", held >= 0.85))


def coverage(outcomes):
    shares, pixels = zip(*outcomes, strict=True)
    return f"{np.concatenate(shares).mean():.0%}", f"{np.mean(pixels):.0%}"


ACCURACY = (varying_spectra,)
