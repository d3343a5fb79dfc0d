"""What preparing a scene leaves open is asked in the window, and kept in the project."""

import numpy as np
from PySide6.QtWidgets import QMessageBox

from tests.app.engine.preparation.test_background_removal import assert_keeps_the_things
from tests.app.engine.preparation.test_exposures import TRUTH, shot
from tests.support.scenes import envi_list, write_envi
from tests.support.tabletops import NM, tabletop
from widgets.parts.forms.preview_dialog import PreviewDialog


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
