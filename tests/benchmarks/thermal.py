"""The blackbody mask and RX. Every thermal scene here is simulated."""

from functools import partial

import numpy as np
import spectral
from sklearn.metrics import roc_auc_score

from algorithms import rx
from app.demos.thermal import thermal_site
from app.tools.anomalies.false_alarms_tool import RATES
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.support.real_data import emissivities, pavia
from tests.support.scenes import GROUNDS, THERMAL_NM, mask_shares, roi_of, run_tool, scene_of, thermal_scene


def main():
    false_alarms()
    masks()
    speed()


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
        line("Draws in which it has fewer", *(found < plain).sum(axis=0))


def masks():
    noises, library = (0, 0.02, 0.05, 0.1), emissivities(THERMAL_NM)
    columns = (*(f"Noise {each}" for each in noises), "Otsu's, noise 0.02", "Clustering, noise 0.02")
    heading("Vegetation covered / ground spared, worst of three draws", "Ground", *columns)
    trials = [*((each, {}) for each in noises), (0.02, {"threshold": "otsu"}), (0.02, {"method": "clustering"})]
    for name, grounds in GROUNDS.items():
        worst = (
            np.min([mask_shares(*thermal_scene(library, grounds, seed, noise=noise), **how) for seed in range(3)], 0)
            for noise, how in trials
        )
        line(name, *(f"{covered:.0%} / {spared:.0%}" for covered, spared in worst))


def speed():
    spectral.settings.show_progress = False
    cube, truth = pavia()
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
    print(f"\nArea under the curve on Pavia: {roc_auc_score(truth.ravel(), rx(cube).ravel()):.4f}")
