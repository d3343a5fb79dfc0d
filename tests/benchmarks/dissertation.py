"""The experiments of Zare (2008), §4.2 to §4.4, through the tools and their defaults."""

import time
from functools import partial

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from algorithms.classification.validation import class_histograms, entropies
from algorithms.scoring import match_endmembers
from app.engine.catalog import find_tool
from app.engine.inputs.base import Inputs
from app.engine.runs.execution import execute
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois
from tests.benchmarks.measure import heading, line
from tests.support.real_data import INDIAN_PINES, INDIAN_PINES_CLASSES, cuprite_minerals, cuprite_swir, real
from tests.support.scenes import (
    fractions_of,
    run_tool,
    scene_of,
    separate_mixtures,
    simulated_mixture,
    three_triangles,
    varying_mixture,
)

FOUR_MINERALS = [0, 2, 4, 6]
"""Alunite, buddingtonite, kaolinite and muscovite."""
DEVIATIONS = np.array([0.01, 0.02, 0.03])


def main():
    for experiment in (simulated_bands, classification, distributions, regions, entropy, timing):
        experiment()


def scored(result, spectra, fractions):
    bands = result.endmembers.used_bands
    matching = match_endmembers(result.endmembers.spectra[:, bands], spectra[:, bands])
    return matching, matching.fraction_rmse(fractions_of(result), fractions)


def simulated_bands():
    heading("B-SPICE on four minerals", "Search", "Sparsity", "4 endmembers", "Bands", "Squared error: median", "Mean")
    library = cuprite_swir()[FOUR_MINERALS]
    for search, sparsity, runs in [*(("automatic", each, 50) for each in (0, 0.4, 1, 2)), ("plain", 0.4, 50)]:
        outcomes = []
        for seed in range(runs):
            pixels, spectra, fractions = simulated_mixture(library, 4, seed, snr_db=35, side=50)
            result = run_tool("bspice", scene_of(pixels), band_sparsity=sparsity, search=search, seed=seed)
            found = result.endmembers
            outcomes.append((len(found) == 4, len(found.kept_bands), scored(result, spectra, fractions)[1] ** 2))
        right, bands, errors = np.transpose(outcomes)
        line(
            search,
            sparsity,
            f"{right.sum():.0f}/{runs}",
            f"{bands.mean():.0f}",
            f"{np.median(errors):.4f}",
            f"{errors.mean():.4f}",
        )


def classification():
    heading("Indian Pines", "Endmembers from", "Endmembers", "Bands", "Random halves", "Separate halves")
    scene = open_scene(str(real(INDIAN_PINES)))
    labels = tuple(open_rois(str(real(INDIAN_PINES_CLASSES)), scene))
    sources = [("bspice", {"count": count, "band_sparsity": each}) for count in (8, 12) for each in (0, 1, 5, 10)]
    for tool, settings in [*sources, ("bspice", {}), ("bspice-ensemble", {})]:
        found = run_tool(tool, scene, **settings).endmembers
        runs = [run_tool("svm", scene, {"labels": labels, "endmembers": found}, seed=seed).figures for seed in range(3)]
        accuracies = (f"{np.mean([each[name] for each in runs]):.1%}" for name in ("accuracy", "accuracy_apart"))
        line(f"{tool} {settings}", len(found), len(found.kept_bands), *accuracies)


def distributions():
    heading("ED on three varying minerals", "Finish", "3 endmembers", "Angle", "RMSE", "Worst deviation's error")
    for finish in (True, False):
        outcomes = []
        for seed in range(10):
            spectra = np.random.default_rng(seed).permutation(cuprite_minerals())[:3]
            pixels, fractions = varying_mixture(spectra, DEVIATIONS, seed)
            result = run_tool("ed", scene_of(pixels), finish=finish, seed=seed)
            matching, rmse = scored(result, spectra, fractions)
            learnt = np.array([member.deviation for member in result.endmembers])[matching.partners]
            outcomes.append((len(result.endmembers) == 3, matching.angle, rmse, abs(learnt / DEVIATIONS - 1).max()))
        right, angles, errors, deviations = np.transpose(outcomes)
        line(
            finish,
            f"{right.sum():.0f}/10",
            f"{np.median(angles):.3f}",
            f"{np.median(errors):.3f}",
            f"{deviations.max():.0%}",
        )


