import gc
import os
import shutil
import weakref

import numpy as np
import pytest
from PySide6.QtWidgets import QMessageBox

from app.formats.projects.reader import open_project
from app.model.mapped_files import mapping_of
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
    autosave = opened.window.workbench.autosave
    autosave.timer.setInterval(0)
    draw_box(opened, 2, 5, 3, 9)
    wait_until(autosave.path.exists)
    opened.settle()
    later = new_window()
    later.window.workbench.autosave.offer_recovery()
    assert not later.window.findChildren(QMessageBox), "the other window is still running"

    # What a crash leaves: the copy, with no live process holding its lock.
    shutil.copy(autosave.path, autosave.path.with_stem("crashed"))
    opened.window.close_without_asking()
    assert not autosave.path.exists()
    for name in ("cube.hdr", "cube.img"):
        (tmp_path / name).rename(tmp_path / name.replace("cube", "moved"))
    later.window.workbench.autosave.offer_recovery()
    later.press(later.dialog(QMessageBox), "Recover")
    later.settle()
    later.press(later.dialog(QMessageBox), "Locate…")
    later.give_file(tmp_path / "moved.hdr")
    np.testing.assert_array_equal(later.session.rois[0].mask, box(2, 5, 3, 9))
    assert later.window.workbench.projects.unsaved


def test_a_name_that_gains_the_ending_asks_before_it_replaces_a_file(opened, tmp_path):
    (earlier := tmp_path / "site.v2.endmix").write_text("earlier work")
    for answer, is_kept in (("Cancel", True), ("Replace", False)):
        opened.command("save_as")
        opened.give_file(tmp_path / "site.v2")
        opened.press(opened.dialog(), answer)
        opened.settle()
        assert (earlier.read_bytes() == b"earlier work") == is_kept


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


@pytest.mark.parametrize("command", ["new", "close_scene"])
@pytest.mark.first_is_enough
def test_a_closed_cube_is_let_go(opened, tmp_path, command):
    opened.click_pixel(3, 4)
    draw_box(opened, 2, 5, 3, 9)
    opened.run("vca", count=3)
    mapping, scene = weakref.ref(mapping_of(opened.session.scene.read())), weakref.ref(opened.session.scene)
    opened.command(command)
    if command == "new":
        opened.press(opened.dialog(QMessageBox), "Discard")
    opened.settle()
    assert mapping() is None
    if command == "new":
        gc.collect()
        assert scene() is None
    else:
        opened.session.undo()
        opened.settle()
        assert np.isfinite(opened.session.scene.read()).all()


def test_a_project_saves_after_its_cube_changed_and_then_knows_that(opened, new_window, small_cube, tmp_path):
    opened.run("vca", count=3)
    with small_cube.with_suffix(".img").open("r+b") as file:
        file.seek(400)
        file.write(bytes(400))
    os.utime(file.name, (1e9, 1e9))
    opened.command("save")
    opened.give_file(tmp_path / "work.endmix")
    (later := new_window()).open(tmp_path / "work.endmix")
    assert "its values differ" in later.dialog(QMessageBox).text()
    later.press(later.dialog(QMessageBox), "Open anyway")
    later.settle()
    assert "has changed" in later.session.result.notices[0].text
