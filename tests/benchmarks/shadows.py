"""Classification and unmixing in shade."""

import numpy as np
import spectral

from algorithms import classify, unmix
from algorithms.shadows.metrics import METRICS
from algorithms.shadows.shadow_ratio import modelled_ratio
from algorithms.simulation.shadows import skylight_share
from app.demos.shadow import shadow_truth
from app.formats.cubes.opening import open_scene
from app.model.endmembers import EndmemberSet
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.support.real_data import muufl_classes
from tests.support.scenes import made_up_spectra, rms, run_tool, scene_of


def main():
    heading("Classifying 512 × 512 × 200", "References", "Metric", "Endmix", "spectral_angles", "Ratio", "Target")
    random, wavelengths = np.random.default_rng(0), np.linspace(400, 2450, 200)
    for count in (5, 12):
        references = made_up_spectra(count, 200, random)
        cube = (random.dirichlet([0.5] * count, (512, 512)) @ references).astype(np.float32)
        scene, given = scene_of(cube, wavelengths_nm=wavelengths), {"endmembers": EndmemberSet.of(references)}
        theirs = seconds(lambda: spectral.spectral_angles(cube, references), 9)  # noqa: B023
        for metric, target in (("sam", 3), ("md-im", 1.5)):
            ours = seconds(lambda: run_tool("classify", scene, given, method=metric), 9)  # noqa: B023
            line(
                count,
                metric,
                f"{ours:.3f} s",
                f"{theirs:.3f} s",
                f"{theirs / ours:.1f}×",
                verdict(f"{target}×", theirs >= target * ours),
            )


def simulated():
    heading("Right in shade, on the demo", "R", *METRICS, "Fraction RMSE: `scaled`", "`shadow`")
    scene, (wavelengths, spectra, yard) = open_scene("demo:shadow"), shadow_truth()
    cube, spectra, wavelengths = (
        scene.read(bands=scene.good_bands),
        spectra[:, scene.good_bands],
        wavelengths[scene.good_bands],
    )
    shade, true = yard.sun < 0.1, skylight_share(wavelengths)
    pure = shade & (yard.fractions.max(axis=2) == 1)
    ratios = {"True": true, "20% high": 1.2 * true, "20% low": 0.8 * true, "Sky model": modelled_ratio(wavelengths)}
    for name, ratio in ratios.items():
        found = (classify(cube[pure], spectra, metric=each, shadow_ratio=ratio).best for each in METRICS)
        fractions = (
            unmix(cube[shade], spectra, mode=each, shadow_ratio=ratio).fractions for each in ("scaled", "shadow")
        )
        line(
            name,
            *(f"{np.mean(each == yard.fractions[pure].argmax(axis=1)):.1%}" for each in found),
            *(f"{rms(each - yard.fractions[shade]):.3f}" for each in fractions),
        )


def unlike_the_model():
    heading("Every material of the demo in shade, with the sky model's R", "Shade", *METRICS)
    good, (wavelengths, spectra, _) = open_scene("demo:shadow").good_bands, shadow_truth()
    spectra, wavelengths, random = spectra[:, good], wavelengths[good], np.random.default_rng(0)
    labels, sky = np.arange(3000) % len(spectra), skylight_share(wavelengths)
    leaves = np.interp(wavelengths, [680, 760, 1300, 1450], [0.04, 0.45, 0.45, 0.15])
    for name, light in {
        "Under 40% to 85% of the sky": random.uniform(0.4, 0.85, (3000, 1)) * sky,
        "Under a whole sky, 25% brighter": 1.25 * sky,
        "Half the sky, and light from leaves": 0.5 * sky + random.uniform(0, 0.3, (3000, 1)) * leaves,
    }.items():
        pixels = spectra[labels] * light + random.normal(0, 0.002, spectra[labels].shape)
        found = (
            classify(pixels, spectra, metric=each, shadow_ratio=modelled_ratio(wavelengths)).best for each in METRICS
        )
        line(name, *(f"{np.mean(each == labels):.1%}" for each in found))


def muufl():
    heading("MUUFL's labelled spectra, each left out of its class's mean", "Light", *METRICS)
    _, wavelengths, labelled = muufl_classes()
    spectra, labels = np.vstack(list(labelled.values())), np.repeat(np.arange(5), list(map(len, labelled.values())))
    for name, light in (("As measured", 1), ("In simulated shade", 0.8 * skylight_share(wavelengths))):
        lit = spectra * light + np.random.default_rng(0).normal(0, 0.005, spectra.shape) * (name != "As measured")
        right = np.zeros(len(METRICS), int)
        for at, spectrum in enumerate(lit):
            means = [spectra[(labels == each) & (np.arange(len(labels)) != at)].mean(axis=0) for each in range(5)]
            ratio = modelled_ratio(wavelengths)
            right += [classify(spectrum, means, metric=each, shadow_ratio=ratio).best == labels[at] for each in METRICS]
        line(name, *(f"{each}/{len(labels)}" for each in right))


ACCURACY = (simulated, unlike_the_model, muufl)
