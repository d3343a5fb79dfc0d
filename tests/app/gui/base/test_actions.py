from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from tests.support.analyst import wait_until


def test_shortcuts_work_are_unique_and_are_listed(opened):
    opened.window.activateWindow()
    wait_until(opened.window.isActiveWindow)
    QTest.keyClick(opened.views.image.canvas, Qt.Key.Key_E)
    assert opened.window.workbench.drawing.tool == "ellipse"
    opened.command("shortcuts")
    rows = opened.dialog().table.cells.rows
    assert ("File: Save", "Ctrl+S") in rows
    keys = [keys for _, keys in rows if keys not in ("F2", "Del")]  # those two act on whichever list has the focus
    assert len(keys) == len(set(keys))


def test_no_two_commands_share_a_key(analyst):
    commands = analyst.window.commands
    keys = [keys for _, keys in commands.shortcuts() if keys not in ("F2", "Del")]
    assert len(keys) == len(set(keys))
    for menu in analyst.window.menuBar().findChildren(QMenu):
        letters = Counter(action.text().partition("&")[2][:1].lower() for action in menu.actions())
        assert [letter for letter, count in letters.items() if letter and count > 1] == [], menu.title()
