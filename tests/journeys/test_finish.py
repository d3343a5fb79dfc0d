"""Large pictures, themes, the keyboard, help and mishaps."""

import configparser
import shlex
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QRectF, QSettings, Qt, QTimer, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from app.formats.projects.reader import open_project
from app.gui.help.desktop_launcher import desktop_entry
from app.gui.shell.unexpected_errors import Mishaps
from tests.support.analyst import wait, wait_until


def test_zooming_in_shows_every_pixel_of_a_large_scene(analyst, tmp_path):
    values = np.full((1500, 1600, 1), 100, np.uint8)
    values[:200], values[-200:], values[701, 801] = 1, 200, 200
    np.save(tmp_path / "large.npy", values)
    analyst.open(tmp_path / "large.npy")
    canvas = analyst.views.image.canvas
    assert canvas.picture.image.shape[:2] == (750, 800)
    canvas.look_at(QRectF(790, 690, 20, 20))
    wait_until(lambda: canvas.picture.detail)
    seen = canvas.viewport().grab().toImage()
    greys = [seen.pixelColor(analyst.point(canvas, col + 0.5, 701.5)).red() for col in (800, 801, 802)]
    assert greys == pytest.approx([127, 255, 127], abs=2)
    canvas.fit()
    wait_until(lambda: canvas.picture.detail is None)


def test_the_theme_changes_at_once_icons_too(analyst):
    def lightness():
        icon = analyst.window.commands["open"].icon().pixmap(32).toImage()
        ink = max((icon.pixelColor(x, 16) for x in range(32)), key=lambda colour: colour.alpha())
        return analyst.views.spectra.grab().toImage().pixelColor(8, 60).lightness(), ink.lightness()

    analyst.command("theme_dark")
    analyst.settle()
    paper, ink = lightness()
    analyst.command("theme_system")
    analyst.settle()
    assert paper < 60 < 200 < ink
    assert lightness()[1] < 60 < 200 < lightness()[0]


def test_no_two_commands_share_a_key(analyst):
    commands = analyst.window.commands
    keys = [keys for _, keys in commands.shortcuts() if keys not in ("F2", "Del")]
    assert len(keys) == len(set(keys))
    for menu in analyst.window.menuBar().findChildren(QMenu):
        letters = Counter(action.text().partition("&")[2][:1].lower() for action in menu.actions())
        assert [letter for letter, count in letters.items() if letter and count > 1] == [], menu.title()


def test_tab_goes_down_the_analysis_panel(analyst, small_cube):
    analyst.open(small_cube)
    panel = analyst.views.analysis
    analyst.choose(panel.method, "unmix")
    panel.method.setFocus()
    heights = []
    while (focus := analyst.window.focusWidget()) is not panel.run:
        heights.append(focus.mapTo(panel, focus.rect().center()).y())
        QTest.keyClick(focus, Qt.Key.Key_Tab)
    assert 3 < len(heights) < 7
    assert np.diff(heights).min() > -3


def test_arrow_keys_move_the_clicked_pixel(analyst, small_cube):
    analyst.open(small_cube)
    analyst.click_pixel(5, 25)
    QTest.keyClick(analyst.views.image.canvas, Qt.Key.Key_Down)
    QTest.keyClick(analyst.views.image.canvas, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert analyst.session.picked == (6, 29)


@pytest.mark.skipif(sys.platform != "linux", reason="the launcher is a desktop entry only there")
def test_the_welcome_comes_once_and_offers_a_launcher(analyst, new_window, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    QSettings().remove("welcomed")
    first, second = analyst.window, new_window().window
    for window in (first, second):
        window.help.welcome(window.toolbar)
    assert second.help.callout is None
    analyst.press(first.help.callout, "Add a desktop launcher")
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications/endmix.desktop")
    assert Path(shlex.split(entry["Desktop Entry"]["Exec"])[0]).is_file()
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()
    assert r'Exec="/a b/\\$c 5%%" %f' in desktop_entry("/a b/$c 5%")
    assert not first.help.callout.isVisible()


def test_help_opens_the_manual(analyst):
    analyst.command("manual")
    manual = analyst.window.help.manual
    assert "Find the materials" in manual.page.toPlainText()
    manual.page.anchorClicked.emit(QUrl("accuracy.md#which-extractor"))
    assert manual.contents.currentItem().text() == "Accuracy"
    assert manual.page.verticalScrollBar().value() > 0
    analyst.type_into(manual.search, "trusted network")
    QTest.keyClick(manual.search, Qt.Key.Key_Return)
    assert manual.page.textCursor().selectedText() == "trusted network"


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_logged_and_shown_and_the_work_is_kept(analyst, small_cube):
    mishaps = Mishaps(analyst.window)
    analyst.open(small_cube)
    result = analyst.run("pca")
    QTimer.singleShot(0, lambda: {}["surprise"])
    wait(0.05)
    analyst.settle()
    assert "unexpected error: KeyError('surprise')" in analyst.views.banner.message.text()
    assert "Traceback" in mishaps.path.read_text()
    assert analyst.session.result is result
    assert open_project(str(analyst.window.autosave.path))[0].results[0].id == result.id
