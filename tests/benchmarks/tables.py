"""How the time to read a table of spectra grows, and how soon one that is over the limit is refused."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from app.formats.spectra.limits import MOST_SPECTRA
from app.formats.spectra.opening import open_spectra
from tests.benchmarks.measure import heading, line, seconds, verdict

FEW, MANY, MOST_GROWTH, LONGEST_REFUSAL = 4_000, 40_000, 12, 2


def write_table(path, layout, count):
    """Random spectra of 100 bands, or of 20 in a tidy table."""
    wavelengths = np.arange(400, 2400, 100 if layout == "tidy" else 20)
    values = np.random.default_rng(0).random((count, len(wavelengths))).round(4)
    frame = pd.DataFrame(values, [f"s{at}" for at in range(count)], wavelengths)
    frame = frame.rename_axis(index="sample", columns="wavelength")
    {"rows": frame, "columns": frame.T, "tidy": frame.stack().rename("value")}[layout].to_csv(path)
    return str(path)


def refuse(path):
    done = subprocess.run([sys.executable, "main.py", "info", path], capture_output=True, text=True, check=False)
    assert "The limits are" in done.stderr


def main():
    heading(
        "Tables of spectra", "Layout", f"{MANY:,} spectra", "Ratio to pandas", f"Ratio to {FEW:,}", "Refusal", "Target"
    )
    with tempfile.TemporaryDirectory() as folder:
        for layout in ("rows", "columns", "tidy"):
            few, many, over = (
                write_table(Path(folder, f"{it}.csv"), layout, it) for it in (FEW, MANY, MOST_SPECTRA + 1)
            )
            short, long, peer, refusal = (
                seconds(partial(*each))
                for each in ((open_spectra, few), (open_spectra, many), (pd.read_csv, many), (refuse, over))
            )
            target = verdict(
                f"{MOST_GROWTH}×; {LONGEST_REFUSAL} s", long < MOST_GROWTH * short and refusal < LONGEST_REFUSAL
            )
            line(layout, f"{long:.1f} s", f"{long / peer:.1f}×", f"{long / short:.1f}×", f"{refusal:.1f} s", target)
