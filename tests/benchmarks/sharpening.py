"""CRISP: its errors, its registration and its speed."""

import numpy as np

from algorithms.sharpening.images import Image
from algorithms.sharpening.registration import register
from algorithms.sharpening.warp import Warp, lattice
from algorithms.unmixing.by_mode import unmix
from app.demos.terrain import terrain_truth
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.support.real_data import jasper_reflectance, paris
from tests.support.scenes import block_means, cubic_upsampled, displaced, rms, run_tool, scene_of, seen_by, sharpened


def main():
    speed()
    errors()
    registration()


def speed():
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


def errors():
    heading("RMS error", "Pair", "Alignment", "Upsampled", "CRISP", "Fractions: upsampled", "CRISP", "Degraded back")
    (jasper, wavelengths), (hyperion, ali) = jasper_reflectance(), paris()
    pairs = [
        (f"Jasper, {each}", jasper, seen_by(each, jasper, wavelengths), 4, "auto") for each in ("tm", "ikonos", "pan")
    ]
    for name, cube, sharp, ratio, alignment in pairs + [
        ("Paris", hyperion, ali, 3, each) for each in ("auto", "none", "cube")
    ]:
        coarse = block_means(cube, ratio)
        cubes = [cubic_upsampled(coarse, ratio), sharpened(coarse, sharp, alignment=alignment)[1]]
        found = run_tool("nfindr", scene_of(cube), count=4).endmembers
        truth, *planes = (
            unmix(each[..., found.used_bands], found.spectra[:, found.used_bands]).fractions for each in (cube, *cubes)
        )
        differences = [each - cube for each in cubes] + [each - truth for each in planes]
        back = np.nanmax(np.abs(block_means(cubes[1], ratio) - coarse))
        line(name, alignment, *(f"{rms(each):.4f}" for each in differences), f"{back:.0e}" * (alignment != "cube"))


def registration():
    heading(
        "Registration on Jasper at 4:1, with shifts of up to 2 coarse pixels",
        "Sharp image",
        "Turn",
        "Worst error in 10 draws",
    )
    cube, wavelengths = jasper_reflectance()
    coarse, points = Image.of(block_means(cube, 4)), lattice((100, 100), 9)
    for sensor, degrees in ((sensor, degrees) for sensor in ("tm", "pan") for degrees in (0, 1)):
        worst = 0
        for shift in np.random.default_rng(0).uniform(-8, 8, (10, 2)):
            sharp, truth = displaced(seen_by(sensor, cube, wavelengths), shift, degrees)
            found = register(coarse, Image.of(sharp), Warp.stretching((100, 100), (25, 25))).warp
            worst = max(worst, np.linalg.norm(4 * found(points) - truth(points), axis=1).max())
        line(sensor, f"{degrees}°", f"{worst:.2f} fine pixels")
