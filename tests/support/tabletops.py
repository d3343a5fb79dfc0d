"""Simulated pictures of things on a tray, in the layouts that make the background hard to tell."""

import numpy as np
from scipy.ndimage import gaussian_filter

NM = np.linspace(400, 1000, 41)


def _bump(centre, width):
    return np.exp(-(((NM - centre) / width) ** 2))


def _step(centre, width):
    return 1 / (1 + np.exp((centre - NM) / width))


TRAYS = {
    "black": np.full(len(NM), 0.03),
    "grey": np.full(len(NM), 0.3),
    "white": 0.88 - 0.1 * _bump(400, 40),
    "blue": 0.08 + 0.4 * _bump(460, 60) + 0.2 * _step(820, 40),
}
THINGS = {
    "leaf": (0.04 + 0.09 * _bump(550, 35) + 0.45 * _step(715, 14), 0.05 + 0.2 * _bump(580, 60) + 0.4 * _step(700, 18)),
    "meat": (0.08 + 0.4 * _step(600, 12) - 0.15 * _bump(970, 40), 0.3 + 0.35 * _step(590, 20)),
    "soil": (0.06 + 0.3 * _step(620, 110), 0.05 + 0.25 * _step(570, 30) - 0.06 * _bump(880, 90)),
}
"""Each varies between two spectra."""
LAMP = 300 + 3000 * _bump(720, 190)
_DOWN, _ACROSS = np.mgrid[-1:1:44j, -1:1:56j]


def _discs(*places):
    return np.any([np.hypot(_DOWN - y, _ACROSS - x) < radius for y, x, radius in places], axis=0)


LAYOUTS = {
    "apart": _discs((-0.4, -0.5, 0.25), (0.4, 0.3, 0.3), (-0.5, 0.5, 0.15)),
    "large": _discs((0, 0, 0.93)),
    "cut off": _discs((-0.9, -0.4, 0.4), (0.3, 1, 0.45), (0.4, -0.3, 0.2)),
    "all four edges": _discs((0, 0, 1.22)),
    "three edges": _ACROSS < 0.55,
    "half": _ACROSS + 0.3 * _DOWN < 0.03,
    "one corner free": _ACROSS + _DOWN < 1.4,
    "a wide corner free": (_ACROSS < 0.1) | (_DOWN < 0.1),
    "a gap between two": np.abs(_ACROSS) > 0.2,
    "a bay": ~_discs((1, 0, 0.7)),
    "holes": ~_discs((0, 0.2, 0.35), (-0.4, -0.5, 0.2)),
}


def tabletop(layout, thing, tray, seed=0, *, mottling=0.5, noise=0.003):
    """Return the (rows, cols, bands) reflectance under uneven light, and each pixel's share of the thing."""
    random, shares = np.random.default_rng(seed), gaussian_filter(LAYOUTS[layout] * 1.0, 0.7)
    pattern = gaussian_filter(random.normal(size=shares.shape), 3)
    blend = mottling * (pattern - pattern.min())[..., None] / np.ptp(pattern)
    usual, other = THINGS[thing]
    cube = shares[..., None] * ((1 - blend) * usual + blend * other) + (1 - shares[..., None]) * TRAYS[tray]
    return cube * (1 + 0.1 * _ACROSS[..., None]) + random.normal(0, noise, cube.shape), shares
