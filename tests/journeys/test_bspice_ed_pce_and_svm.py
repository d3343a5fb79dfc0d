"""B-SPICE, ED, PCE and the classifier, with the mouse."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support.scenes import made_up_spectra, separate_mixtures, varying_mixture, write_envi
from widgets.parts.scatter.simplex_item import edges_of


@pytest.fixture
def two_mixtures(tmp_path):
    pixels, _ = separate_mixtures(made_up_spectra(6, 30, np.random.default_rng(0)).reshape(2, 3, 30), 0, 0.002, 300)
    return write_envi(tmp_path, pixels.reshape(20, 30, 30))


@pytest.mark.long
def test_bands_drop_out_and_the_rest_become_the_scenes(analyst, small_cube, new_window, tmp_path):
    analyst.open(small_cube)
    analyst.run("bspice", band_sparsity=1)
    sizes = [
        np.count_nonzero(frame.endmembers.band_weights) for frame in analyst.window.workbench.analysis.playback.frames
    ]
    assert (sizes[0], sizes[-1]) == (38, 19) and len(set(sizes)) > 10
    kept = np.flatnonzero(analyst.views.spectra.weights.weights)
    analyst.click(analyst.views.count.accept_advice)
    analyst.settle()
    np.testing.assert_array_equal(analyst.session.scene.good_bands, kept)
    assert not analyst.window.commands["keep_bands"].isEnabled()
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_the_band_slider_matches_the_command_line_and_follows_edits(analyst, small_cube, endmix, new_window, tmp_path):
    analyst.open(small_cube)
    path, view = analyst.run("bspice").band_path, analyst.views.count.bands
    assert view.isVisible() and view.heading.text() == f"Bands: {path.errors.fewest} of 38"
    assert view.plot.baseline.getData()[1][0] > view.plot.curve.getData()[1][0]
    for key in (Qt.Key.Key_Home, Qt.Key.Key_Right, Qt.Key.Key_Right):
        QTest.keyClick(view.slider, key)
    analyst.settle()
    assert view.heading.text() == "Bands: 6 of 38" and "6 evenly spaced" in view.reason.text()
    analyst.export(tmp_path / "window")
    endmix("run", small_cube, "--recipe", tmp_path / "window/recipe.json", "--out", tmp_path / "script")
    for name in ("bands.csv", "fractions.img"):
        assert (tmp_path / "window" / name).read_bytes() == (tmp_path / "script" / name).read_bytes()
    analyst.click_pixel(3, 4)
    analyst.command("add_pixel")
    analyst.settle()
    assert analyst.session.result.band_path.errors.of_all > 2 * path.errors.of_all, "a mixture is hard to tell apart"
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_a_distribution_is_an_ellipse_of_the_right_size_and_a_band(analyst, new_window, tmp_path):
    pixels, _ = varying_mixture(made_up_spectra(3, 40, np.random.default_rng(0)), [0.01] * 3, 0, pixels=900)
    analyst.open(write_envi(tmp_path, pixels.reshape(25, 36, 40)))
    analyst.run("ed", count=3)
    semi_axes = np.linalg.svd(np.reshape(analyst.views.scatter.simplex.vertices[0].spread, (2, 2)))[1]
    np.testing.assert_allclose(semi_axes, 0.01 / np.sqrt(analyst.session.overview.axes.variances[1::-1]), rtol=0.2)
    assert all(trace.spread is not None for trace in analyst.views.spectra.item.traces)
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_regions_have_a_simplex_each_and_survive_edits(analyst, two_mixtures, new_window, tmp_path):
    analyst.open(two_mixtures)
    analyst.run("pce", start_regions=4)
    seen = [frame.measures["Regions"] for frame in analyst.window.workbench.analysis.playback.frames]
    assert seen[0] < seen[-1] == 2 < max(seen)
    assert analyst.views.image.layers.currentText() == "Regions"
    assert len(edges_of(analyst.views.scatter.simplex.vertices)) == 6
    analyst.click_pixel(3, 4)
    assert np.nanmax(abs(analyst.views.spectra.drawn["residual"])) < 0.01
    analyst.command("add_pixel")
    analyst.settle()
    assert len(edges_of(analyst.views.scatter.simplex.vertices)) == 12
    assert analyst.session.result.part("regions").data.max() == 2
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_drawn_rois_train_a_class_map(analyst, two_mixtures):
    analyst.open(two_mixtures)
    analyst.draw("rectangle", [(1, 1), (29, 6)])
    analyst.draw("rectangle", [(1, 14), (29, 19)])
    classes = analyst.run("svm", count=6).part("classes").data[0]
    assert np.mean(classes[:9] == 1) > 0.95 and np.mean(classes[11:] == 2) > 0.95
    analyst.choose(analyst.views.details.chooser, "Fractions by class")
    analyst.click(analyst.views.sides.panels["Details"].maximise)
    analyst.settle()
    assert analyst.views.details.width() > 700
