import numpy as np
import pytest

from algorithms import spectral_angles
from algorithms.simulation.mixtures import with_noise
from tests.support.analyst import wait_until
from tests.support.scenes import made_up_spectra, mixed_cube

STRANGER = made_up_spectra(1, 40, np.random.default_rng(9))


def doubted_run(analyst, folder, cube, caption, **settings):
    np.save(folder / "cube.npy", cube)
    analyst.open(folder / "cube.npy")
    result = analyst.run("spice", start_count=6, starts=2, **settings)
    assert analyst.views.analysis.doubts.buttons[0].text() == caption
    return result


def remedy(analyst):
    before = analyst.session.result
    analyst.click(analyst.views.analysis.doubts.buttons[0])
    wait_until(lambda: analyst.session.result is not before)
    analyst.settle()
    assert not analyst.views.analysis.doubts.isVisible()
    return analyst.session.result


def test_an_unexplained_patch_is_added_with_one_click_and_its_doubt_comes_back_with_undo(analyst, tmp_path):
    cube = mixed_cube()[0]
    cube[15:17, 22:24] = STRANGER
    doubted_run(analyst, tmp_path, cube, "Add it as a material", grow=False)
    assert spectral_angles(remedy(analyst).endmembers.spectra[3:], STRANGER) < 1e-3
    analyst.command("undo")
    assert "row 15, col 22" in analyst.views.analysis.doubts.text()


def test_two_that_are_alike_are_grouped_with_one_click(analyst, tmp_path):
    cube = with_noise(np.tile(STRANGER, (24, 30, 1)), 40, np.random.default_rng(0))
    doubted_run(analyst, tmp_path, cube, "Group them", count=2)
    assert remedy(analyst).endmembers.variant_counts == [2]


@pytest.mark.long
def test_saturated_bands_are_left_out_with_one_click(analyst, tmp_path):
    cube = mixed_cube()[0]
    cube[..., 10:14] = np.minimum(cube[..., 10:14], np.quantile(cube[..., 10:14], 0.8))
    doubted_run(analyst, tmp_path, cube, "Run without those bands")
    assert len(remedy(analyst).endmembers) == 3
    assert analyst.session.scene.bad_bands == {10, 11, 12, 13}


def test_a_saturated_pixel_is_shown_with_one_click(analyst, tmp_path):
    cube = mixed_cube()[0]
    cube[4:9] = np.minimum(3 * cube[4:9], 1.0)
    doubted_run(analyst, tmp_path, cube, "Show one")
    analyst.click(analyst.views.analysis.doubts.buttons[0])
    assert analyst.session.picked[0] in range(4, 9)


@pytest.mark.long
def test_one_material_and_its_slider_and_the_reason_for_the_unmixing_survive_saving(analyst, new_window, tmp_path):
    np.save(tmp_path / "cube.npy", with_noise(np.tile(STRANGER, (24, 30, 1)), 40, np.random.default_rng(0)))
    analyst.open(tmp_path / "cube.npy")
    assert len(analyst.run("spice", start_count=6).endmembers) == 1
    analyst.command("more")
    analyst.settle()
    assert "cannot be told apart" in analyst.views.analysis.doubts.text()
    analyst.command("fewer")
    analyst.settle()
    assert analyst.session.result.origin.step.parameters["count"] == "auto"
    wait_until(lambda: "down to its noise" in analyst.views.count.unmixing.text())
    analyst.check_saved_whole(tmp_path, new_window())
