"""The truth of the `cube` fixture."""

import numpy as np

from tests.support.scenes import mixed_cube

CUBE, SPECTRA, FRACTIONS = mixed_cube()
WAVELENGTHS = np.linspace(400, 2350, 40)
MAP = "map info = {UTM, 1, 1, 395784.5, 3778085.5, 2, 2, 11, North, WGS-84, units=Meters, rotation=-12}\n"


def read_endmembers(folder):
    return np.genfromtxt(folder / "endmembers.csv", delimiter=",", skip_header=1).T
