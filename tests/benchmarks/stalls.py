"""The longest that the window goes without answering, during each tool's first run on 250,000 pixels."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.scale import write_inputs
from tests.support.analyst import LEFT, wait
from tests.support.live_window import live_window
from tests.support.real_data import ROOT

ROWS, TURNS, LONGEST = 250, 3, 0.05


def longest_stall(work):
    ticks = []
    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    wait(0.01)
    work()
    timer.stop()
    return np.diff(ticks).max()


def stall_during(tool, scene, *settings):
    """From the press of Run, through the live display, until the result is on show."""
    files = dict(each.removeprefix("--set=").split("=", 1) for each in settings)
    with live_window(scene) as analyst:
        forms, button = analyst.window.workbench.analysis.forms, analyst.views.analysis.run
        forms.choose(tool)
        for name, file in files.items():
            forms._inputs[tool][name].take(file, name)
        analyst.settle()

        def run():
            QTest.mousePress(button, LEFT)
            wait(0.08)
            QTest.mouseRelease(button, LEFT)
            analyst.settle()

        stall = longest_stall(run)
        assert not analyst.errors and len(analyst.session.history.done) > 1, analyst.errors
        return stall


def in_a_new_window(words):
    """So that whatever a tool loads at first use is counted."""
    command = [sys.executable, "-m", __spec__.name, *words]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert ran.returncode == 0, ran.stderr
    return float(ran.stdout)


def main():
    heading("The longest stall during each tool", "Tool", "Longest stall", "Of the target", "Target")
    with tempfile.TemporaryDirectory() as name:
        for tool, words in write_inputs(Path(name) / "inputs", ROWS).items():
            stall = np.median([in_a_new_window(words) for _ in range(TURNS)])
            line(f"`{tool}`", f"{stall * 1000:.0f} ms", f"{stall / LONGEST:.1f}×", verdict("50 ms", stall <= LONGEST))


if __name__ == "__main__":
    print(stall_during(*sys.argv[1:]))
