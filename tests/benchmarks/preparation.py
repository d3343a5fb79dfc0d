"""A simulated 2 GB cube, masked and calibrated, against the same cube as it is. It needs Linux."""

import tempfile
from pathlib import Path

import numpy as np

from app.model.cache import cache_folder
from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.scale import BANDS, COLS, OPTICAL, ROWS, SPECTRA, fractions_for, measured, write_cube
from tests.support.scenes import write_envi


def write_inputs(folder):
    random, (rows, cols) = np.random.default_rng(0), np.indices((ROWS, COLS))
    cube = write_cube(folder, "cube", fractions_for(ROWS), 3000 * SPECTRA, OPTICAL)
    white = write_envi(folder, random.normal(3500, 10, (50, COLS, BANDS)), "bil", name="white")
    dark = write_envi(folder, random.normal(20, 1, (50, COLS, BANDS)), "bil", name="dark")
    mask = write_envi(folder, (np.sin(rows / 90) * np.sin(cols / 70) < 0.4)[..., None], dtype="<u1", name="mask")
    return cube, ["--white", white, "--dark", dark, "--mask", mask]


def main():
    heading("Calibrated, with a fifth masked", "Tool", "Plain", "Prepared", "Ratio", "Heap", "Target")
    with tempfile.TemporaryDirectory(dir=cache_folder()) as name:
        cube, options = write_inputs(Path(name))
        for tool in ("spice", "rx", "pca"):
            runs = [[measured([tool, cube, *each], Path(name) / "out") for each in ([], options)] for _ in range(2)]
            (plain, _), (prepared, _) = np.min(runs, axis=0)
            heap, ratio = max(run[1][1] for run in runs), prepared / plain
            target = verdict("1.5×; 1,000 MB", ratio <= 1.5 and heap < 1000)
            line(f"`{tool}`", f"{plain:.1f} s", f"{prepared:.1f} s", f"{ratio:.2f}×", f"{heap:.0f} MB", target)
