"""The window asks before a file draws on another folder, and then goes on."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from app.engine.work import Progress
from app.formats.cubes.opening import open_scene
from app.formats.pointers import allowances
from tests.support.batches import summary
from tests.support.pointing_files import VALUES, ers, write_source
from tests.support.scenes import run_tool


def pointing_cube(tmp_path, folder="own"):
    write_source(tmp_path / "archive/values.bil")
    (tmp_path / folder).mkdir()
    return ers(tmp_path / folder, "../archive/values.bil")


def answer(analyst, caption):
    analyst.press(analyst.dialog(QMessageBox), caption)
    analyst.settle()


def test_an_answer_opens_the_file_and_holds_for_its_folder_alone(analyst, tmp_path):
    analyst.open(pointing_cube(tmp_path))
    question = analyst.dialog(QMessageBox).text()
    assert f"cube.ers draws on a file outside its own folder: {tmp_path / 'archive/values.bil'}" in question
    assert f"Allow the folder {tmp_path / 'archive'}?" in question
    assert analyst.session.scene is None
    answer(analyst, "Allow")
    np.testing.assert_array_equal(analyst.session.scene.pixels(slice(None)).reshape(VALUES.shape), VALUES)

    analyst.window.workbench.opening.open(str(pointing_cube(tmp_path, "download")))
    analyst.window.workbench.opening.open(str(tmp_path / "own/cube.ers"))
    QTest.keyClick(analyst.dialog(QMessageBox), Qt.Key.Key_Escape)
    analyst.settle()
    assert len(analyst.session.project.scenes) == 2
    (error,) = analyst.errors
    assert error.endswith("It is not read until you allow that folder.")


@pytest.mark.long
def test_a_project_reopens_until_the_answer_is_forgotten(analyst, new_window, tmp_path):
    analyst.open(pointing_cube(tmp_path))
    answer(analyst, "Allow")
    analyst.command("save")
    analyst.give_file(tmp_path / "a.endmix")
    analyst.window.close_without_asking()
    assert allowances() == ()

    later = new_window()
    later.open(tmp_path / "a.endmix")
    assert later.session.scene.name == "cube.ers"
    later.command("forget_folders")
    later.command("new")
    later.open(tmp_path / "a.endmix")
    answer(later, "Cancel")
    assert "--allow" not in later.dialog(QMessageBox).text()
    answer(later, "Cancel")
    later.open(tmp_path / "a.endmix")
    answer(later, "Allow")
    assert (later.session.scene.name, later.errors) == ("cube.ers", [])


@pytest.mark.long
def test_a_batch_asks_once_for_all_its_files(analyst, tmp_path):
    analyst.open(write_source(tmp_path / "first.tif"))
    analyst.run("pca", components=2)
    analyst.command("batch")
    analyst.settle()
    dialog = analyst.dialog()
    dialog.add_files([str(pointing_cube(tmp_path, name)) for name in "abc"])
    analyst.type_into(dialog.folder.editor, str(tmp_path / "out"))
    analyst.press(dialog, "Start")
    assert "2 more of your folders" in analyst.dialog(QMessageBox).text()
    answer(analyst, "Allow")
    assert [row["status"] for row in summary(tmp_path / "out")] == ["done"] * 3
    assert dialog.state.text().startswith("3 done")


@pytest.mark.long
def test_a_run_goes_on_once_its_input_is_allowed(analyst, tmp_path):
    analyst.open(write_source(tmp_path / "first.tif"))

    def work():
        yield Progress("Reading")
        open_scene(str(cube))
        return run_tool("pca", analyst.session.scene, components=2)

    cube = pointing_cube(tmp_path)
    analyst.window.workbench.analysis.run_work(work)
    answer(analyst, "Allow")
    assert (analyst.session.result.origin.tool, analyst.errors) == ("pca", [])
