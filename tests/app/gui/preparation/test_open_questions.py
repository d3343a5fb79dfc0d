"""What preparing a scene leaves open is asked in the window, and kept in the project."""

import numpy as np
import pytest
from PySide6.QtWidgets import QMessageBox

from tests.app.engine.preparation.test_background_removal import assert_keeps_the_things
from tests.app.engine.preparation.test_exposures import TRUTH, shot
from tests.app.tools.thermal.test_emissivity import COLD_MICROFLICKS, NARROW
from tests.support.scenes import envi_list, write_envi
from tests.support.tabletops import NM, tabletop
from widgets.parts.forms.preview_dialog import PreviewDialog


@pytest.mark.long
def test_the_background_is_chosen_by_picture_and_saved(analyst, new_window, tmp_path):
    cube, shares = tabletop("half", "meat", "blue", mottling=0)
    analyst.open(write_envi(tmp_path, cube, extra=envi_list("wavelength", NM)))
    analyst.command("remove_background")
    dialog = analyst.dialog(PreviewDialog)
    assert dialog.list.currentItem().text().startswith("The darker")
    analyst.press(dialog, "Use this")
    analyst.settle()
    assert_keeps_the_things(analyst.session.scene.kept, shares)
    analyst.check_saved_whole(tmp_path, new_window())


def test_the_calibration_dialog_asks_for_the_unit_of_a_gain(analyst, tmp_path):
    shot(tmp_path, "whiteReference", 1, 1, "gain = 1")
    shot(tmp_path, "darkReference", 0, 1)
    analyst.open(shot(tmp_path, "seed", TRUTH, 3, "gain = 3"))
    analyst.command("calibrate")
    dialog = analyst.dialog()
    analyst.click(dialog.apply)
    analyst.press(analyst.dialog(QMessageBox), "As a factor")
    analyst.settle()
    np.testing.assert_allclose(analyst.session.scene.read(), TRUTH, atol=1e-3)
    assert analyst.errors == []


def test_a_recipe_asks_what_a_scene_leaves_open(analyst, endmix, tmp_path):
    extra = envi_list("wavelength", NM)
    clear = write_envi(tmp_path, tabletop("apart", "soil", "white")[0], extra=extra, name="clear")
    endmix.run("pca", clear, tmp_path / "first", "--remove-background")
    cube, shares = tabletop("half", "meat", "blue", mottling=0)
    analyst.open(write_envi(tmp_path, cube, extra=extra))
    analyst.command("run_recipe")
    analyst.give_file(tmp_path / "first" / "recipe.json")
    analyst.press(analyst.dialog(PreviewDialog), "Use this")
    analyst.settle()
    assert analyst.errors == [] and analyst.session.result.origin.tool == "pca"
    assert_keeps_the_things(analyst.session.scene.kept, shares)


def test_a_recipe_asks_for_thermal_units(analyst, endmix, tmp_path):
    extra = envi_list("wavelength", 1000 * NARROW)
    clear = write_envi(tmp_path, COLD_MICROFLICKS, extra=f"data units = microflicks\n{extra}", name="clear")
    endmix.run("emissivity", clear, tmp_path / "first")
    analyst.open(write_envi(tmp_path, COLD_MICROFLICKS, extra=extra))
    analyst.command("run_recipe")
    analyst.give_file(tmp_path / "first" / "recipe.json")
    analyst.press(analyst.dialog(QMessageBox), "µflicks, near -68 °C")
    analyst.settle()
    assert analyst.errors == []
    np.testing.assert_allclose(analyst.session.result.figures["median_kelvin"], 205, atol=0.3)
