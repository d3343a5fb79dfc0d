"""PCE on simulated mixtures, and the entropies of Zare (2008), §4.4.2."""

from functools import partial

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from algorithms import ice, pce, unmix
from algorithms.arrays import unit_length
from algorithms.classification.validation import class_histograms, entropies
from algorithms.principal_axes import principal_axes
from algorithms.scoring import match_endmembers
from algorithms.unmixing.by_region import PiecewiseUnmixer
from tests.benchmarks.measure import heading, line, verdict
from tests.support.real_data import cuprite_minerals, indian_pines
from tests.support.scenes import last, run_tool, scene_of, separate_mixtures, three_triangles


def two_mixtures(seed, shared=0):
    """All equally bright, and about one centre, so that k-means cannot tell them apart."""
    six = np.random.default_rng(seed).permutation(cuprite_minerals())[:6]
    six = six / six.mean(axis=1, keepdims=True) / 2
    first, second = six[:3], six[3 - shared : 6 - shared]
    return [first, second + (first.mean(axis=0) - second.mean(axis=0)) * (not shared)]


def mixtures_of(counts, seed):
    return np.split(np.random.default_rng(seed).permutation(cuprite_minerals()), np.cumsum(counts))[:-1]


def outcome(simplices, noise, search, seed):
    pixels, labels = separate_mixtures(simplices, seed, noise)
    result = run_tool("pce", scene_of(pixels), search=search, seed=seed)
    found = result.endmembers
    is_right = (
        len(found.regions) == len(simplices) and adjusted_rand_score(labels, result.part("regions").data.ravel()) > 0.9
    )
    counts = sorted(sum(member.region == region for member in found) for region in found.regions)
    plain = adjusted_rand_score(labels, KMeans(len(simplices), random_state=seed).fit_predict(pixels))
    return (
        is_right,
        is_right and counts == sorted(map(len, simplices)),
        match_endmembers(found.spectra, np.vstack(simplices)).angle,
        plain,
    )


def regions():
    heading(
        "PCE",
        "Simulated scene",
        "Merging: regions",
        "And counts",
        "Angle",
        "Sampler: regions",
        "And counts too",
        "k-means' index",
        "Target",
    )
    thin = np.array([[0, 4 + 0.6j, 4 - 0.6j]]) * np.exp(2j * np.pi * np.arange(3) / 3)[:, None]
    cases = {
        "Three triangles": (three_triangles, 0.05),
        "Thin triangles that touch": (lambda seed: np.stack([thin.real, thin.imag], axis=2), 0.05),
        "One mixture": (lambda seed: two_mixtures(seed)[:1], 0.005),
        "Two mixtures": (two_mixtures, 0.005),
        "Two that share a mineral": (lambda seed: two_mixtures(seed, shared=1), 0.005),
        "One mixture of five minerals": (partial(mixtures_of, [5]), 0.005),
        "Mixtures of two and of four": (partial(mixtures_of, [2, 4]), 0.005),
    }
    for name, (simplices_for, noise) in cases.items():
        merged, sampled = (
            np.transpose([outcome(simplices_for(seed), noise, search, seed) for seed in range(10)])
            for search in ("merging", "sampler")
        )
        right = [f"{each.sum():.0f}" for each in (*merged[:2], *sampled[:2])]
        angle, plain = (
            f"{np.median(merged[2]):.3f}" * (noise < 0.01),
            f"{np.median(merged[3]):.2f}" * (len(simplices_for(0)) > 1),
        )
        wanted = 9 if name == "Two mixtures" else 8
        line(
            name,
            *right[:2],
            angle,
            *right[2:],
            plain,
            verdict(str(wanted), min(merged[0].sum(), sampled[0].sum()) >= wanted),
        )


def entropy():
    heading(
        "Entropy on Indian Pines",
        "Data",
        "Pruned",
        "Regions",
        "Endmembers",
        "PCE",
        "ICE with as many",
        "k-means with as many",
        "Zare (2008)",
        "Target",
    )
    cube, classes = indian_pines()
    pixels, classes = unit_length(cube[classes > 0].astype(float)), classes[classes > 0]
    six = principal_axes(pixels, 6).project(pixels)

    def summed(fractions):
        return entropies(class_histograms(fractions, classes)).sum()

    for name, data, variance, limit, published in (
        ("All bands", pixels, 0.033, {"count": 3}, 15.4),
        ("All bands", pixels, 0.033, {"most_count": 3}, None),
        ("Six components", six, 0.1, {"count": 3}, None),
        ("Six components", six, 0.1, {"most_count": 3}, 9.4),
    ):
        outcomes = []
        for seed in range(5):
            found = last(
                pce(data[::10], search="sampler", start_regions=3, sweeps=30, variance=variance, seed=seed, **limit)
            )
            columns = np.split(np.arange(found.count), np.cumsum([len(each.endmembers) for each in found.regions])[:-1])
            ours = PiecewiseUnmixer(found.regions, [each.tolist() for each in columns], "fcls")(data).fractions
            simplex = unmix(data, last(ice(data[::10], count=found.count, mu=0.01, seed=seed)).endmembers).fractions
            clusters = np.eye(found.count)[KMeans(found.count, random_state=seed).fit_predict(data)]
            outcomes.append((len(found.regions), found.count, *map(summed, (ours, simplex, clusters))))
        (regions, count, *sums), spread = np.median(outcomes, axis=0), np.transpose(outcomes)[2]
        target = verdict("within a quarter", abs(sums[0] / published - 1) <= 0.25) if published else ""
        ours = f"{sums[0]:.1f} ({spread.min():.1f} to {spread.max():.1f})"
        line(
            name,
            "no" if "count" in limit else "yes",
            f"{regions:.0f}",
            f"{count:.0f}",
            ours,
            *(f"{each:.1f}" for each in sums[1:]),
            published or "",
            target,
        )


ACCURACY = (regions, entropy)
