"""CRISP: its errors, its registration and its speed."""

import numpy as np
from scipy.ndimage import gaussian_filter

from algorithms.sharpening.images import Image
from algorithms.sharpening.registration import register
from algorithms.sharpening.warp import Warp, lattice
from algorithms.unmixing.by_mode import unmix
from app.demos.terrain import terrain_truth
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.support.real_data import jasper_reflectance, paris
from tests.support.scenes import block_means, cubic_upsampled, displaced, rms, run_tool, scene_of, seen_by, sharpened


def main():
    heading(
        "A result of 1000 × 1000 × 200, at 4:1", "Endmix", "SciPy's cubic zoom, a band at a time", "Ratio", "Target"
    )
    known, spectra, fractions = terrain_truth((1000, 1000))
    wavelengths = np.linspace(400, 2450, 200)
    spectra = np.array([np.interp(wavelengths, known, each) for each in spectra])
    coarse = (block_means(fractions, 4) @ spectra).astype(np.float32)
    coarse += np.random.default_rng(0).normal(0, 0.002, coarse.shape).astype(np.float32)
    sharp = np.roll(fractions @ seen_by("tm", spectra, wavelengths), 2, axis=0).astype(np.float32)
    ours = seconds(lambda: run_tool("crisp", scene_of(coarse), {"sharp": scene_of(sharp)}))
    theirs = seconds(lambda: cubic_upsampled(coarse, 4), 1)
    line(f"{ours:.1f} s", f"{theirs:.1f} s", f"{theirs / ours:.1f}×", verdict("2×", theirs >= 2 * ours))


def through_optics(cube, ratio):
    """A real sensor blurs by more than its pixels' squares, and CRISP is not told so."""
    return block_means(gaussian_filter(cube, (0.375 * ratio, 0.375 * ratio, 0)), ratio)


def noisy(sharp):
    return sharp + np.random.default_rng(0).normal(0, 0.002, sharp.shape)


def errors():
    heading("RMS error", "Pair", "Coarse pixels", "Upsampled", "CRISP", "Fractions: upsampled", "With CRISP", "Target")
    (jasper, wavelengths), (hyperion, ali) = jasper_reflectance(), paris()
    pairs = [
        (f"Jasper, `{each}`", jasper, noisy(seen_by(each, jasper, wavelengths)), 4) for each in ("tm", "ikonos", "pan")
    ]
    for name, cube, sharp, ratio in [*pairs, ("Paris", hyperion, ali, 3)]:
        found = run_tool("nfindr", scene_of(cube), count=4).endmembers
        for how, coarse in (("squares", block_means(cube, ratio)), ("with optics", through_optics(cube, ratio))):
            cubes = [cubic_upsampled(coarse, ratio), sharpened(coarse, sharp)[1]]
            truth, *planes = (
                unmix(each[..., found.used_bands], found.spectra[:, found.used_bands]).fractions
                for each in (cube, *cubes)
            )
            sizes = [rms(each - cube) for each in cubes] + [rms(each - truth) for each in planes]
            line(name, how, *(f"{each:.4f}" for each in sizes), verdict("beats upsampling", sizes[1] < sizes[0]))


def self_test():
    heading(
        "The self-test on Jasper",
        "Sensor",
        "Self-test: perfect pair",
        "Realistic",
        "Measured, with optics and a shift",
        "Target",
    )
    cube, wavelengths = jasper_reflectance()
    for sensor in ("tm", "ikonos", "pan"):
        figures = run_tool("crisp-test", scene_of(cube, wavelengths_nm=wavelengths), sensor=sensor).figures
        coarse = through_optics(displaced(cube, (0.4, -0.3))[0], 4)
        error = rms(sharpened(coarse, noisy(seen_by(sensor, cube, wavelengths)))[1] - cube)
        target = verdict("within a quarter", abs(figures["rms_error_realistic"] / error - 1) < 0.25)
        line(
            f"`{sensor}`",
            *(f"{each:.4f}" for each in (figures["rms_error"], figures["rms_error_realistic"], error)),
            target,
        )


def registration():
    heading(
        "Registration on Jasper at 4:1, with shifts of up to 2 coarse pixels",
        "Sharp image",
        "Turn",
        "Worst error: squares",
        "With optics",
    )
    cube, wavelengths = jasper_reflectance()
    images, points = [Image.of(each(cube, 4)) for each in (block_means, through_optics)], lattice((100, 100), 9)
    for sensor, degrees in ((sensor, degrees) for sensor in ("tm", "pan") for degrees in (0, 1)):
        misses = []
        for shift in np.random.default_rng(0).uniform(-8, 8, (10, 2)):
            sharp, truth = displaced(seen_by(sensor, cube, wavelengths), shift, degrees)
            warps = (
                register(each, Image.of(noisy(sharp)), Warp.stretching((100, 100), (25, 25))).warp for each in images
            )
            misses.append([np.linalg.norm(4 * warp(points) - truth(points), axis=1).max() for warp in warps])
        line(f"`{sensor}`", f"{degrees}°", *(f"{each:.2f}" for each in np.max(misses, axis=0)))


ACCURACY = (errors, registration, self_test)
