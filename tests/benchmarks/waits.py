"""What an analyst waits for, each beside a peer that is timed turn about with it. It needs Linux and 8 GB of disk."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtTest import QTest

from algorithms.simulation.mixtures import patchy_fractions
from app.model.cache import cache_folder
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.scale import OPTICAL, ROWS, THERMAL, fractions_for, warm_spectra, write_cube
from tests.benchmarks.solver import LIBRARY
from tests.benchmarks.window import until_painted
from tests.support.analyst import LEFT, PLAIN, wait
from tests.support.live_window import live_window
from tests.support.real_data import JASPER, ROOT, real
from tests.support.scenes import simulated_mixture

SHAPE, MATERIALS, TURNS = (1375, 1000, 188), 6, 3
PASSES = {"spice": 4, "rx": 4, "spa": 7, "iea": 7, "ppi": 7, "smacc": 7}
THERMAL_PASSES = {"emissivity": 9.8, "blackbody": 12.4, "thermal": 15.6}
"""7.3, 9.3 and 11.7 s where a pass takes 0.75 s."""
LAYOUTS = {"in strips": {}, "in tiles": {"tiled": True}, "by bands": {"interleave": "band"}}

ONE_PASS = """
import os, sys
del os.environ["OPENBLAS_NUM_THREADS"]
import numpy as np
pixels, gram = np.memmap(sys.argv[1], "<f4", "r").reshape(-1, 188), np.zeros((188, 188))
for start in range(0, len(pixels), 32768):
    gram += pixels[start : start + 32768].T @ pixels[start : start + 32768]
"""
# Stops the real entry point as soon as the window has been painted.
LAUNCH = """
import gc, os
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
        window.pacer.flush()
        os._exit(0)
    QTimer.singleShot(0, finish)
    return window
launch.start_window = start_and_watch
main([])
"""
TO_THE_SAMPLE = LAUNCH.replace(
    "not window.windowHandle().isExposed()", "window.views.image.canvas.picture.image is None"
)
EMPTY_PLOT = """
import gc, os
gc.disable()
import pyqtgraph
application, plot = pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
plot.show()
while not plot.windowHandle().isExposed():
    application.processEvents()
