"""The other extractors, the transforms and the comparison, with the mouse."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from scipy.io import savemat

from tests.support.analyst import wait_until
from tests.support.long_cases import long
from tests.support.scenes import mixed_cube
from widgets.views.materials.compare_results_dialog import CompareDialog


@pytest.fixture
def opened(analyst, small_cube):
    analyst.open(small_cube)
    return analyst


@pytest.mark.parametrize("tool", ["ppi", "count", *long("spa", "mnf")])
@pytest.mark.long
def test_a_result_is_exported_and_saved_whole(opened, new_window, tmp_path, tool):
    opened.run(tool)
    opened.export(tmp_path / "out")
    assert (tmp_path / "out/report.json").exists()
    opened.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_the_single_pixel_flag_follows_the_slider_and_the_names(opened):
    opened.run("spa", count=2, candidates=1)
    assert "{}, {}.".format(*opened.session.result.shown_names) in opened.views.analysis.notes.text()
    QTest.keyClick(opened.views.count.materials.slider, Qt.Key.Key_Right)
    opened.settle()
    opened.rename(opened.views.endmembers.list, 0, "Soil")
    assert "Soil, {1}, {2}.".format(*opened.session.result.shown_names) in opened.views.analysis.notes.text()


def test_the_purest_pixels_become_an_roi(opened):
    opened.run("ppi", keep=12, skewers=200)
    opened.command("layer_to_rois")
    opened.settle()
    (roi,) = opened.session.rois
    assert roi.mask.sum() == 12
    opened.choose(opened.views.scatter.colouring, "alone")
    opened.settle()
    assert 0 < np.count_nonzero(opened.views.scatter.cloud.image[:, :, 3]) <= 12


@pytest.mark.long
def test_components_are_a_scene_that_any_method_takes_and_a_project_keeps(opened, new_window, tmp_path):
    opened.run("pca", components=4)
    opened.reveal(opened.views.details)
    assert opened.views.details.chart.isVisible()
    opened.choose(opened.views.scatter.axes, "fractions")
    opened.settle()
    first = opened.session.result.planes[0].data[0].ravel()
    assert np.corrcoef(opened.window.workbench.sides.scatter.axes.cloud.points[0], first)[0, 1] == pytest.approx(1)
    opened.command("layer_to_scene")
    opened.settle()
    assert opened.run("nfindr", count=3).endmembers.spectra.shape == (3, 4)
    opened.command("save")
    opened.give_file(tmp_path / "work")
    later = new_window()
    later.open(tmp_path / "work.endmix")
    later.settle()
    np.testing.assert_array_equal(later.session.project.scenes[1].read(), opened.session.scene.read())


def test_methods_are_run_together_scored_and_the_best_of_each_kept(opened, tmp_path):
    truth = mixed_cube()[1]
    savemat(tmp_path / "truth.mat", {"M": truth.T})
    opened.command("compare")
    dialog = opened.dialog(CompareDialog)
    opened.press(dialog, "Load a reference…")
    opened.give_file(tmp_path / "truth.mat")
    assert (dialog.methods.ticked, dialog.count.value()) == (["spa", "nfindr", "vca"], 3)
    opened.press(dialog, "Run the ticked methods")
    wait_until(lambda: dialog.summary.model().rowCount() == 4)
    opened.settle()

    opened.press(dialog, "Export the tables…")
    opened.give_file(tmp_path / "comparison.csv")
    lines = (tmp_path / "comparison.csv").read_text().splitlines()
    assert [line.split(",")[0] for line in lines[:3]] == ["Result", "Reference", "SPA"]

    opened.click(dialog.planes, dialog.planes.places()[2].center().toPoint())
    third = opened.session.project.results[2].endmembers.spectra
    opened.press(dialog, "Build a set from the chosen")
    wait_until(lambda: opened.session.result.title == "Best of several")
    built = opened.session.result.endmembers.spectra
    assert any(np.array_equal(built[0], spectrum, equal_nan=True) for spectrum in third)
    assert np.nanmax(abs(built - truth)) < 0.05
    assert opened.errors == []
