"""The window says what a recipe reads, asks for what it cannot find, and says what an export kept."""

import json

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QMessageBox

from tests.support.batches import SPECTRA, write_scenes


@pytest.mark.long
def test_a_recipe_shows_an_outside_file_first_and_asks_for_a_lost_one(analyst, tmp_path):
    for name in ("scenes", "mail", "private"):
        (tmp_path / name).mkdir()
    library, said = tmp_path / "private/library.csv", []
    np.savetxt(library, np.c_[1:41, SPECTRA.T], delimiter=",", header="band,sand,moss,peat", comments="")
    step = {"tool": "unmix", "inputs": {"endmembers": {"kind": "file", "location": str(library)}}}
    (tmp_path / "mail/theirs.json").write_text(json.dumps({"format": "endmix-recipe", "version": 2, "steps": [step]}))
    analyst.session.said.connect(lambda text, _: said.append(text))
    analyst.open(write_scenes(tmp_path / "scenes", 1)[0][0])

    def run(name):
        analyst.command("run_recipe")
        analyst.give_file(tmp_path / "mail" / name)

    run("theirs.json")
    assert str(library) in analyst.dialog(QMessageBox).text()
    assert analyst.session.result is None
    analyst.press(analyst.dialog(QMessageBox), "Run")
    analyst.settle()
    analyst.command("save_recipe")
    analyst.give_file(tmp_path / "mail/mine.json")
    said.clear()
    run("mine.json")
    assert any(str(library) in text for text in said)
    assert len(analyst.session.project.results) == 2

    moved = library.rename(tmp_path / "private/renamed.csv")
    run("mine.json")
    analyst.press(analyst.dialog(QMessageBox), "Locate…")
    analyst.give_file(moved)
    assert len(analyst.session.project.results) == 3
    assert (analyst.session.result.endmembers.names, analyst.errors) == (("sand", "moss", "peat"), [])

    (tmp_path / "scenes/library.csv").write_text(moved.read_text().replace("moss", "fern"))
    run("mine.json")
    analyst.press(analyst.dialog(QMessageBox), "Use that file")
    analyst.settle()
    assert analyst.session.result.endmembers.names == ("sand", "fern", "peat")

    (tmp_path / "maps").mkdir()
    (tmp_path / "maps/endmembers.csv").write_text("mine")
    analyst.export(tmp_path / "maps")
    analyst.press(analyst.dialog(QMessageBox), "Replace")
    analyst.settle()
    assert "endmembers.csv as endmembers-kept.csv" in said[-1]
    assert (tmp_path / "maps/endmembers-kept.csv").read_text() == "mine"


@pytest.mark.long
def test_dropped_files_are_listed_once_for_each_scene_and_a_kept_summary_is_named(analyst, tmp_path):
    (raw := tmp_path / "raw").mkdir()
    files = write_scenes(raw, 2)[0]
    (raw / "scene01.prj").write_text("")
    analyst.open(files[0])
    analyst.pick("pca")
    analyst.command("batch")
    dialog, dragged = analyst.dialog(), QMimeData()
    dragged.setUrls([QUrl.fromLocalFile(path) for path in sorted(raw.iterdir())])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    dialog.dropEvent(QDropEvent(QPointF(20, 20), Qt.DropAction.CopyAction, dragged, *keys))
    analyst.settle()
    assert dialog.files == list(map(str, files))

    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.csv").write_text("file,folder,status,my notes\n")
    analyst.type_into(dialog.folder.editor, str(tmp_path / "out"))
    analyst.press(dialog, "Start")
    analyst.settle()
    assert "2 done. Kept summary.csv as summary-kept.csv." in dialog.state.text()
