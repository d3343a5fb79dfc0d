"""Open, run, watch, export."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import spectral
from PySide6.QtGui import QImage

from algorithms.scoring import match_endmembers
from app.demos.terrain import terrain_truth
from tests.support.real_data import JASPER, ROOT, real
from tests.support.scenes import read_raster


def watch_a_run_and_export(analyst, endmix, location, tmp_path):
    counts, colours = [], set()

    def look():
        listed = analyst.views.endmembers.listed
        counts.append(len(listed))
        colours.update((member.id, member.colour) for member in listed if analyst.session.searching)

    analyst.session.endmembers_changed.connect(look)
    analyst.click(analyst.views.analysis.run)
    analyst.settle()
    count = len(analyst.session.result.endmembers)
    assert counts[0] == 20
    assert counts[-1] == count
    assert len(set(counts)) > 8, "the fall can be watched"
    assert len(colours) == len(dict(colours)), "each candidate keeps its colour"
    assert len(analyst.views.planes.grid.tiles) == len(analyst.views.scatter.simplex.vertices) == count

    analyst.export(tmp_path / "window")
    planes = read_raster(tmp_path / "window/fractions.img")
    np.testing.assert_array_equal(
        np.asarray(spectral.open_image(str(tmp_path / "window/fractions.hdr")).load()), planes
    )
    np.testing.assert_allclose(planes.sum(axis=2), 1, atol=1e-5)
    assert QImage(str(tmp_path / "window/sheet.png")).width() > 1000
    endmix.run("spice", location, tmp_path / "script")
    for name in ("fractions.img", "residual.img", "endmembers.csv"):
        assert (tmp_path / "window" / name).read_bytes() == (tmp_path / "script" / name).read_bytes()
    assert analyst.errors == []
    return planes


@pytest.mark.long
def test_jasper_ridge(analyst, endmix, tmp_path):
    analyst.open(real(JASPER))
    assert analyst.window.windowTitle() == "jasperRidge2_R198.mat – Endmix"
    planes = watch_a_run_and_export(analyst, endmix, real(JASPER), tmp_path)
    assert planes.shape in [(100, 100, 4), (100, 100, 5)]


def test_simulated_terrain(analyst, endmix, tmp_path):
    samples = analyst.window.ways_to_open.samples
    analyst.click_in_menu(samples, samples.actions()[0])
    analyst.settle()
    planes = watch_a_run_and_export(analyst, endmix, "demo:terrain", tmp_path)
    _, spectra, fractions = terrain_truth()
    endmembers = analyst.session.result.endmembers
    matching = match_endmembers(endmembers.spectra[:, endmembers.used_bands], spectra[:, endmembers.used_bands])
    assert planes.shape == fractions.shape
    assert matching.fraction_rmse(planes.reshape(-1, 5), fractions.reshape(-1, 5)) < 0.02


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="Xvfb is not installed")
@pytest.mark.long
def test_the_same_journey_in_a_real_x_window():
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1366x768x24",
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
    ]
    environment = {**os.environ, "QT_QPA_PLATFORM": "xcb"}
    done = subprocess.run(
        [*command, f"{__file__}::test_simulated_terrain"], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
