"""The blackbody mask and RX. Every thermal scene here is simulated."""

from collections import Counter
from functools import partial

import numpy as np
import spectral
from sklearn.metrics import roc_auc_score

from algorithms import rx, separate_emissivity
from algorithms.thermal.planck import planck
from app.demos.thermal import thermal_site
from app.tools.anomalies.false_alarms_tool import RATES
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.support.real_data import emissivities, pavia
from tests.support.scenes import GROUNDS, THERMAL_NM, roi_of, run_tool, scene_of, thermal_scene
from tests.support.thermal_draws import SENSORS, outcome


def temperatures():
    heading("Nine library spectra at 300 K", "Radiance", "Mean error of temperature", "Worst")
    spectra = np.array(list(emissivities(THERMAL_NM).values())).repeat(50, axis=0)
    emitted, noise = spectra * planck(THERMAL_NM, 300), np.random.default_rng(0).normal(0, 0.1, spectra.shape)
    sky = 0.3 * planck(THERMAL_NM, 275)
    for name, radiance in {
        "As the method assumes": emitted,
        "With noise of 1%": emitted + noise,
        "With reflected sky": emitted + (1 - spectra) * sky,
        "Through air that passes 70%, uncorrected": 0.7 * emitted + sky,
    }.items():
        errors = separate_emissivity(radiance, THERMAL_NM)[1] - 300
        line(name, f"{errors.mean():+.1f} K", f"{np.abs(errors).max():.1f} K")


def unit_guesses():
    ranges = ((270, 320), (150, 270), (320, 1500))
    heading("Units: right / asked / wrong, in 500 draws", "Bands", *(f"{low} to {high} K" for low, high in ranges))
    random = np.random.default_rng(0)
    for sensor in SENSORS:
        counts = [Counter(outcome(random, sensor, *kelvins) for _ in range(500)) for kelvins in ranges]
        line(sensor, *(f"{each['right']} / {each['asked']} / {each['wrong']}" for each in counts))


def false_alarms():
    heading("False alarms on the simulated site: mean of ten draws", "Detected", *(f"{rate}%" for rate in RATES))
    draws = []
    for seed in range(10):
        site = thermal_site(seed)
        scene, targets = scene_of(site.radiance, wavelengths_nm=THERMAL_NM), np.zeros(site.kelvin.shape, bool)
        targets[tuple(site.targets.round().astype(int).T)] = True
        draws.append(run_tool("thermal", scene, {"truth": (roi_of(targets),)}).figures["false_alarms"])
    counts = {name: np.array([draw[name] for draw in draws], float) for name in draws[0]}
    plain = counts.pop("No mask")
    line("No mask", *(f"{each:.1f}" for each in plain.mean(axis=0)))
    for name, found in counts.items():
        pairs = zip(found.mean(axis=0), plain.mean(axis=0), strict=True)
        line(name, *(f"{ours:.1f} ({ours / theirs - 1:+.0%})" for ours, theirs in pairs))


def shares_masked(radiance, cover, **settings):
    mask = run_tool("blackbody", scene_of(radiance, wavelengths_nm=THERMAL_NM), **settings).part("mask").data[0]
    return (
        np.mean(mask[cover > 0.9] < 0.5),
        np.mean(mask[abs(cover - 0.5) < 0.2] < 0.5),
        np.mean(mask[cover < 0.1] == 1),
    )


def real_anomalies():
    heading("RX", "Real anomalies", "Area under the curve", "Target")
    cube, truth = pavia()
    area = roc_auc_score(truth.ravel(), rx(cube).ravel())
    line("Pavia", f"{area:.3f}", verdict("0.98", area > 0.98))


def masks():
    noises, library = (0.02, 0.1), emissivities(THERMAL_NM)
    columns = (*(f"Noise {each}" for each in noises), "Otsu's, noise 0.02", "Clustering, noise 0.02")
    heading("Vegetation covered / half-covered pixels masked / ground spared, worst of three draws", "Ground", *columns)
    trials = [*((each, {}) for each in noises), (0.02, {"threshold": "otsu"}), (0.02, {"method": "clustering"})]
    for name, grounds in GROUNDS.items():
        worst = (
            np.min([shares_masked(*thermal_scene(library, grounds, seed, noise=noise), **how) for seed in range(3)], 0)
            for noise, how in trials
        )
        line(name, *("{:.0%} / {:.0%} / {:.0%}".format(*each) for each in worst))


def main():
    spectral.settings.show_progress = False
    cube, _ = pavia()
    large = np.random.default_rng(0).normal(5, 1, (512, 512, 128)).astype(np.float32)
    heading("RX", "Scene", "Background", "Endmix", "spectral", "Ratio", "Target")
    for name, values, window, target in (
        ("Pavia", cube, None, 1),
        ("Noise", large, None, 1),
        ("Part of Pavia", cube[:60, :60], (7, 23), 20),
    ):
        repeats = 1 if window else 9
        ours = seconds(partial(rx, values, window=window), 9)
        theirs = seconds(partial(spectral.rx, values, window=window), repeats)
        line(
            f"{name}, {' × '.join(map(str, values.shape))}",
            window or "Global",
            f"{ours:.3f} s",
            f"{theirs:.3f} s",
            f"{theirs / ours:.1f}×",
            verdict(f"{target}×", theirs >= target * ours),
        )


ACCURACY = (temperatures, unit_guesses, false_alarms, masks, real_anomalies)
