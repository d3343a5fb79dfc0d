"""ED on three minerals whose variation is known."""

import numpy as np

from algorithms import unmix
from algorithms.scoring import match_endmembers
from tests.benchmarks.measure import heading, line, verdict
from tests.support.real_data import CUPRITE_ROIS, cuprite_minerals, cuprite_roi
from tests.support.scenes import fractions_of, run_tool, scene_of, smoothly_varying_mixture, varying_mixture

DEVIATIONS = np.array([0.005, 0.01, 0.02])
DRAWS = 10


def minerals(seed):
    return np.random.default_rng(seed).permutation(cuprite_minerals())[:3]


def white(spectra, seed):
    return *varying_mixture(spectra, DEVIATIONS, seed, concentration=1.0), spectra, DEVIATIONS


def smooth(seed, **kind):
    return *smoothly_varying_mixture(minerals(seed), DEVIATIONS, seed, **kind), minerals(seed), DEVIATIONS


def real_pixels(seed):
    """Each pixel mixes one real pixel of each mineral, so the variation is not Gaussian."""
    random, rois = np.random.default_rng(seed), [cuprite_roi(name) / 1000 for name in CUPRITE_ROIS]
    fractions = random.dirichlet([0.5] * 3, 3000)
    pixels = sum(share[:, None] * random.choice(roi, len(share)) for share, roi in zip(fractions.T, rois, strict=True))
    return (
        pixels,
        fractions,
        np.array([roi.mean(axis=0) for roi in rois]),
        np.sqrt([roi.var(axis=0).mean() for roi in rois]),
    )


def varying_minerals():
    heading(
        "ED",
        "Variation",
        "Finish",
        "Angle",
        "RMSE",
        "RMSE of `fcls`",
        "Worst deviation: median",
        "Worst draw",
        "Target",
    )
    for name, draw, finish in (
        ("White", lambda seed: white(minerals(seed), seed), True),
        ("White", lambda seed: white(minerals(seed), seed), False),
        ("White, three clays in 50 bands", lambda seed: white(real_pixels(0)[2], seed), True),
        ("Smooth", smooth, True),
        ("Smooth", smooth, False),
        ("Smooth, with even fractions", lambda seed: smooth(seed, concentration=1.0), True),
        ("Three shapes of its own in each", lambda seed: smooth(seed, shapes=3), True),
        ("Real pixels of the three clays", real_pixels, True),
    ):
        outcomes = []
        for seed in range(DRAWS):
            pixels, fractions, spectra, deviations = draw(seed)
            result = run_tool("ed", scene_of(pixels), count=3, finish=finish, seed=seed)
            bands = result.endmembers.used_bands
            matching = match_endmembers(means := result.endmembers.spectra[:, bands], spectra[:, bands])
            errors = (
                matching.fraction_rmse(each, fractions)
                for each in (fractions_of(result), unmix(pixels[:, bands], means).fractions)
            )
            learnt = np.array([member.deviation for member in result.endmembers])[matching.partners]
            outcomes.append((matching.angle, *errors, abs(learnt / deviations - 1).max()))
        angle, ours, plain, off = np.median(outcomes, axis=0)
        target = (
            verdict("0.02; 0.06", angle < 0.02 and ours < 0.06)
            if name.startswith("White")
            else verdict("beats fcls; 20%", ours < plain and off < 0.2)
        )
        cells = (f"{angle:.3f}", f"{ours:.3f}", f"{plain:.3f}", f"{off:.0%}", f"{np.max(outcomes, axis=0)[3]:.0%}")
        line(name, "yes" if finish else "no", *cells, target * finish)


ACCURACY = (varying_minerals,)
