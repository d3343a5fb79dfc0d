"""Every tool on a simulated cube of 2 GB and on one of a tenth the pixels. It needs Linux, and 12 GB of disk."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from algorithms.simulation.mixtures import patchy_fractions
from app.engine.catalog import all_tools
from app.model.cache import cache_folder
from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.window import until_painted
from tests.support.live_window import live_window
from tests.support.real_data import ROOT
from tests.support.scenes import envi_list, made_up_spectra, planck, write_envi

ROWS, COLS, BANDS, MATERIALS = 2500, 1000, 200, 5
SPECTRA = made_up_spectra(MATERIALS, BANDS, np.random.default_rng(0))
OPTICAL, THERMAL = np.linspace(400, 2450, BANDS), np.linspace(7900, 11500, BANDS)
AXES = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}
THERMAL_TOOLS = ("emissivity", "blackbody", "thermal")


def write_cube(folder, name, fractions, spectra, wavelengths, interleave="bil"):
    """A block of rows at a time."""
    shape, random = (*fractions.shape[:2], len(wavelengths)), np.random.default_rng(1)
    header = write_envi(
        folder, np.zeros((1, *shape[1:])), interleave, extra=envi_list("wavelength", wavelengths), name=name
    )
    header.write_text(header.read_text().replace("lines = 1\n", f"lines = {shape[0]}\n"))
    stored = np.memmap(header.with_suffix(".img"), "<f4", "w+", shape=tuple(shape[axis] for axis in AXES[interleave]))
    cube = stored.transpose(np.argsort(AXES[interleave]))
    for start in range(0, shape[0], 50):
        clean = fractions[start : start + 50] @ spectra.astype(np.float32)
        cube[start : start + 50] = clean + random.standard_normal(clean.shape, np.float32) * (0.005 * spectra.mean())
    stored.flush()
    return header


def fractions_for(rows):
    return patchy_fractions((rows, COLS), MATERIALS, np.random.default_rng(0)).reshape(rows, COLS, -1).astype("f4")


def warm_spectra():
    emissivity = 0.97 - 0.3 * (SPECTRA - SPECTRA.min(axis=1, keepdims=True)) * np.arange(MATERIALS)[:, None] / MATERIALS
    return emissivity * planck(THERMAL, 300)


def write_inputs(folder, rows):
    """Each tool's words on the command line. CRISP's result, not its input, has the full size."""
    folder.mkdir()
    fractions = fractions_for(rows)
    cube = write_cube(folder, "cube", fractions, SPECTRA, OPTICAL)
    warm = write_cube(folder, "warm", fractions, warm_spectra(), THERMAL)
    coarse = fractions.reshape(rows // 5, 5, COLS // 5, 5, -1).mean(axis=(1, 3))
    sharp = write_cube(folder, "sharp", fractions, SPECTRA[:, 10::25], OPTICAL[10::25])
    np.savetxt(folder / "all.csv", np.c_[OPTICAL, SPECTRA.T], delimiter=",")
    np.savetxt(folder / "one.csv", np.c_[OPTICAL, SPECTRA[0]], delimiter=",")
    (folder / "truth.csv").write_text("row,col\n" + "".join(f"{7 * at},{31 * at}\n" for at in range(30)))
    labels = write_envi(
        folder,
        (fractions.argmax(2) + 1)[..., None] * (fractions.max(2, keepdims=True) > 0.6),
        dtype="<u1",
        name="labels",
    )
    score = write_envi(folder, np.random.default_rng(0).random((rows, COLS, 1)), name="score")
    (folder / "plots.csv").write_text("row,col,cover\n" + "".join(f"{7 * at},{31 * at},0.5\n" for at in range(30)))
    (folder / "answers.csv").write_text((folder / "plots.csv").read_text().replace("cover", "Band 1"))
    given = {
        "sample": folder / "answers.csv",
        "districts": labels,
        "reference": folder / "plots.csv",
        "endmembers": folder / "all.csv",
        "labels": labels,
        "panels": labels,
        "spectra": folder / "all.csv",
        "score": score,
        "truth": folder / "truth.csv",
        "sharp": sharp,
        "after": cube,
        "dates": cube,
    }
    scenes = dict.fromkeys(THERMAL_TOOLS, warm) | {"crisp": write_cube(folder, "coarse", coarse, SPECTRA, OPTICAL)}
    scenes, words = scenes | dict.fromkeys(("validate", "sample", "areas", "districts"), score), {}
    for name, tool in all_tools().items():
        files = given | {"endmembers": folder / "one.csv"} if name == "detect" else given
        required = (each.name for each in tool.inputs if not (each.without or each.needs))
        required = {"cover": ["labels"], "empirical-line": ["panels", "spectra"]}.get(name, required)
        words[name] = [name, scenes.get(name, cube), *(f"--set={each}={files[each]}" for each in required)]
    return words


def measured(words, out, root=ROOT):
    """Seconds, and the peak of the memory that no file backs, in MB, as sampled every 10 ms."""
    start, heap = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as said:
        process = subprocess.Popen(
            [sys.executable, root / "main.py", "run", *words, "--out", out], stdout=said, stderr=said
        )
        while process.poll() is None:
            with suppress(OSError, TypeError):
                heap = max(
                    heap, int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
                )
            time.sleep(0.01)
        elapsed = time.perf_counter() - start
        said.seek(0)
        assert process.returncode == 0, said.read()
    shutil.rmtree(out)
    return elapsed, heap * 1024 / 1e6


def every_tool(folder):
    small, large = (write_inputs(folder / str(rows), rows) for rows in (ROWS // 10, ROWS))
    measured(small["spice"], folder / "out")
    heading("Whole commands on large cubes", "Tool", "0.2 GB", "Heap", "2 GB", "Heap", "Ratio", "Target")
    for name in small:
        (less, little), (more, much) = (measured(words[name], folder / "out") for words in (small, large))
        target = verdict("1,000 MB; 11×", much < 1000 and more <= 11 * less)
        line(
            f"`{name}`",
            f"{less:.1f} s",
            f"{little:.0f} MB",
            f"{more:.1f} s",
            f"{much:.0f} MB",
            f"{more / less:.1f}×",
            target,
        )


def every_interleave(folder):
    heading(
        "A 2 GB cube that is not in the system's cache", "Interleave", "First picture", "Target", "`run spice`", "Heap"
    )
    fractions = fractions_for(ROWS)
    for interleave in AXES:
        header = write_cube(folder, interleave, fractions, SPECTRA, OPTICAL, interleave)
        evict(header)
        elapsed, heap = measured(["spice", header], folder / "out")
        evict(header)
        with live_window() as analyst:
            window = analyst.window
            first = until_painted(
                [window.workbench.image.drawn], partial(window.workbench.opening.open, str(header)), window
            )
        line(interleave.upper(), f"{first:.2f} s", verdict("2 s", first <= 2), f"{elapsed:.1f} s", f"{heap:.0f} MB")
        header.with_suffix(".img").unlink()


def evict(header):
    with header.with_suffix(".img").open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def many_bands_and_rois(folder):
    heading("Many bands, and many ROIs", "Job", "Time", "Heap")
    random, jobs = np.random.default_rng(0), {}
    for bands in (1000, 5000, 20_000):
        fractions, spectra = fractions_for(30)[:, :30], made_up_spectra(MATERIALS, bands, random)
        cube = write_cube(folder, f"b{bands}", fractions, spectra, np.linspace(400, 2450, bands))
        jobs[f"`spice` on 900 pixels of {bands:,} bands"] = ["spice", cube]
    rows = "".join(f"P{at},{at // 100 * 10},{at % 100 * 10}\n" for at in range(10_000))
    (folder / "points.csv").write_text("name,row,col\n" + rows)
    np.savetxt(folder / "all.csv", np.c_[OPTICAL, SPECTRA.T][::10], delimiter=",")
    cube = write_cube(folder, "cube", fractions_for(1000), SPECTRA[:, ::10], OPTICAL[::10])
    jobs["`unmix` on a million pixels"] = plain = ["unmix", cube, f"--set=endmembers={folder / 'all.csv'}"]
    jobs["The same, with the cover in 10,000 ROIs"] = [*plain, f"--measure={folder / 'points.csv'}#name"]
    for title, words in jobs.items():
        line(title, *map(str.format, ("{:.1f} s", "{:.0f} MB"), measured(words, folder / "out")))


def main():
    for part in (every_interleave, every_tool, many_bands_and_rois):
        with tempfile.TemporaryDirectory(dir=cache_folder()) as name:
            part(Path(name))
