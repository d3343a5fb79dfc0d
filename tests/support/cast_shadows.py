"""Simulated ground, and shadows to cast on it or on real scenes."""

import numpy as np

from algorithms.simulation.mixtures import patchy_fractions, smooth_field, with_noise
from tests.support.scenes import made_up_spectra

WAVELENGTHS = np.linspace(420, 2400, 40)
SIDE = 60


def ground(seed=0, shape=(SIDE, SIDE)):
    """A cube of four materials in patches, their spectra, and their (rows, cols, 4) fractions."""
    random = np.random.default_rng(seed)
    spectra = made_up_spectra(4, len(WAVELENGTHS), random)
    fractions = patchy_fractions(shape, 4, random, size=5).reshape(*shape, 4)
    return with_noise(fractions @ spectra, 50, random).astype(np.float32), spectra, fractions


def shade_like(kind, shape):
    """The (rows, cols) share of the direct sun that is lost: a sharp `strip`, a soft `disc`, or ragged `clouds`."""
    row, col = np.indices(shape)
    size = np.sqrt(row.size)
    if kind == "strip":
        return 1.0 * (col < 0.35 * shape[1])
    if kind == "disc":
        return np.clip((0.3 * size - np.hypot(row - 0.45 * shape[0], col - 0.55 * shape[1])) / 4 + 0.5, 0, 1)
    field = smooth_field(shape, size / 4, np.random.default_rng(1))
    return np.clip((field - np.quantile(field, 0.7)) * 6 + 0.5, 0, 1)


def skylight(wavelengths=WAVELENGTHS, least=0.15, power=3.0):
    return least + 0.3 * (wavelengths / 450) ** -power


def shadowed(cube, shade, ratio=None):
    return (cube * (1 - shade[..., None] * (1 - (skylight() if ratio is None else ratio)))).astype(np.float32)