plot.repaint()
os._exit(0)
"""


def python(*words, cwd=ROOT):
    return seconds(partial(subprocess.run, [sys.executable, *words], cwd=cwd, check=True, capture_output=True), 1)


def command(folder, *words, cwd=ROOT):
    elapsed = python("-c", "from app.cli import main; exit(main())", "run", *words, "--out", folder / "out", cwd=cwd)
    shutil.rmtree(folder / "out")
    return elapsed


def report(what, ours, peer, theirs, *, most_times=None, most_seconds=None, turns=TURNS):
    """`ours` and `theirs` give seconds. The ratio is the median of those of the turns."""
    pairs = np.array([(theirs(), ours()) for _ in range(turns)])
    (their_time, time), ratio = np.median(pairs, axis=0), np.median(pairs[:, 1] / pairs[:, 0])
    target = verdict(f"{most_times}×", ratio <= most_times) if most_times else ""
    target = verdict(f"{most_seconds} s", time <= most_seconds) if most_seconds else target
    line(what, f"{time:.2f} s", f"{peer}, {their_time:.2f} s", f"{ratio:.2f}×", target)


def large_cube(folder, interleave):
    spectra = simulated_mixture(LIBRARY, MATERIALS, 0, side=10)[1]
    fractions = patchy_fractions(SHAPE[:2], MATERIALS, np.random.default_rng(0)).reshape(*SHAPE[:2], -1).astype("f4")
    return write_cube(folder, interleave, fractions, spectra, OPTICAL[: SHAPE[2]], interleave)


def commands(folder):
    """Endmix gets the commonest interleave, and the peer the one that suits it."""
    cube, one_pass = large_cube(folder, "bil"), partial(python, "-c", ONE_PASS, folder / "bip.img")
    large_cube(folder, "bip")
    command(folder, "spice", "demo:terrain")
    for tool, passes in PASSES.items():
        report(f"`{tool}`, 1 GB", partial(command, folder, tool, cube), "one pass", one_pass, most_times=passes)
    warm = write_cube(folder, "warm", fractions_for(ROWS), warm_spectra(), THERMAL)
    for tool, passes in THERMAL_PASSES.items():
        report(f"`{tool}`, 2 GB", partial(command, folder, tool, warm), "one pass", one_pass, most_times=passes)


def first_run(folder):
    jasper, pip = real(JASPER), ("-m", "pip", "--quiet")
    python(*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)

    def after_installing():
        shutil.rmtree(folder / "new", ignore_errors=True)
        python(*pip, "install", "--no-deps", "--target", folder / "new", *folder.glob("*.whl"))
        return later()

    later = partial(command, folder, "spice", jasper, cwd=folder / "new")
    after_installing()
    report("The first run after installing, on Jasper Ridge", after_installing, "a later run", later, most_times=1.3)


def launch(folder):
    ours, theirs = partial(python, "-c", LAUNCH), partial(python, "-c", EMPTY_PLOT)
    ours()
    report("Launch to a window that answers", ours, "an empty pyqtgraph plot", theirs, most_times=2, turns=9)
    report("Launch to the sample's picture", partial(python, "-c", TO_THE_SAMPLE), "the same", theirs, turns=9)


def edits(folder):
    pixels = simulated_mixture(LIBRARY, MATERIALS, 0, patchy=True, side=500)[0]
    np.save(folder / "cube.npy", pixels.reshape(500, 500, -1).astype("f4"))
    with live_window(str(folder / "cube.npy")) as analyst:
        window, slider, keys = analyst.window, analyst.views.count.materials.slider, [Qt.Key.Key_Left, Qt.Key.Key_Right]
        analyst.run()
        analyst.session.show_layer("fractions")

        def edit(signal):
            analyst.settle()
            keys.reverse()
            return until_painted([signal], partial(QTest.keyClick, slider, keys[0]), window)

        shown, mapped = partial(edit, window.workbench.image.drawn), partial(edit, analyst.session.result_changed)
        what = "Planes follow an edit, 250,000 pixels"
        report(what, shown, "mapping and checking every pixel", mapped, most_seconds=0.1, turns=7)
        analyst.settle()
        analyst.reveal(analyst.views.scatter.canvas)
        analyst.settle()
        canvas, vertex = analyst.views.scatter.canvas, analyst.views.scatter.simplex.vertices[0]
        start = analyst.point(canvas, vertex.x, vertex.y)
        QTest.mousePress(canvas.viewport(), LEFT, PLAIN, start)
        moves = (partial(QTest.mouseMove, canvas.viewport(), start + QPoint(12 + step, 0)) for step in range(21))
        each = statistics.median(until_painted([window.workbench.image.drawn], move, window) for move in moves)
        QTest.mouseRelease(canvas.viewport(), LEFT, PLAIN, start + QPoint(32, 0))
        analyst.settle()
        line("The same, at each move of a dragged vertex", f"{each:.2f} s", "", "", verdict("0.1 s", each <= 0.1))


class Pictures(QObject):
    shown = Signal()


def first_picture(path):
    with live_window() as analyst:
        window, pictures = analyst.window, Pictures()
        wait(2)
        window.workbench.image.drawn.connect(pictures.shown)
        # None only says that the opening is over.
        window.workbench.opening.glimpsed.connect(lambda picture: picture is None or pictures.shown.emit())
        return until_painted([pictures.shown], partial(window.workbench.opening.open, path), window)


def compressed_pictures(folder):
    values = np.memmap(large_cube(folder, "bsq").with_suffix(".img"), "<f4", "r", shape=(SHAPE[2], *SHAPE[:2]))
    path, size = folder / "cube.tif", dict(zip(("height", "width", "count"), SHAPE, strict=True))

    def three_bands():
        with rasterio.open(path) as file:
            file.read([10, 20, 30])

    def in_a_new_process():
        words = [sys.executable, "-m", __spec__.name, path]
        return float(subprocess.run(words, cwd=ROOT, check=True, capture_output=True, timeout=120).stdout)

    for layout, options in LAYOUTS.items():
        with warnings.catch_warnings(action="ignore"):
            with rasterio.open(path, "w", "GTiff", dtype="float32", compress="deflate", **size, **options) as file:
                file.write(values)
            what = f"First picture of a compressed 1 GB GeoTIFF {layout}"
            peer = partial(seconds, three_bands, 1)
            report(what, in_a_new_process, "GDAL's read of three bands", peer, most_seconds=1)


def main(parts=(commands, first_run, launch, edits, compressed_pictures)):
    heading("What an analyst waits for", "What", "Endmix", "Peer", "Ratio", "Target")
    for part in parts:
        with tempfile.TemporaryDirectory(dir=cache_folder()) as name:
            part(Path(name))


if __name__ == "__main__":
    print(first_picture(sys.argv[1]))
