"""Open, run, watch, export."""

import os
import shutil
import subprocess
import sys
import threading

import numpy as np
import pytest
import spectral
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QMessageBox
from rasterio.warp import transform
from scipy.io import savemat

from algorithms.scoring import match_endmembers
from app.samples.terrain import terrain_truth
from tests.support.analyst import LEFT, PLAIN, wait, wait_until
from tests.support.real_data import JASPER, ROOT, real
from tests.support.scenes import mixed_cube, read_raster


def watch_a_run_and_export(analyst, endmix, location, tmp_path):
    counts, colours = [], set()

    def look():
        listed = analyst.views.endmembers.listed
        counts.append(len(listed))
        colours.update((member.id, member.colour) for member in listed)

    analyst.session.endmembers_changed.connect(look)
    analyst.click(analyst.views.analysis.run)
    analyst.settle()
    count = len(analyst.session.result.endmembers)
    assert counts[0] == 20
    assert counts[-1] == count
    assert len(set(counts)) > 8, "the fall can be watched"
    assert len(colours) == len(dict(colours)), "each endmember keeps its colour"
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


def test_jasper_ridge(analyst, endmix, tmp_path):
    analyst.open(real(JASPER))
    assert analyst.window.windowTitle() == "jasperRidge2_R198.mat – Endmix"
    planes = watch_a_run_and_export(analyst, endmix, real(JASPER), tmp_path)
    assert planes.shape in [(100, 100, 4), (100, 100, 5)]


def test_simulated_terrain(analyst, endmix, tmp_path):
    samples = analyst.window.opening.samples
    analyst.click_in_menu(samples, samples.actions()[0])
    analyst.settle()
    planes = watch_a_run_and_export(analyst, endmix, "demo:terrain", tmp_path)
    _, spectra, fractions = terrain_truth()
    endmembers = analyst.session.result.endmembers
    matching = match_endmembers(endmembers.spectra[:, endmembers.used_bands], spectra[:, endmembers.used_bands])
    assert planes.shape == fractions.shape
    assert matching.fraction_rmse(planes.reshape(-1, 5), fractions.reshape(-1, 5)) < 0.02


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="Xvfb is not installed")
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


def test_step_pause_resume_and_replay(analyst, small_cube):
    analyst.open(small_cube)
    panel, playback = analyst.views.analysis, analyst.window.analysis.playback
    for position in range(3):
        analyst.click(panel.step)
        wait_until(lambda position=position: playback.position == position)
    wait(0.2)
    assert len(playback.frames) == 3, "the worker waits too"
    analyst.click(panel.run)
    wait_until(lambda: playback.position > 4)
    analyst.click(panel.pause)
    paused_at = playback.position
    wait(0.2)
    assert playback.position == paused_at
    analyst.click(panel.skip)
    analyst.settle()
    assert len(analyst.views.endmembers.listed) == 3
    analyst.click(analyst.views.tabs.tabBar(), analyst.views.tabs.tabBar().tabRect(1).center())
    assert analyst.views.convergence.curves["Endmembers"].yData[0] == 20

    QTest.keyClick(panel.scrubber, Qt.Key.Key_Home)
    analyst.settle()
    assert len(analyst.views.planes.grid.tiles) == 20
    QTest.keyClick(panel.scrubber, Qt.Key.Key_End)
    analyst.settle()
    assert analyst.session.endmembers is analyst.session.result.endmembers


def test_pruned_vertices_fade(analyst, small_cube):
    analyst.open(small_cube)
    simplex = analyst.views.scatter.simplex
    analyst.click(analyst.views.analysis.run)
    wait_until(lambda: simplex.fading)
    assert simplex.fading[0][0].id not in {vertex.id for vertex in simplex.vertices}


def test_stop_keeps_the_earlier_result(analyst, small_cube):
    analyst.open(small_cube)
    earlier = analyst.run()
    analyst.click(analyst.views.analysis.run)
    wait_until(lambda: analyst.session.passing)
    analyst.click(analyst.views.analysis.stop)
    analyst.settle()
    assert analyst.session.project.results == (earlier,)
    assert analyst.session.endmembers is earlier.endmembers


@pytest.mark.parametrize("button", ["run", "step"])
def test_closing_in_mid_run_leaves_no_thread(analyst, small_cube, button):
    analyst.open(small_cube)
    analyst.click(getattr(analyst.views.analysis, button))
    wait_until(lambda: analyst.session.passing)
    analyst.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name == "endmix-task"]


