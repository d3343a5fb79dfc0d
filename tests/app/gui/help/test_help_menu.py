import configparser
import shlex
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QSettings, Qt, QUrl
from PySide6.QtTest import QTest

from app.gui.help.desktop_launcher import desktop_entry


@pytest.mark.skipif(sys.platform != "linux", reason="the launcher is a desktop entry only there")
def test_the_welcome_comes_once_and_offers_a_launcher(analyst, new_window, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    QSettings().remove("welcomed")
    first, second = analyst.window, new_window().window
    for window in (first, second):
        window.workbench.help.welcome(window.toolbar)
    assert second.workbench.help.callout is None
    analyst.press(first.workbench.help.callout, "Add a desktop launcher")
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications/endmix.desktop")
    assert Path(shlex.split(entry["Desktop Entry"]["Exec"])[0]).is_file()
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()
    assert r'Exec="/a b/\\$c 5%%" %f' in desktop_entry("/a b/$c 5%")
    assert not first.workbench.help.callout.isVisible()


def test_help_opens_the_manual(analyst):
    analyst.command("manual")
    manual = analyst.window.workbench.help.manual
    assert "Four jobs" in manual.page.toPlainText()
    manual.page.anchorClicked.emit(QUrl("accuracy.md#which-extractor"))
    assert manual.contents.currentItem().text() == "Accuracy"
    assert manual.page.verticalScrollBar().value() > 0
    analyst.type_into(manual.search, "trusted network")
    QTest.keyClick(manual.search, Qt.Key.Key_Return)
    assert manual.page.textCursor().selectedText() == "trusted network"
