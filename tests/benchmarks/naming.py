"""Suggested names on libraries and real scenes, and the accuracy and speed of `absorption`."""

import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np

from app.engine.preparation.typed_overrides import TypedOverrides
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import open_spectra
from app.model.cache import cache_folder
from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.real_scenes import default_run
from tests.benchmarks.scale import measured
from tests.support.cover_scores import POND
from tests.support.named_spectra import (
    NM,
    SURFACES,
    berlin_scores,
    diluted_scores,
    features_cube,
    noisy_lines,
    others_named_surely,
    suggested,
)
from tests.support.real_data import CUPRITE_ROIS, POTSDAM, real
from tests.support.scenes import envi_list, run_tool, scene_of, write_envi


def told(suggestions):
    said = Counter(
        f"{each['suggestion']} ({each['confidence']})" if each["suggestion"] else "none" for each in suggestions
    )
    return ", ".join(f"{count} × " * (count > 1) + name for name, count in said.items())


def names():
    heading(
        "Twelve minerals in 40% soil",
        "USGS library",
        "Spectra",
        "Right",
        "`high`",
        "Right among those",
        "Other minerals named `high`",
        "Target",
    )
    for edition in (1995, 2017):
        count, right, high, sure = np.mean([diluted_scores(edition, seed) for seed in range(5)], axis=0)
        target = verdict("85%; 40%; 95%", right >= 0.85 and high >= 0.4 and sure >= 0.95)
        line(
            edition,
            f"{count:.0f}",
            f"{right:.0%}",
            f"{high:.0%}",
            f"{sure:.0%}",
            f"{others_named_surely(edition):.0%}",
            target,
        )

    heading("Other spectra", "Spectra", "Names, with confidence", "Target")
    minerals = sum(each["suggestion"] not in SURFACES for each in suggested(noisy_lines(5000), NM))
    line("5,000 noisy straight lines", f"{minerals} minerals", verdict("0", not minerals))
    fit, unfit = berlin_scores()
    line(
        "Berlin library",
        f"{fit:.0%} fit their class, and {unfit:.0%} do not",
        verdict("60%; 10%", fit >= 0.6 and unfit <= 0.1),
    )
    for mineral, file in CUPRITE_ROIS.items():
        pixels = open_spectra(str(real(file)))
        line(f"Cuprite ROI of {mineral}", told(suggested(pixels.values.mean(axis=0)[None], pixels.wavelengths_nm)), "")
    crop = TypedOverrides(str(real("cuprite/Rcuprite_wavelengths_nm.txt")))
    scenes = {"Cuprite crop": crop.applied_to(open_scene(str(real("cuprite/Rcuprite50x90x188.mat"))))}
    scenes |= {
        title: open_scene(str(real(file)))
        for title, file in (("Pond", POND), ("Potsdam", POTSDAM), ("HySU", "hysu/Full.tif"))
    }
    for title, scene in scenes.items():
        line(title, told(default_run(scene, 0).figures["suggestions"]), "")


def absorptions():
    heading(
        "Simulated lows on bands 10 nm apart: RMS error",
        "Low",
        "Noise",
        "Position",
        "Worst of 3,000",
        "Depth",
        "Width",
        "Missed",
        "Noise mapped",
    )
    for lean, noise in product((1, 2), (0, 0.002, 0.005)):
        cube, *truth = features_cube((50, 60), noise, lean=lean)
        result, flat = (
            run_tool("absorption", scene_of(each, wavelengths_nm=NM), min_depth=0)
            for each in (cube, 0.4 + np.random.default_rng(0).normal(0, noise, cube.shape))
        )
        errors = [planes.data[0] - each for planes, each in zip(result.planes, truth, strict=True)]
        position, depth, width = (np.sqrt(np.nanmean(each**2)) for each in errors)
        false = flat.figures["pixels_with_feature"] / flat.figures["pixels"]
        line(
            "Gaussian" if lean == 1 else "Lopsided",
            noise,
            f"{position:.2f} nm",
            f"{np.nanmax(np.abs(errors[0])):.2f} nm",
            f"{depth:.3f}",
            f"{width:.1f} nm",
            f"{np.isnan(errors[0]).mean():.1%}",
            f"{false:.2%}",
        )


def main():
    heading("A million pixels of 206 bands, from launch to files written", "Preset", "Time", "Heap", "Target")
    with tempfile.TemporaryDirectory(dir=cache_folder()) as name:
        block = (1e4 * features_cube((100, 1000), 0.002)[0]).astype("<i2")
        cube = write_envi(Path(name), np.tile(block, (10, 1, 1)), "bil", "<i2", envi_list("wavelength", NM))
        for preset in ("al-oh", "iron"):
            elapsed, heap = measured(["absorption", cube, f"--set=preset={preset}"], Path(name) / "out")
            line(f"`{preset}`", f"{elapsed:.1f} s", f"{heap:.0f} MB", verdict("5 s", elapsed < 5))


ACCURACY = (names, absorptions)
