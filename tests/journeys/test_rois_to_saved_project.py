"""Draw an ROI, learn inside it, lasso, rename, undo, save and reopen."""

import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox

from app.gui.scatter import Lasso
from tests.support.drawing import box, draw_box, lasso
from tests.support.projects import plain
from tests.support.scenes import HOSTILE_NAME


@pytest.mark.long
def test_draw_learn_lasso_rename_undo_save_and_reopen(opened, new_window, tmp_path):
    analyst, session = opened, opened.session
    draw_box(analyst, 2, 20, 3, 25)
    np.testing.assert_array_equal(session.rois[0].mask, box(2, 20, 3, 25))
    assert analyst.views.rois.listed[0].figures == ("437", "4.37 ha")
    analyst.choose(analyst.views.analysis.findChild(QComboBox, "learning_area"), f"inside {session.rois[0].id}")
    result = analyst.run()
    assert (result.origin.learned_from, result.figures["pixels"]) == ("inside ROI 1", 720)

    expected = lasso(analyst)
    assert 100 < expected.sum() < 500
    np.testing.assert_array_equal(session.selection, expected)
    analyst.click(analyst.window.findChild(Lasso).keep)
    analyst.rename(analyst.views.rois.list, 1, HOSTILE_NAME)
    analyst.rename(analyst.views.endmembers.list, 0, "water")
    np.testing.assert_array_equal(session.rois[1].mask, expected)

    for _ in range(3):
        analyst.command("undo")
    assert ([roi.name for roi in session.rois], session.endmembers.names[0]) == (["ROI 1"], "Material 1")
    for _ in range(3):
        analyst.command("redo")
    analyst.choose(analyst.views.spectra.form, "continuum")
    analyst.drag(analyst.views.scatter.canvas, [(0, 0), (0.3, 0.1), (0.7, 0.4)])
    analyst.command("zoom_in")
    analyst.command("save")
    analyst.give_file(tmp_path / "work")
    assert analyst.window.windowTitle() == "work.endmix – cube.hdr – Endmix"

    later = new_window()
    later.open(tmp_path / "work.endmix")
    later.settle()
    assert plain(later.session.project) == plain(session.project)
    assert [item.name for item in later.views.rois.listed] == ["ROI 1", HOSTILE_NAME]
    assert later.views.spectra.form.currentData() == "continuum"
    later.reveal(later.views.scatter.canvas)
    later.settle()
    np.testing.assert_allclose(later.window.workbench.sides.scatter.plane, analyst.window.workbench.sides.scatter.plane)
    seen = [each.views.image.canvas.view_box.viewRect().center().toTuple() for each in (later, analyst)]
    np.testing.assert_allclose(*seen)
    assert not later.views.image.canvas.fitted
    assert analyst.errors == later.errors == []
