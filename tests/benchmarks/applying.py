"""Applying a model to a million pixels, beside the release that learnt anew from each file. It needs Linux and git."""

import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from algorithms import FittedModel
from app.model.cache import cache_folder
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.scale import BANDS, COLS, OPTICAL, SPECTRA, fractions_for, measured, write_cube
from tests.support.real_data import ROOT
from tests.support.scenes import write_envi

PEER = "6a47ec6"
ROUNDS = {"unmix": 9, "cover": 2}
"""A short job needs more, since a pause of the machine is more of its time."""
MAPPING = """
import json, pathlib, sys
from app.cli import main

for _ in range(3):
    assert main(["run", *sys.argv[2:], "--overwrite", "--out", sys.argv[1]]) == 0
    print("seconds", json.loads(pathlib.Path(sys.argv[1], "report.json").read_text())["seconds"])
"""


def unpack_peer(folder):
    archive = subprocess.run(["git", "archive", PEER], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"release {PEER} is not in this copy's history")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def mapping_seconds(words, out, root):
    """The least that a run's report gives, in a process that has its solvers loaded."""
    done = subprocess.run(
        [sys.executable, "-c", MAPPING, out, *words], cwd=root, capture_output=True, text=True, check=True
    )
    return min(float(row.split()[1]) for row in done.stdout.splitlines() if row.startswith("seconds"))


def compare(folder):
    roots, fractions = (ROOT, unpack_peer(folder / "peer")), fractions_for(1000)
    small, large = (write_cube(folder, f"c{rows}", fractions[:rows], SPECTRA, OPTICAL, "bip") for rows in (200, 1000))
    np.savetxt(folder / "all.csv", np.c_[OPTICAL, SPECTRA.T], delimiter=",")
    classes = (fractions[:200].argmax(2) + 1)[..., None] * (fractions[:200].max(2, keepdims=True) > 0.6)
    spectra, labels = f"endmembers={folder / 'all.csv'}", f"labels={write_envi(folder, classes, dtype='<u1')}"
    jobs = {
        "`fcls`": ("unmix", spectra, "unmixing=fcls"),
        "`weighted`": ("unmix", spectra, "unmixing=weighted"),
        "`regression`": ("cover", labels, "method=regression"),
    }
    columns = (
        "Mapping",
        "Before models",
        "Ratio",
        "Whole command",
        "Before models",
        "Heap",
        "`apply` in Python",
        "Its heap",
        "Target",
    )
    heading("Applying a model to a million pixels of 200 bands", "Method", *columns)
    for title, (tool, *settings) in jobs.items():
        for at, root in enumerate(roots):
            words = ["run", tool, small, *(f"--set={each}" for each in settings), "--out", folder / f"fit{at}"]
            subprocess.run([sys.executable, root / "main.py", *words, "--overwrite"], capture_output=True, check=True)
        # In turns, so that both meet the same machine. Whatever else runs there only adds time, so the best counts.
        runs = np.empty((ROUNDS[tool], 2, 3))
        for turn, at in np.ndindex(ROUNDS[tool], 2):
            words = [large, "--recipe", folder / f"fit{at}/recipe.json", "--same-endmembers"]
            runs[turn, at] = (
                mapping_seconds(words, folder / "warm", roots[at]),
                *measured(words, folder / "out", roots[at]),
            )
        (ours, theirs), commands, heap = runs[..., 0].min(axis=0), runs[..., 1].min(axis=0), runs[:, 0, 2].max()
        cube = np.memmap(large.with_suffix(".img"), "<f4", "r", shape=(1000, COLS, BANDS))
        apply = partial(FittedModel.load(folder / "fit0/model.json").apply, cube)
        in_python = seconds(apply)
        tracemalloc.start()
        apply()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        target = verdict("1×; 1,000 MB", ours <= theirs and max(heap, peak) < 1000)
        times = f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}×", *(f"{each:.2f} s" for each in commands)
        line(title, *times, f"{heap:.0f} MB", f"{in_python:.2f} s", f"{peak:.0f} MB", target)


def main():
    with tempfile.TemporaryDirectory(dir=cache_folder()) as name:
        compare(Path(name))
