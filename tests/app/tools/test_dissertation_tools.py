"""B-SPICE, ED, PCE and the classifier, from files to files."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from algorithms.scoring import match_endmembers
from algorithms.simulation.mixtures import patchy_fractions, with_noise
from tests.support.scenes import (
    made_up_spectra,
    mixed_cube,
    read_raster,
    run_tool,
    scene_of,
    separate_mixtures,
    varying_mixture,
    write_envi,
)


def columns(path):
    return np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:].T


def test_the_kept_bands_alone_give_the_same_fractions(endmix, tmp_path):
    file = write_envi(tmp_path, mixed_cube()[0])
    report = endmix.run("bspice", file, tmp_path / "a", "--bad-bands", "3", "--report")
    assert report["count"] == 3 and len(report["bands"]) == 27 and 2 not in report["bands"]
    assert np.isfinite(columns(tmp_path / "a/endmembers.csv")).sum() == 3 * 39
    assert np.flatnonzero(columns(tmp_path / "a/band_weights.csv")).tolist() == report["bands"]
    endmix.run("unmix", file, tmp_path / "b", endmembers=tmp_path / "a/endmembers_kept.csv")
    np.testing.assert_allclose(*(read_raster(tmp_path / each / "fractions.img") for each in "ab"), atol=1e-5)


def test_the_ensemble_takes_the_modes_of_its_histograms(endmix, tmp_path):
    report = endmix.run("bspice-ensemble", write_envi(tmp_path, mixed_cube()[0]), tmp_path / "out", runs=8)
    (by_count,), (by_band,) = (columns(tmp_path / f"out/runs_by_{name}.csv") for name in ("count", "band"))
    assert by_count.sum() == 8 and by_count.argmax() + 1 == report["count"] == 3
    assert by_band[report["bands"]].min() >= np.delete(by_band, report["bands"]).max()


def test_the_ensemble_recovers_the_materials_on_the_bands_that_it_dropped():
    cube, spectra, _ = mixed_cube((40, 50))
    found = run_tool("bspice-ensemble", scene_of(cube), runs=4).endmembers
    assert len(found.kept_bands) < 30
    assert match_endmembers(found.spectra, spectra).angle < 0.005


def test_ed_exports_each_deviation(endmix, tmp_path):
    pixels, _ = varying_mixture(made_up_spectra(3, 50, np.random.default_rng(0)), [0.005, 0.01, 0.02], 0, pixels=1200)
    report = endmix.run("ed", write_envi(tmp_path, pixels.reshape(30, 40, 50)), tmp_path / "out", count=3)
    np.testing.assert_allclose(sorted(report["spread"]), [0.005, 0.01, 0.02], rtol=0.3)
    np.testing.assert_allclose(
        np.sqrt((columns(tmp_path / "out/spread.csv") ** 2).mean(axis=1)), report["spread"], rtol=1e-5
    )


@pytest.mark.parametrize("unmixing", ["fcls", "scaled"])
def test_pce_gives_each_pixel_the_fractions_of_its_region_alone(endmix, tmp_path, unmixing):
    pixels, labels = separate_mixtures(
        made_up_spectra(6, 30, np.random.default_rng(0)).reshape(2, 3, 30), 0, 0.002, 300
    )
    pixels[7] = np.nan
    file, out = write_envi(tmp_path, pixels.reshape(20, 30, 30)), tmp_path / "out"
    report = endmix.run("pce", file, out, unmixing=unmixing, start_regions=4)
    regions, fractions, probability = (
        read_raster(out / f"{name}.img").reshape(600, -1) for name in ("regions", "fractions", "probability")
    )
    assert report["regions"] == 2 and report["region_of"] == [1, 1, 1, 2, 2, 2]
    assert regions[7] == 0 and np.isnan(fractions[7]).all() and np.isnan(probability[7])
    assert adjusted_rand_score(labels, regions[:, 0]) > 0.98
    np.testing.assert_allclose(np.delete((fractions * (regions == report["region_of"])).sum(axis=1), 7), 1, atol=1e-5)


def test_classes_are_learnt_from_a_raster(endmix, tmp_path):
    random = np.random.default_rng(0)
    fractions = patchy_fractions((40, 50), 3, random).reshape(40, 50, 3)
    truth = fractions.argmax(axis=2) + 1
    file = write_envi(tmp_path, with_noise(fractions @ made_up_spectra(3, 30, random), 40, random))
    np.save(tmp_path / "labels.npy", (truth * (random.random(truth.shape) < 0.3)).astype(np.uint8))
    report = endmix.run("svm", file, tmp_path / "out", "--report", "--sheet", labels=tmp_path / "labels.npy", count=3)
    assert np.mean(read_raster(tmp_path / "out/classes.img")[:, :, 0] == truth) > 0.93
    counts = columns(tmp_path / "out/confusion.csv")[1:]
    assert np.trace(counts) / counts.sum() == pytest.approx(report["accuracy"])
    np.testing.assert_allclose(columns(tmp_path / "out/histograms.csv").sum(axis=0), 1, atol=1e-5)
    np.save(tmp_path / "one.npy", (truth == 1).astype(np.uint8))
    assert "two classes" in endmix.refusal(
        "run", "svm", file, "--out", tmp_path / "no", f"--set=labels={tmp_path}/one.npy"
    )
