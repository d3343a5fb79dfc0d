"""Whole workflows with no mouse. Every key goes to whatever has the focus."""

import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support.analyst import wait, wait_until


def press(*keys):
    for key in keys:
        chord = QKeySequence(key)[0]
        QTest.keyClick(QApplication.focusWidget(), chord.key(), chord.keyboardModifiers())
        wait(0)


def tab_to(widget):
    for _ in range(80):
        if widget.hasFocus():
            return
        press("Tab")
    pytest.fail(f"Tab never reaches {widget}")


def activate(window):
    """As a window manager would."""
    window.activateWindow()
    wait_until(lambda: QApplication.activeWindow() is window, 5)


def enter_path(analyst, key, path):
    press(key)
    activate(analyst.dialog())
    press("Ctrl+A")
    QTest.keyClicks(QApplication.focusWidget(), str(path))
    QTest.keyClick(analyst.dialog().focusWidget(), Qt.Key.Key_Return)
    analyst.settle()
    activate(analyst.window)


def run(analyst, key="Ctrl+R"):
    press(key, "F8")
    analyst.settle()
    assert analyst.errors == []
    return analyst.session.result


@pytest.fixture
def opened(analyst, small_cube):
    activate(analyst.window)
    enter_path(analyst, "Ctrl+O", small_cube)
    return analyst


@pytest.mark.long
def test_find_name_and_export(opened, tmp_path):
    run(opened, "F5")
    tab_to(opened.views.endmembers.list)
    press("Down", "F2")
    QTest.keyClicks(QApplication.focusWidget(), "Chalk")
    press("Return")
    opened.settle()
    enter_path(opened, "Ctrl+E", tmp_path / "out")
    assert "Chalk" in json.loads((tmp_path / "out/report.json").read_text())["names"]


@pytest.mark.parametrize("key", ["Tab", "Shift+Backtab"])
@pytest.mark.first_is_enough
def test_tab_goes_round_every_panel_whichever_is_on_top(opened, key):
    opened.draw("rectangle", [(2, 2), (9, 9)])
    opened.run("spa", count=3)
    views = opened.views
    for listing, side in (
        (views.layers, views.scatter),
        (views.rois, views.roi_table),
        (views.endmembers, views.spectra),
    ):
        opened.reveal(listing)
        opened.reveal(side)
        stops = []
        for _ in range(70):
            press(key)
            stops.append(QApplication.focusWidget())
        panels = (views.analysis, listing, views.image, side, views.sides.alone)
        assert [panel for panel in panels if not any(map(panel.isAncestorOf, stops))] == []


def test_draw_rois_and_classify_by_them(opened):
    tab_to(opened.views.image.canvas)
    press("Down")
    row, col = opened.session.picked
    press("R", "Space", "Down", "Down", "Right", "Right", "Right", "Space")
    assert opened.session.rois[0].mask[row : row + 3, col : col + 4].all()
    assert opened.session.rois[0].pixel_count == 12

    press("Space", "Up", "Esc", "P", "Space", "Shift+Up", "Space", "Shift+Left", "Space", "Return", "W", "Space")
    opened.settle()
    _, triangle, grown = opened.session.rois
    assert 45 <= triangle.pixel_count <= 66
    assert grown.mask[opened.session.picked]

    tab_to(opened.views.tasks.task)
    opened.choose(QApplication.focusWidget(), "CLASSES")
    assert run(opened).figures["classes"] == ["ROI 1", "ROI 2", "ROI 3"]
