"""Simulated files for a batch, and its summary read back."""

import csv

import numpy as np

from tests.support.scenes import mixed_cube, write_envi

SPECTRA = mixed_cube()[1]


def write_scenes(folder, count, corrupt=None):
    """Returns their headers, and the true cover of each."""
    files, covers = [], []
    for at in range(count):
        random = np.random.default_rng(at)
        fractions = random.dirichlet(random.uniform(0.3, 0.8, 3), (24, 30))
        cube = fractions @ SPECTRA + random.normal(0, 0.002, (24, 30, 40))
        files.append(write_envi(folder, cube, ("bsq", "bil", "bip")[at % 3], name=f"scene{at:02}"))
        covers.append(100 * fractions.mean(axis=(0, 1)))
    if corrupt is not None:
        files[corrupt].with_suffix(".img").write_bytes(b"cut short")
    return files, np.array(covers)


def summary(folder):
    with (folder / "summary.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def covers_in(rows):
    return np.array([[float(cell or "nan") for name, cell in row.items() if name.endswith("(%)")] for row in rows])
