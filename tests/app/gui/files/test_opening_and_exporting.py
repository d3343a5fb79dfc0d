import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QFileOpenEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox
from scipy.io import savemat

from app.gui.shell.launch import DockDrops
from tests.support.analyst import LEFT, PLAIN
from tests.support.scenes import mixed_cube


@pytest.mark.long
def test_exporting_again_asks_first(analyst, small_cube, tmp_path):
    analyst.open(small_cube)
    analyst.run()
    (tmp_path / "out").mkdir()
    (tmp_path / "out/endmembers.csv").write_text("mine")
    analyst.export(tmp_path / "out")
    question = analyst.dialog(QMessageBox)
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]
    analyst.press(question, "Replace")
    analyst.settle()
    assert (tmp_path / "out/endmembers.csv").read_text().startswith("wavelength_nm,Material 1")


@pytest.mark.long
def test_a_dropped_file_opens_and_is_remembered_with_the_layout(new_window, small_cube):
    analyst = new_window()
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(small_cube)])
    for kind, point in ((QDragEnterEvent, QPoint), (QDropEvent, QPointF)):
        QApplication.sendEvent(analyst.window, kind(point(500, 200), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    analyst.settle()
    analyst.views.docks["Layers"].close()
    analyst.window.close()

    later = new_window()
    recent = later.window.ways_to_open.recent
    later.click_in_menu(recent, recent.actions()[0])
    later.settle()
    assert later.session.scene.name == "cube.hdr"
    assert not later.views.docks["Layers"].isVisible()


def test_a_file_with_two_cubes_asks_which(analyst, tmp_path):
    savemat(tmp_path / "two.mat", {"first": np.ones((3, 4, 5)), "second": mixed_cube(bands=5)[0]})
    analyst.open(tmp_path / "two.mat")
    question = analyst.dialog()
    QTest.keyClick(question.list, Qt.Key.Key_Down)
    analyst.press(question, "Use this")
    analyst.settle()
    assert analyst.session.scene.cube.shape == (24, 30, 5)


def test_a_file_dropped_on_the_dock_opens(analyst, small_cube):
    assert DockDrops(analyst.window).eventFilter(QApplication.instance(), QFileOpenEvent(str(small_cube)))
    analyst.settle()
    assert analyst.session.scene.name == small_cube.name
    taken_by_macos = {"Ctrl+M", "Ctrl+H", "Ctrl+Alt+M", "Ctrl+Space"}
    assert not taken_by_macos & {keys for _, keys in analyst.window.commands.shortcuts()}
