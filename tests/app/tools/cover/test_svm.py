import numpy as np
import pytest

from algorithms.simulation.mixtures import patchy_fractions, with_noise
from tests.support.scenes import (
    csv_columns,
    made_up_spectra,
    read_raster,
    write_envi,
)


def test_classes_are_learnt_from_a_raster(endmix, tmp_path):
    random = np.random.default_rng(0)
    fractions = patchy_fractions((40, 50), 3, random).reshape(40, 50, 3)
    truth = fractions.argmax(axis=2) + 1
    file = write_envi(tmp_path, with_noise(fractions @ made_up_spectra(3, 30, random), 40, random))
    np.save(tmp_path / "labels.npy", (truth * (random.random(truth.shape) < 0.3)).astype(np.uint8))
    report = endmix.run("svm", file, tmp_path / "out", "--report", "--sheet", labels=tmp_path / "labels.npy", count=3)
    assert np.mean(read_raster(tmp_path / "out/classes.img")[:, :, 0] == truth) > 0.93
    counts = csv_columns(tmp_path / "out/confusion.csv")[1:]
    assert np.trace(counts) / counts.sum() == pytest.approx(report["accuracy"])
    np.testing.assert_allclose(csv_columns(tmp_path / "out/histograms.csv").sum(axis=0), 1, atol=1e-5)
    np.save(tmp_path / "one.npy", (truth == 1).astype(np.uint8))
    assert "two classes" in endmix.refusal(
        "run", "svm", file, "--out", tmp_path / "no", f"--set=labels={tmp_path}/one.npy"
    )