def test_bad_input_is_explained_and_the_window_carries_on(analyst, small_cube, tmp_path):
    (tmp_path / "notes.mat").write_text("not MATLAB " * 40)
    np.save(tmp_path / "constant.npy", np.ones((8, 9, 10)))
    banner = analyst.views.banner
    analyst.open(tmp_path / "notes.mat")
    assert banner.isVisible()
    assert "not a MATLAB file" in banner.message.text()
    analyst.open(tmp_path / "constant.npy")
    analyst.click(analyst.views.analysis.run)
    analyst.settle()
    assert "constant" in banner.message.text()
    analyst.errors.clear()
    analyst.open(small_cube)
    assert not banner.isVisible()
    assert len(analyst.run().endmembers) == 3


def test_the_viewer_the_readout_and_the_spectrum(analyst, small_cube):
    analyst.open(small_cube)
    image, cube = analyst.views.image, mixed_cube()[0].astype(np.float32)
    analyst.choose(image.stretch, "full")
    QTest.keyClick(image.slider, Qt.Key.Key_End)
    analyst.click_pixel(20, 3)
    band = cube[:, :, 39]
    assert (image.band_label.text(), image.display.colours) == ("2350 nm", "grey")
    np.testing.assert_allclose(image.canvas.picture.image[:, :, 0], 255 * (band - band.min()) / np.ptp(band), atol=1.6)
    assert float(image.colour_bar.labels[-1]) == pytest.approx(band.max(), abs=0.001)
    (east,), (north,) = transform("EPSG:32633", "EPSG:4326", [368035], [5805795])
    assert analyst.window.status.readout.text() == f"row 20, col 3 · {north:.5f}° N {east:.5f}° E · {band[20, 3]:.5g}"
    drawn = analyst.views.spectra.drawn["picked"]
    np.testing.assert_array_equal(drawn, np.where(np.isin(np.arange(40), (10, 11)), np.nan, cube[20, 3]))


def test_a_tile_opens_its_plane_and_unmix_takes_a_results_endmembers(analyst, small_cube):
    analyst.open(small_cube)
    analyst.choose(analyst.views.analysis.method, "unmix")
    analyst.click(analyst.views.analysis.run)
    assert "Choose the endmembers first" in analyst.errors.pop()
    found = analyst.run("spice")
    grid = analyst.views.planes.grid
    analyst.click(grid, grid.places()[1].center().toPoint())
    assert analyst.views.image.band_label.text() == "Material 2"
    analyst.choose(analyst.views.analysis.method, "unmix")
    assert analyst.views.analysis.forms["unmix"].findChild(QComboBox, "endmembers").currentData() == found.id
    mapped = analyst.run()
    assert mapped.endmembers.colours == found.endmembers.colours
    np.testing.assert_array_equal(mapped.planes[0].data, found.planes[0].data)


def test_exporting_again_asks_first(analyst, small_cube, tmp_path):
    analyst.open(small_cube)
    analyst.run()
    (tmp_path / "out").mkdir()
    (tmp_path / "out/endmembers.csv").write_text("mine")
    analyst.export(tmp_path / "out")
    question = analyst.dialog(QMessageBox)
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]
    analyst.press(question, "Replace")
    analyst.settle()
    assert (tmp_path / "out/endmembers.csv").read_text().startswith("wavelength_nm,Material 1")


def test_a_dropped_file_opens_and_is_remembered_with_the_layout(new_window, small_cube):
    analyst = new_window()
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(small_cube)])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(analyst.window, kind(QPointF(500, 200), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    analyst.settle()
    analyst.views.docks["Layers"].close()
    analyst.window.close()

    later = new_window()
    recent = later.window.opening.recent
    later.click_in_menu(recent, recent.actions()[0])
    later.settle()
    assert later.session.scene.name == "cube.hdr"
    assert not later.views.docks["Layers"].isVisible()


def test_a_file_with_two_cubes_asks_which(analyst, tmp_path):
    savemat(tmp_path / "two.mat", {"first": np.ones((3, 4, 5)), "second": mixed_cube(bands=5)[0]})
    analyst.open(tmp_path / "two.mat")
    question = analyst.dialog()
    QTest.keyClick(question.findChild(QComboBox), Qt.Key.Key_Down)
    analyst.press(question, "OK")
    analyst.settle()
    assert analyst.session.scene.cube.shape == (24, 30, 5)
