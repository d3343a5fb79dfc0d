"""Accuracy on simulated mixtures of Cuprite minerals, through the tool with its defaults."""

from itertools import combinations, product

import numpy as np
from scipy.ndimage import gaussian_filter1d

from algorithms import unmix
from app.model.notice import doubts_in
from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.real_scenes import default_run, peer_run, score, score_delivered
from tests.support.real_data import cuprite_minerals
from tests.support.scenes import scene_of, simulated_mixture

DRAWS = 10
KINDS = {
    "Alone, pure": (False, 1.0),
    "Alone, ≤ 0.8": (False, 0.8),
    "Patches, pure": (True, 1.0),
    "Patches, ≤ 0.8": (True, 0.8),
}


def draw(count, snr_db, kind, seed):
    patchy, largest = KINDS[kind]
    return simulated_mixture(cuprite_minerals(), count, seed, patchy=patchy, largest=largest, snr_db=snr_db)


def ours(count, snr_db, kind, seed):
    pixels, spectra, fractions = draw(count, snr_db, kind, seed)
    result = default_run(scene_of(pixels.reshape(100, 100, -1)))
    floor = np.sqrt(np.mean((unmix(pixels, spectra).fractions - fractions) ** 2))
    return len(result.endmembers) == count, *score_delivered(result, spectra, fractions), floor


def theirs(count, snr_db, kind):
    pixels, spectra, fractions = draw(count, snr_db, kind, 0)
    found = peer_run(pixels, 0)
    return len(found) == count, *score(found, pixels, spectra, fractions, "fcls")


def summary(rows):
    rows = np.array(rows)
    return f"{rows[:, 0].sum():.0f}/{len(rows)} · {np.median(rows[:, 1]):.3f} · {np.median(rows[:, 2]):.3f}"


def mixtures():
    heading(
        "Simulated mixtures: exact counts · angle · RMSE",
        "dB",
        "Minerals",
        *KINDS,
        "Noise floor",
        "SPICE-HSI",
        "Target",
    )
    for snr_db, count in [*product([35], [3, 4, 5, 6, 8, 12]), *product([20, 50], [3, 4, 5, 6])]:
        table = np.array([[ours(count, snr_db, kind, seed) for seed in range(DRAWS)] for kind in KINDS])
        medians = np.median(table, axis=1)
        met = (table[:, :, 0].sum(axis=1) >= 9).all() and (medians[:, 1:3] <= [0.01, 0.03]).all()
        has_target = snr_db == 35 and count <= 6
        target = verdict("9/10 · 0.01 · 0.03", met) if has_target else ""
        peer = summary([theirs(count, snr_db, kind) for kind in KINDS]) if has_target else ""
        line(snr_db, count, *map(summary, table), f"{np.median(table[:, :, 3]):.3f}", peer, target)


def shared_noise(pixels, spectra, fractions, random):
    noise = gaussian_filter1d(random.standard_normal(pixels.shape), 2)
    return pixels + 0.015 * np.sqrt(np.abs(pixels)) * noise / noise.std()


def uneven_light(pixels, spectra, fractions, random):
    return pixels * random.lognormal(0, 0.1, (len(pixels), 1))


def second_bounces(pixels, spectra, fractions, random):
    pairs = combinations(zip(fractions.T, spectra, strict=True), 2)
    return pixels + sum(0.5 * np.outer(first[0] * second[0], first[1] * second[1]) for first, second in pairs)


def skewed_variation(pixels, spectra, fractions, random):
    shapes = np.cos(np.pi * np.arange(1, 7)[:, None] * np.linspace(0, 1, pixels.shape[1]))
    amounts = 0.015 * (random.exponential(size=(len(spectra), len(pixels), len(shapes))) - 1)
    return pixels + np.einsum("nk,kb,knb->nb", fractions, spectra, amounts @ shapes)


def unlike_the_model():
    heading(
        "Four minerals in patches", "Departure from the model", "Exact counts · angle · RMSE", "Wrong counts that warn"
    )
    for name, spoil in {
        "Noise that grows with the signal, and that bands share": shared_noise,
        "Brightness that varies by 10%": uneven_light,
        "Light that meets two minerals": second_bounces,
        "Skewed variation of 3%": skewed_variation,
    }.items():
        rows, warned = [], []
        for seed in range(DRAWS):
            pixels, spectra, fractions = draw(4, 45, "Patches, pure", seed)
            pixels = spoil(pixels, spectra, fractions, np.random.default_rng(seed))
            result = default_run(scene_of(pixels.reshape(100, 100, -1)))
            rows.append((len(result.endmembers) == 4, *score_delivered(result, spectra, fractions)))
            warned += [result.figures["count_is_unsure"] or bool(doubts_in(result.all_notices))] * (not rows[-1][0])
        line(name, summary(rows), f"{sum(warned)} of {len(warned)}" * bool(warned))


ACCURACY = (mixtures, unlike_the_model)
