"""Teaching: its errors on real and simulated scenes, and how soon the window follows an answer. It needs Linux."""

import re
import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from algorithms.simulation.mixtures import patchy_fractions
from app.engine.sampling import overview_grid
from app.formats.cubes.opening import open_scene
from app.gui.teaching.live_map import PIXELS_AT_ONCE
from app.model.cache import cache_folder
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.scale import BANDS, OPTICAL, write_cube
from tests.benchmarks.window import repaint, until_painted
from tests.support.analyst import wait
from tests.support.cover_scores import COVER_SCENES, HYSU, HYSU_PIXEL_M2
from tests.support.live_window import live_window
from tests.support.real_data import BERLIN, POTSDAM, POTSDAM_PLOTS, real
from tests.support.scenes import fractions_of, made_up_spectra, rms, run_on_files, scene_of, simulated_mixture
from tests.support.teaching import (
    answer_truly,
    answers,
    errors_of,
    labels_of,
    mapped_cover,
    question_of,
    real_case,
    say,
    varied_scene,
)

SEEDS, SIDE, CLASSES, TIMED = range(5), 1000, 5, 7
NAMES = [f"Class {number}" for number in range(1, CLASSES + 1)]


def asked():
    heading("Asked: RMSE, worst share", "Answers", "The scenes", "Averaged over 3 × 3 pixels", "Target")
    cases, first = [[real_case(name, coarse=coarse) for name in COVER_SCENES] for coarse in (False, True)], 0
    for count, slips in ((15, 0), (30, 0), (30, 3), (60, 0)):
        (fine, share), (coarse, coarse_share) = errors = [
            np.mean([
                errors_of(scene, truth, answers(scene, labels, count, slips, seed), side)
                for scene, truth, labels, side in each
                for seed in SEEDS
            ], axis=0)
            for each in cases
        ]  # fmt: skip
        target = ""
        if slips:
            target = verdict("0.03 more", fine <= first + 0.03)
        elif count == 30:
            first, is_met = fine, fine <= 0.08 and coarse <= 0.1 and max(share, coarse_share) <= 0.025
            target = verdict("0.08, 0.025; 0.10, 0.025", is_met)
        line(
            f"{count}, of which {slips} wrong" if slips else count,
            *("{:.3f}, {:.3f}".format(*it) for it in errors),
            target,
        )


def mixed_pixels():
    heading(
        "RMSE of each pixel's fractions", "The analyst names a pixel that is", "Exact mixtures", "Varying materials"
    )
    library = made_up_spectra(4, 40, np.random.default_rng(0))
    exact = [simulated_mixture(library, 4, seed, patchy=True, side=64) for seed in SEEDS]
    scenes = [
        [(pixels.reshape(64, 64, -1), fractions.reshape(64, 64, -1)) for pixels, _, fractions in exact],
        [varied_scene(seed, side=64) for seed in SEEDS],
    ]
    for title, purity in (
        ("nine tenths one class", 0.9),
        ("two thirds", 0.66),
        ("mostly one class, however narrowly", 0),
    ):
        errors = [
            [
                rms(mapped_cover(scene_of(cube), answers(scene_of(cube), labels_of(truth, purity)), 4) - truth)
                for cube, truth in each
            ]
            for each in scenes
        ]
        line(title, *(f"{np.mean(each):.3f}" for each in errors))


def small_targets():
    heading(
        "HySU's target areas: mean error",
        "Pixels of each class",
        "`taught`: Large",
        "`taught`: Full",
        "`weighted`: Large",
        "`weighted`: Full",
    )
    library = np.loadtxt(real("hysu/DLR_HySU_HS_library_ASCII.txt"), skiprows=9)[:, [1, 2, 3, 4, 5, 7]].T
    for count in (1, 4):
        errors = []
        for method, (name, (window, area)) in (
            (method, each) for method in ("taught", "weighted") for each in HYSU.items()
        ):
            scene = open_scene(str(real(f"hysu/{name}.tif")))
            pixels, taught = scene.pixels(), np.zeros((scene.rows, scene.cols), int)
            for number, spectrum in enumerate(library / (1e4 if pixels.max() < 10 else 1), 1):
                taught.flat[np.linalg.norm(pixels - spectrum, axis=1).argsort()[:count]] = number
            areas = mapped_cover(scene, taught, 6, method=method)[window].sum(axis=(0, 1))[:5] * HYSU_PIXEL_M2
            errors.append(f"{np.abs(areas / area - 1).mean():.1%}")
        line(count, *errors)


