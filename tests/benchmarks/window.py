"""How the real window responds."""

import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtTest import QTest

from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.solver import LIBRARY
from tests.support.analyst import wait, wait_until
from tests.support.live_window import live_window
from tests.support.scenes import made_up_spectra, simulated_mixture


def report(what, measured, target):
    line(what, f"{measured * 1000:.0f} ms", verdict(f"{target * 1000:.0f} ms", measured <= target))


def main():
    heading("The window, 1366 × 768", "What", "Measured", "Target")
    with tempfile.TemporaryDirectory() as name, live_window() as analyst:
        folder, panel = Path(name), analyst.views.analysis
        np.save(
            folder / "cube.npy",
            simulated_mixture(LIBRARY, 6, 0, patchy=True, side=500)[0].reshape(500, 500, -1).astype("f4"),
        )
        analyst.window.workbench.opening.open(str(folder / "cube.npy"))
        analyst.settle()

        analyst.run()

        def stop_after(delay):
            analyst.click(panel.run)
            wait(delay)
            return seconds(
                lambda: (
                    analyst.click(panel.stop),
                    wait_until(lambda: not analyst.window.workbench.analysis.runner.busy),
                ),
                1,
            )

        report(
            "Stop to stopped (worst of 12 moments)", max(stop_after(delay) for delay in np.linspace(0.05, 2.5, 12)), 0.3
        )
        analyst.settle()
        large = np.lib.format.open_memmap(folder / "large.npy", "w+", np.float32, (1000, 1000, 200))
        large[:] = np.tile(
            simulated_mixture(made_up_spectra(6, 200, np.random.default_rng(0)), 6, 0, side=500)[0]
            .reshape(500, 500, -1)
            .astype("f4"),
            (2, 2, 1),
        )
        large.flush()
        analyst.window.workbench.opening.open(str(folder / "large.npy"))
        analyst.settle()
        a_million_pixels(analyst)


def repaint(widget):
    widget.repaint()
    widget.window().pacer.flush()


def until_painted(signals, action, window):
    """Seconds from `action` until one of `signals` has fired and the window has been repainted."""
    loop, start = QEventLoop(), time.perf_counter()
    for signal in signals:
        signal.connect(loop.quit, Qt.ConnectionType.QueuedConnection)
    action()
    loop.exec()
    repaint(window)
    for signal in signals:
        signal.disconnect(loop.quit)
    return time.perf_counter() - start


def a_million_pixels(analyst):
    window, view, frames = analyst.window, analyst.views.scatter, []
    next_band = partial(QTest.keyClick, analyst.views.image.slider, Qt.Key.Key_Left)
    report(
        "Changing band, 1000 × 1000 × 200",
        statistics.median(
            until_painted([window.workbench.image.drawn], next_band, analyst.views.image) for _ in range(15)
        ),
        0.05,
    )

    analyst.reveal(view.canvas)
    analyst.settle()
    turns = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    ring = np.column_stack([np.cos(turns), np.sin(turns)]) * (1 + 0.3 * np.sin(5 * turns))[:, None]
    lasso = partial(view.sketcher.drawn.emit, "freehand", ring, Qt.KeyboardModifier.NoModifier)
    report(
        "A lasso on a million points, until the image shows it",
        statistics.median(
            until_painted([analyst.session.selection_changed], lasso, analyst.views.image) for _ in range(7)
        ),
        0.15,
    )

    analyst.session.select_pixels(None)
    analyst.click(view.tour)
    wait(0.5)
    window.workbench.sides.scatter.drawn.connect(lambda: frames.append(None))
    wait(4)
    line("The tour, a million points", f"{len(frames) / 4:.0f} frames a second", verdict("30", len(frames) >= 120))
