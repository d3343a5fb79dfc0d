"""B-SPICE: the bands that it keeps, beside evenly spaced ones and the experiments of Zare (2008), §4.2."""

from dataclasses import replace

import numpy as np

from algorithms.arrays import evenly_chosen
from app.engine.scene_unmixing import map_scene
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois
from app.model.endmembers import EndmemberSet
from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.real_scenes import score_delivered
from tests.support.real_data import INDIAN_PINES, INDIAN_PINES_CLASSES, JASPER, SAMSON, cuprite_swir, real
from tests.support.scenes import fractions_of, narrow_features, rms, run_tool, scene_of, simulated_mixture

FOUR_MINERALS = [0, 2, 4, 6]
"""Alunite, buddingtonite, kaolinite and muscovite."""
SIZES = (8, 15, 25)


def known_answers():
    heading(
        "Ten draws of 120 bands",
        "Simulated scene",
        "Bands kept",
        "Every feature kept",
        "Says that none matters",
        "Target",
    )
    for name, snr_db in (
        ("Four narrow features, 40 dB", 40),
        ("Four narrow features, 25 dB", 25),
        ("Noise alone", None),
    ):
        sizes, whole, none = [], 0, 0
        for seed in range(10):
            pixels, features = narrow_features(seed, snr_db or 40)
            pixels = pixels if snr_db else np.random.default_rng(seed).normal(0.3, 0.01, pixels.shape)
            result = run_tool("bspice", scene_of(pixels), seed=seed)
            sizes.append(len(result.tables[0].rows))
            whole += all(np.isin(each, result.endmembers.kept_bands).any() for each in features)
            none += result.figures.get("automatic_band_count") == 0
        met = whole == 10 and max(sizes) < 30 and not none if snr_db else none == 10
        target = verdict("under 30; 10/10; 0/10" if snr_db else "10/10", met)
        line(name, f"{min(sizes)} to {max(sizes)}", f"{whole}/10" * bool(snr_db), f"{none}/10", target)


def on_bands(members, scene, bands):
    return EndmemberSet.of(scene.on_all_bands(members.spectra[:, bands], bands))


def against_even():
    sizes = (f"{size} bands" for size in SIZES)
    heading(
        "Chosen / evenly spaced",
        "Real scene",
        "Unmixing",
        "Automatic",
        "At that",
        *sizes,
        "Worst share's change",
        "Target",
    )
    for title, name in (("Samson", SAMSON), ("Jasper Ridge", JASPER), ("Indian Pines", INDIAN_PINES)):
        result = run_tool("bspice", scene := open_scene(str(real(name))))
        members, order = result.endmembers, result.band_path.ranking.order
        for choice in ("auto", "fcls"):

            def planes(bands, scene=scene, members=members, choice=choice):
                kept = replace(members, band_weights=1.0 * np.isin(np.arange(scene.bands), bands))
                return fractions_of(complete(map_scene(scene, kept, choice)))

            whole, automatic = planes(order), len(members.kept_bands)
            errors = [
                [rms(planes(each) - whole) for each in (order[:size], evenly_chosen(np.sort(order), size))]
                for size in (automatic, *SIZES)
            ]
            change = np.abs(np.nanmean(planes(order[:automatic]) - whole, axis=0)).max()
            target = verdict("lower in each", all(ours < even for ours, even in errors)) * (choice == "auto")
            cells = ("{:.3f} / {:.3f}".format(*each) for each in errors)
            line(title, f"`{choice}`", f"{automatic} of {len(order)}", *cells, f"{change:.3f}", target)


def four_minerals():
    heading(
        "Four minerals",
        "Search",
        "Sparsity",
        "4 endmembers",
        "Bands",
        "Median squared error",
        "Zare (2008): Λ, bands, error",
        "Target",
    )
    library = cuprite_swir()[FOUR_MINERALS]
    published = {0: "0, 51, 0.005", 0.4: "0.25, 34.6, 0.004", 1: "0.5, 25, 0.004", 2: "1, 16.2, 0.006"}
    for search, sparsity in [
        *(("automatic", each) for each in ("auto", 0, 2)),
        *(("plain", each) for each in published),
    ]:
        outcomes = []
        for seed in range(10):
            pixels, spectra, fractions = simulated_mixture(library, 4, seed, snr_db=35, side=50)
            result = run_tool("bspice", scene_of(pixels), band_sparsity=sparsity, search=search, seed=seed)
            found = result.endmembers
            outcomes.append(
                (len(found) == 4, len(found.kept_bands), score_delivered(result, spectra, fractions)[1] ** 2)
            )
        right, bands, errors = np.transpose(outcomes)
        target = verdict("0.006", np.median(errors) <= 0.006) * (search == "automatic")
        line(
            f"`{search}`",
            sparsity,
            f"{right.sum():.0f}/10",
            f"{bands.mean():.0f}",
            f"{np.median(errors):.4f}",
            published.get(sparsity, ""),
            target,
        )


def classification():
    heading(
        "Indian Pines",
        "Endmembers from",
        "Endmembers",
        "Bands",
        "Random halves",
        "Separate halves",
        "Evenly spaced: random",
        "Separate",
    )
    scene = open_scene(str(real(INDIAN_PINES)))
    labels = tuple(open_rois(str(real(INDIAN_PINES_CLASSES)), scene))

    def accuracies(members):
        runs = [
            run_tool("svm", scene, {"labels": labels, "endmembers": members}, seed=seed).figures for seed in range(3)
        ]
        return [f"{np.mean([each[name] for each in runs]):.1%}" for name in ("accuracy", "accuracy_apart")]

    sources = [("bspice", {"count": count, "band_sparsity": each}) for count in (8, 12) for each in (0, 1, 5, 10)]
    for tool, settings in [*sources, ("bspice", {}), ("bspice-ensemble", {})]:
        found = run_tool(tool, scene, **settings).endmembers
        size = len(found.kept_bands)
        even = on_bands(replace(found, band_weights=None), scene, evenly_chosen(found.used_bands, size))
        how = f"sparsity {settings['band_sparsity']}" if settings else "defaults"
        line(
            f"`{tool}`, {how}",
            len(found),
            size,
            *accuracies(found),
            *(accuracies(even) if size < len(found.used_bands) else ("", "")),
        )


ACCURACY = (known_answers, against_even, four_minerals, classification)
