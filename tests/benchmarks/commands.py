"""Whole processes, from launch to files written."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks import peers
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.solver import LIBRARY
from tests.support.real_data import JASPER, ROOT, real
from tests.support.scenes import simulated_mixture, write_envi


def endmix(*words):
    subprocess.run([sys.executable, ROOT / "main.py", *words, "--overwrite"], check=True, capture_output=True)


def main():
    heading("Whole commands", "Work", "Endmix", "Peer", "Ratio", "Target")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pixels, spectra, _ = simulated_mixture(LIBRARY, 12, 0, side=1000)
        cube = write_envi(folder, pixels.reshape(1000, 1000, -1), "bil")
        np.savetxt(folder / "e.csv", np.c_[1:189, spectra.T], delimiter=",")
        ours = seconds(
            partial(
                endmix,
                "run",
                "unmix",
                cube,
                "--out",
                folder / "a",
                "--set=unmixing=fcls",
                f"--set=endmembers={folder / 'e.csv'}",
            )
        )
        edges = spectra - spectra.mean(axis=0)
        theirs = seconds(partial(peers.quadprog_loop, edges @ edges.T, (pixels - spectra.mean(axis=0)) @ edges.T), 1)
        work = "`run unmix`: 1M pixels, 188 bands, 12 endmembers"
        line(
            work,
            f"{ours:.1f} s",
            f"quadprog loop, {theirs:.1f} s",
            f"{theirs / ours:.1f}×",
            verdict("6×", theirs / ours >= 6),
        )
        ours = seconds(partial(endmix, "run", "spice", real(JASPER), "--out", folder / "b"))
        line("`run spice`: Jasper Ridge, defaults", f"{ours:.1f} s", "", "", verdict("5 s", ours < 5))
