import shutil

import numpy as np
from PySide6.QtWidgets import QMessageBox

from app.formats.projects.reader import open_project
from tests.support.analyst import wait_until
from tests.support.drawing import box, draw_box


def test_closing_asks_about_unsaved_work(opened, tmp_path):
    draw_box(opened, 2, 5, 3, 9)
    opened.window.close()
    opened.press(opened.dialog(QMessageBox), "Cancel")
    assert opened.window.isVisible()
    opened.window.close()
    opened.press(opened.dialog(QMessageBox), "Save")
    opened.give_file(tmp_path / "kept.endmix")
    assert not opened.window.isVisible()
    assert open_project(str(tmp_path / "kept.endmix"))[0].rois[0].pixel_count == 28


def test_work_is_offered_back_after_a_crash_and_a_moved_cube_is_located(opened, new_window, tmp_path):
    autosave = opened.window.autosave
    autosave.timer.setInterval(0)
    draw_box(opened, 2, 5, 3, 9)
    wait_until(autosave.path.exists)
    opened.settle()
    later = new_window()
    later.window.autosave.offer_recovery()
    assert not later.window.findChildren(QMessageBox), "the other window is still running"

    # What a crash leaves: the copy, with no live process holding its lock.
    shutil.copy(autosave.path, autosave.path.with_stem("crashed"))
    opened.window.close_without_asking()
    assert not autosave.path.exists()
    for name in ("cube.hdr", "cube.img"):
        (tmp_path / name).rename(tmp_path / name.replace("cube", "moved"))
    later.window.autosave.offer_recovery()
    later.press(later.dialog(QMessageBox), "Recover")
    later.settle()
    later.press(later.dialog(QMessageBox), "Locate…")
    later.give_file(tmp_path / "moved.hdr")
    np.testing.assert_array_equal(later.session.rois[0].mask, box(2, 5, 3, 9))
    assert later.window.projects.unsaved


def test_saving_other_work_does_not_replace_the_last_project(opened, small_cube, tmp_path):
    draw_box(opened, 2, 5, 3, 9)
    opened.command("save")
    opened.give_file(tmp_path / "first.endmix")
    opened.command("close_scene")
    assert opened.views.banner.button.text() == "Undo"
    opened.open(small_cube)
    opened.command("save")
    opened.give_file(tmp_path / "second.endmix")
    assert [len(open_project(str(tmp_path / f"{name}.endmix"))[0].rois) for name in ("first", "second")] == [1, 0]
