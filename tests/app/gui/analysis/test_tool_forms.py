import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest


def test_tab_goes_down_the_analysis_panel(analyst, small_cube):
    analyst.open(small_cube)
    panel = analyst.views.analysis
    analyst.pick("unmix")
    analyst.views.tasks.method.setFocus()
    heights = []
    while (focus := analyst.window.focusWidget()) is not panel.run:
        heights.append(focus.mapTo(panel, focus.rect().center()).y())
        QTest.keyClick(focus, Qt.Key.Key_Tab)
    assert 3 < len(heights) < 7
    assert np.diff(heights).min() > -3