def two_mixtures(seed, shared=0):
    """All equally bright, and about one centre, so that k-means cannot tell them apart."""
    six = np.random.default_rng(seed).permutation(cuprite_minerals())[:6]
    six = six / six.mean(axis=1, keepdims=True) / 2
    first, second = six[:3], six[3 - shared : 6 - shared]
    return [first, second + (first.mean(axis=0) - second.mean(axis=0)) * (not shared)]


def mixtures_of(counts, seed):
    return np.split(np.random.default_rng(seed).permutation(cuprite_minerals()), np.cumsum(counts))[:-1]


def regions():
    heading("PCE on simulated mixtures", "Scene", "Search", "Right count and index > 0.9", "Angle", "k-means' index")
    thin = np.array([[0, 4 + 0.6j, 4 - 0.6j]]) * np.exp(2j * np.pi * np.arange(3) / 3)[:, None]
    cases = {
        "Three triangles": (three_triangles, 0.05),
        "One triangle": (lambda seed: three_triangles(seed)[:1], 0.05),
        "Thin triangles that touch": (lambda seed: np.stack([thin.real, thin.imag], axis=2), 0.05),
        "One mixture, 188 bands": (lambda seed: two_mixtures(seed)[:1], 0.005),
        "Two mixtures, 188 bands": (two_mixtures, 0.005),
        "Two that share a mineral": (lambda seed: two_mixtures(seed, shared=1), 0.005),
        "One mixture of five": (partial(mixtures_of, [5]), 0.005),
        "Two mixtures of four": (partial(mixtures_of, [4, 4]), 0.005),
    }
    for (name, (simplices_for, noise)), search in (
        (case, each) for case in cases.items() for each in ("merging", "sampler")
    ):
        outcomes = []
        for seed in range(10):
            simplices = simplices_for(seed)
            pixels, labels = separate_mixtures(simplices, seed, noise)
            result = run_tool("pce", scene_of(pixels), search=search, seed=seed)
            index = adjusted_rand_score(labels, result.part("regions").data.ravel())
            plain = adjusted_rand_score(labels, KMeans(len(simplices), random_state=seed).fit_predict(pixels))
            angle = match_endmembers(result.endmembers.spectra, np.vstack(simplices)).angle
            outcomes.append((len(result.endmembers.regions) == len(simplices) and index > 0.9, angle, plain))
        right, angles, plain = np.transpose(outcomes)
        line(
            name,
            search,
            f"{right.sum():.0f}/10",
            f"{np.median(angles):.3f}" * (pixels.shape[1] > 2),
            f"{np.median(plain):.2f}",
        )


def entropy():
    heading("Entropy on Indian Pines", "Seed", "Regions", "Endmembers", "PCE", "ICE with as many")
    scene, classes = open_scene(str(real(INDIAN_PINES))), np.load(real(INDIAN_PINES_CLASSES)).ravel()
    for seed in range(3):
        ours = run_tool("pce", scene, seed=seed)
        theirs = run_tool("ice", scene, count=len(ours.endmembers), seed=seed)
        sums = (
            entropies(class_histograms(fractions_of(each)[classes > 0], classes[classes > 0])).sum()
            for each in (ours, theirs)
        )
        line(seed, len(ours.endmembers.regions), len(ours.endmembers), *(f"{each:.1f}" for each in sums))


def timing():
    heading("On Indian Pines", "Tool", "A default run", "Stop to stopped (worst of 8 moments)")
    scene = open_scene(str(real(INDIAN_PINES)))
    for name in ("bspice", "bspice-ensemble", "ed", "pce"):
        whole, tool, delays = run_tool(name, scene).figures["seconds"], find_tool(name), []
        for moment in np.linspace(0.05, 0.85, 8) * whole:
            work, asked = execute(tool, Inputs(scene), tool.parameters()), time.perf_counter() + moment
            while time.perf_counter() < asked and next(work, None):
                pass
            asked = min(asked, time.perf_counter())
            work.close()
            delays.append(time.perf_counter() - asked)
        line(name, f"{whole:.1f} s", f"{1000 * max(delays):.0f} ms")
