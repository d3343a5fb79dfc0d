import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from app.formats.spectra.tables.layouts import write_spectra
from tests.support.analyst import wait, wait_until
from tests.support.drawing import SPECTRA
from tests.support.scenes import mixed_cube, write_envi


@pytest.mark.long
def test_step_pause_resume_and_replay(analyst, small_cube):
    analyst.open(small_cube)
    panel, playback = analyst.views.analysis, analyst.window.workbench.analysis.playback
    for position in range(3):
        analyst.click(panel.step)
        wait_until(lambda position=position: playback.position == position)
    wait(0.2)
    assert len(playback.frames) == 3, "the worker waits too"
    analyst.click(panel.run)
    wait_until(lambda: playback.position > 4)
    analyst.click(panel.pause)
    paused_at = playback.position
    wait(0.2)
    assert playback.position == paused_at
    analyst.click(panel.skip)
    analyst.settle()
    assert len(analyst.views.endmembers.listed) == 3
    analyst.reveal(analyst.views.convergence)
    assert analyst.views.convergence.curves["Candidates"].yData[0] == 20

    QTest.keyClick(panel.scrubber, Qt.Key.Key_Home)
    analyst.settle()
    assert len(analyst.views.planes.grid.tiles) == 20
    QTest.keyClick(panel.scrubber, Qt.Key.Key_End)
    analyst.settle()
    assert analyst.session.endmembers is analyst.session.result.endmembers


@pytest.mark.long
def test_a_pruned_candidate_says_why_and_fades_everywhere_while_the_tables_follow(analyst, small_cube):
    analyst.open(small_cube)
    analyst.draw("rectangle", [(2, 2), (9, 9)])
    result, views, frames = analyst.run(), analyst.views, analyst.window.workbench.analysis.playback.frames
    analyst.session.pick(4, 4)
    assert views.scatter and views.spectra and views.planes
    assert sum(len(frame.departures) for frame in frames) == 17
    at, (gone,) = next((at, frame.departures) for at, frame in enumerate(frames) if frame.departures)
    views.analysis.scrubber.setValue(at - 1)
    analyst.settle()
    assert "Candidate" in analyst.window.status.readout.text()
    cells = views.roi_table.table.cells
    assert tuple(row[0] for row in cells.rows[1:]) == frames[at - 1].endmembers.names
    assert sum(float(row[1].strip("≈ %")) for row in cells.rows[1:]) == pytest.approx(100, abs=6)

    QTest.keyClick(views.analysis.scrubber, Qt.Key.Key_Right)
    ((vertex, _),), ((trace, _),) = views.scatter.simplex.fading.items, views.spectra.item.fading.items
    (((tile, _), _),) = views.planes.grid.fading.items
    assert vertex.id == trace.key == tile.id == gone.id
    assert views.analysis.departures.item(0).text() == f"{gone.id + 1}: {gone.reason}"
    wait_until(lambda: not views.planes.grid.fading.items)
    assert len(views.planes.grid.places()) == 19

    analyst.click(views.analysis.back)
    analyst.settle()
    assert tuple(row[0] for row in cells.rows[1:]) == result.shown_names
    assert "Candidate" not in analyst.window.status.readout.text()


def test_stop_keeps_the_earlier_result(analyst, small_cube):
    analyst.open(small_cube)
    earlier = analyst.run()
    analyst.click(analyst.views.analysis.run)
    wait_until(lambda: analyst.session.passing)
    analyst.click(analyst.views.analysis.stop)
    analyst.settle()
    assert analyst.session.project.results == (earlier,)
    assert analyst.session.endmembers is earlier.endmembers


@pytest.mark.parametrize("button", ["run", "step"])
@pytest.mark.long
def test_closing_in_mid_run_leaves_no_thread(analyst, small_cube, button):
    analyst.open(small_cube)
    analyst.click(getattr(analyst.views.analysis, button))
    wait_until(lambda: analyst.session.passing)
    analyst.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name == "endmix-task"]


def test_bad_input_is_explained_and_the_window_carries_on(analyst, small_cube, tmp_path):
    (tmp_path / "notes.mat").write_text("not MATLAB " * 40)
    np.save(tmp_path / "constant.npy", np.ones((8, 9, 10)))
    banner = analyst.views.banner
    analyst.open(tmp_path / "notes.mat")
    assert banner.isVisible()
    assert "not a MATLAB file" in banner.message.text()
    analyst.open(tmp_path / "constant.npy")
    analyst.click(analyst.views.analysis.run)
    analyst.settle()
    assert "constant" in banner.message.text()
    analyst.errors.clear()
    analyst.open(small_cube)
    assert not banner.isVisible()
    assert len(analyst.run().endmembers) == 3


@pytest.mark.parametrize("tool", ["unmix", "detect"])
@pytest.mark.first_is_enough
@pytest.mark.long
def test_a_doubt_stands_out_for_as_long_as_its_result_is_shown(opened, tmp_path, tool):
    panel = opened.views.analysis
    write_spectra(tmp_path / "bright.csv", ("a", "b", "c"), 12 * SPECTRA, None)
    opened.pick(tool)
    box = panel.forms[tool].findChild(QComboBox, "endmembers")
    QTest.keyClick(box, Qt.Key.Key_End)
    opened.give_file(tmp_path / "bright.csv")
    opened.run()
    assert panel.doubts.isVisible()
    assert "not on the scene's scale" in panel.doubts.text() == opened.views.banner.message.text()
    assert "scene's scale" not in panel.notes.text()
    opened.command("undo")
    assert not panel.doubts.isVisible()


def test_a_long_file_name_in_a_doubt_does_not_widen_the_panel(analyst, tmp_path):
    header = write_envi(tmp_path, mixed_cube()[0], name="EMIT_L2A_RFL_001_" * 5)
    header.write_text(header.read_text().replace("lines = 24", "lines = 12"))
    analyst.open(header)
    panel = analyst.views.analysis
    assert "header describes only" in panel.doubts.text()
    assert panel.doubts.width() < panel.width()