def plots():
    heading("Taught by plots", "Taught by", "Scored on", "RMSE", "Its own cross-validation", "Target")
    scene, table = open_scene(str(real("field_plots/plots.hdr"))), real("field_plots/cover.csv")
    (header, *rows), truth = table.read_text().splitlines(), np.loadtxt(table, delimiter=",", skiprows=1)
    for count in (30, 120):
        errors = []
        for seed in range(10):
            some, others = np.split(np.random.default_rng(seed).permutation(len(rows)), [count])
            with tempfile.TemporaryDirectory() as folder:
                (file := Path(folder, "plots.csv")).write_text("\n".join([header, *(rows[at] for at in some)]))
                result = run_on_files("cover", scene, {"plots": file})
            errors.append(
                (rms(fractions_of(result)[others] - truth[others, 2:]), result.figures["held_out_rmse"]["plots"])
            )
        (mean, own), worst = np.mean(errors, axis=0), np.max(errors, axis=0)[0]
        target = verdict("0.15", worst <= 0.15) * (count == 120)
        line(f"{count} field plots", "the others", f"{mean:.3f}, at worst {worst:.3f}", f"{own:.3f}", target)
    potsdam = open_scene(str(real(POTSDAM)))
    for title, files in (("Potsdam's 200 plots", {}), ("Those and the Berlin library", {"library": real(BERLIN)})):
        result = run_on_files("cover", potsdam, {"plots": real(POTSDAM_PLOTS), **files})
        known, held_out = np.array([row[-2:] for row in result.tables[-1].rows if row[-3] == "vegetation"]).T
        line(title, "each, left out", "", f"{rms(held_out - known):.3f}", "")


def heap_mb():
    return int(re.search(r"RssAnon:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def answer_time(analyst, labels, pause):
    """Seconds from a key until the map on screen and the next question have been painted, after that pause."""
    name = NAMES[labels.flat[question_of(analyst).position] - 1]
    pause()
    views, moved = analyst.views, analyst.window.workbench.teaching.follower.moved
    until_map = until_painted([moved], partial(say, analyst, name), views.image.canvas.viewport())
    return until_map + seconds(lambda: repaint(views.teach), 1)


def refit_and_predict(scene, lesson):
    """What a plain script would do after an answer: a logistic regression on the bands, for as many pixels."""
    spectra = scene.pixels_at(*np.divmod(lesson.positions, scene.cols), scene.good_bands)
    seen = scene.pixels(*overview_grid(scene, PIXELS_AT_ONCE))
    return seconds(lambda: LogisticRegression(C=100, max_iter=1000).fit(spectra, lesson.class_ids).predict_proba(seen))


def main():
    heading(
        "A million pixels of 200 bands",
        "Answer",
        "After a pause",
        "While it maps",
        "scikit-learn",
        "Ratio",
        "Heap",
        "Target",
    )
    # Two materials to a class, so that the classes vary.
    fractions = (
        patchy_fractions((SIDE, SIDE), 2 * CLASSES, np.random.default_rng(0), size=30)
        .astype("f4")
        .reshape(SIDE, SIDE, -1)
    )
    labels, spectra = (
        fractions.reshape(SIDE, SIDE, CLASSES, 2).sum(axis=3).argmax(axis=2) + 1,
        made_up_spectra(2 * CLASSES, BANDS, np.random.default_rng(0)),
    )
    with tempfile.TemporaryDirectory(dir=cache_folder()) as folder:
        header = write_cube(Path(folder), "cube", fractions, spectra, OPTICAL)
        del fractions
        with live_window(str(header)) as analyst:
            analyst.window.activateWindow()
            analyst.command("teach")
            heap, measured = 0, {}

            def until_mapped():
                nonlocal heap
                while not analyst.session.lesson.is_mapped:
                    wait(0.02)
                    heap = max(heap, heap_mb())
                analyst.settle()

            for count in (30, 300):
                answer_truly(analyst, labels, NAMES, count - TIMED - len(analyst.session.lesson.given))
                rested, busy = (
                    statistics.median(answer_time(analyst, labels, pause) for _ in range(TIMED))
                    for pause in (until_mapped, partial(wait, 1.5))
                )
                until_mapped()
                measured[count] = rested, busy, heap, analyst.session.lesson
            for count, (rested, busy, heap, lesson) in measured.items():
                peer = refit_and_predict(analyst.session.scene, lesson)
                times = (f"{1e3 * each:.0f} ms" for each in (rested, busy, peer))
                target = verdict("100 ms; 1,000 MB", max(rested, busy) <= 0.1 and heap < 1000)
                line(f"{count}th", *times, f"{rested / peer:.1f}×", f"{heap:.0f} MB", target)


ACCURACY = (asked, mixed_pixels, small_targets, plots)
