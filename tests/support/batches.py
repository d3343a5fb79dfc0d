"""Simulated files for a batch, and its summary read back."""

import csv

import numpy as np

from tests.support.scenes import mixed_cube, write_envi

SPECTRA = mixed_cube()[1]
OFF_SCALE = "The spectra are not on the scene's scale"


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


def unmixing_words(folder, scale):
    """The words that unmix one file into `out`, with spectra that are `scale` times too bright."""
    (cube,), _ = write_scenes(folder, 1)
    np.savetxt(folder / "e.csv", np.c_[1:41, scale * SPECTRA.T], delimiter=",", header="band,a,b,c", comments="")
    return "run", "unmix", cube, "--out", folder / "out", "--crop=1-20,0-20", f"--set=endmembers={folder / 'e.csv'}"
