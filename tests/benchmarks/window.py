"""How the real window responds."""

import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest

from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.solver import LIBRARY
from tests.support.analyst import LEFT, wait, wait_until
from tests.support.live_window import live_window
from tests.support.real_data import ROOT
from tests.support.scenes import made_up_spectra, simulated_mixture

# Stops the real entry point as soon as the window, or else the demo scene's picture, has been painted.
LAUNCH = """
import gc, os, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
gc.disable()  # as the entry point does before this import
import app.gui.shell.launch as launch
from app.cli import main
from PySide6.QtCore import QTimer
start = launch.start_window
def start_and_watch(*arguments):
    window = start(*arguments)
    def finish():
        if not window.windowHandle().isExposed():
            return QTimer.singleShot(1, finish)
        window.repaint()
        os._exit(0)
    window.image.drawn.connect(finish) if sys.argv[1] == "picture" else QTimer.singleShot(0, finish)
    return window
launch.start_window = start_and_watch
main([])
"""


def report(what, measured, target):
    line(what, f"{measured * 1000:.0f} ms", verdict(f"{target * 1000:.0f} ms", measured <= target))


def longest_stall(work):
    ticks = []
    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    wait(0.01)
    work()
    timer.stop()
    return np.diff(ticks).max()


def main():
    heading("The window, 1366 × 768", "What", "Measured", "Target")
    for what, until in (
        ("Launch to a window that answers", "window"),
        ("Launch to the demo scene's picture", "picture"),
    ):
        report(
            what, seconds(partial(subprocess.run, [sys.executable, "-c", LAUNCH, until], cwd=ROOT, check=True), 5), 2
        )
    with tempfile.TemporaryDirectory() as name, live_window() as analyst:
        folder, panel = Path(name), analyst.views.analysis
        np.save(
            folder / "cube.npy",
            simulated_mixture(LIBRARY, 6, 0, patchy=True, side=500)[0].reshape(500, 500, -1).astype("f4"),
        )
        analyst.window.opening.open(str(folder / "cube.npy"))
        analyst.settle()

        def watch_a_run():
            QTest.mousePress(panel.run, LEFT)
            wait(0.08)
            QTest.mouseRelease(panel.run, LEFT)
            analyst.settle()

        stalls = [longest_stall(watch_a_run) for _ in range(3)]
        report("Longest stall in a run on 250,000 pixels (median of 3 runs)", statistics.median(stalls), 0.05)

        def stop_after(delay):
            analyst.click(panel.run)
            wait(delay)
            return seconds(
                lambda: (analyst.click(panel.stop), wait_until(lambda: not analyst.window.analysis.runner.busy)), 1
            )

        report(
            "Stop to stopped (worst of 12 moments)", max(stop_after(delay) for delay in np.linspace(0.05, 2.5, 12)), 0.3
        )
        analyst.settle()
        report(
            "Planes follow an edit, 250,000 pixels",
            seconds(lambda: (QTest.keyClick(analyst.views.count.materials.slider, Qt.Key.Key_Right), analyst.settle())),
            1,
        )

        large = np.lib.format.open_memmap(folder / "large.npy", "w+", np.float32, (1000, 1000, 200))
        large[:] = np.tile(
            simulated_mixture(made_up_spectra(6, 200, np.random.default_rng(0)), 6, 0, side=500)[0]
            .reshape(500, 500, -1)
            .astype("f4"),
            (2, 2, 1),
        )
        large.flush()
        analyst.window.opening.open(str(folder / "large.npy"))
        analyst.settle()
        a_million_pixels(analyst)


def until_painted(signal, action, window):
    """Seconds from `action` until `signal` has fired and the window has been repainted."""
    loop, start = QEventLoop(), time.perf_counter()
    signal.connect(loop.quit, Qt.ConnectionType.QueuedConnection)
    action()
    loop.exec()
    window.repaint()
    signal.disconnect(loop.quit)
    return time.perf_counter() - start


def a_million_pixels(analyst):
    window, view, frames = analyst.window, analyst.views.scatter, []
    next_band = partial(QTest.keyClick, analyst.views.image.slider, Qt.Key.Key_Left)
    report(
        "Changing band, 1000 × 1000 × 200",
        statistics.median(until_painted(window.image.drawn, next_band, analyst.views.image) for _ in range(15)),
        0.05,
    )

    turns = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    ring = np.column_stack([np.cos(turns), np.sin(turns)]) * (1 + 0.3 * np.sin(5 * turns))[:, None]
    lasso = partial(view.sketcher.drawn.emit, "freehand", ring, Qt.KeyboardModifier.NoModifier)
    report(
        "A lasso on a million points, until the image shows it",
        statistics.median(
            until_painted(analyst.session.selection_changed, lasso, analyst.views.image) for _ in range(7)
        ),
        0.15,
    )

    analyst.session.select_pixels(None)
    analyst.click(view.tour)
    wait(0.5)
    window.scatter.drawn.connect(lambda: frames.append(None))
    wait(4)
    line("The tour, a million points", f"{len(frames) / 4:.0f} frames a second", verdict("30", len(frames) >= 120))
