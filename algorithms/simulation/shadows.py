"""A simulated farmyard under a low sun."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.simulation.mixtures import smooth_field

COVERS = ("grass", "road", "tile roof", "metal roof", "black panel")
SHAPE, FINER = (150, 200), 2
BUILDINGS = (
    ("tile roof", 42, 14, 20, 36, 22),
    ("metal roof", 34, 62, 28, 30, 28),
    ("tile roof", 44, 150, 18, 30, 20),
    ("metal roof", 96, 124, 22, 20, 30),
    ("tile roof", 122, 134, 16, 24, 8),
)
"""Each one's roof, top row, left column, rows, columns, and the length of its shadow."""
PANELS = ((100, 20, 12, 12), (124, 44, 10, 10), (104, 76, 12, 14))
TREES, TREE_SHADOW = 16, 14
AUREOLE = 0.15
"""The share of skylight that comes from near the sun, and is hidden with it."""
SUN_TOWARD = (0.8, 0.6)
"""Down and across: the way that shadows fall."""


@dataclass(frozen=True, eq=False)
class Yard:
    fractions: Floats
    """(rows, cols, covers)"""
    sun: Floats
    sky: Floats
    """How much of the direct sun, and of the sky, each pixel sees."""
    texture: Floats


def shadowed_yard(seed: int) -> Yard:
    from scipy.ndimage import gaussian_filter, shift

    random = np.random.default_rng(seed)
    y, x = (np.indices((SHAPE[0] * FINER, SHAPE[1] * FINER)) + 0.5) / FINER
    cover, height = np.zeros(y.shape, int), np.zeros(y.shape)

    def box(top: float, left: float, rows: float, cols: float) -> Floats:
        return (y > top) & (y < top + rows) & (x > left) & (x < left + cols)

    cover[(np.abs(y - 76 - 4 * np.sin(x / 45)) < 8) | (np.abs(x - 114 - 0.05 * (y - 76) * (y < 76)) < 5)] = 1
    for place in PANELS:
        cover[box(*place) > 0] = COVERS.index("black panel")
    for roof, top, left, rows, cols, tall in BUILDINGS:
        inside = box(top, left, rows, cols) > 0
        cover[inside], height[inside] = COVERS.index(roof), tall
    for row, col, radius in random.uniform((4, 4, 3), (24, 196, 6), (TREES, 3)):
        crown = np.hypot(y - row, x - col) < radius
        cover[crown], height[crown] = 0, TREE_SHADOW
    steps = range(1, FINER * int(height.max()))
    blocked = np.max([shift(height, np.multiply(SUN_TOWARD, step), order=0) - step / FINER for step in steps], axis=0)
    walled = gaussian_filter(height, 4 * FINER) - height

    def coarse(values: Floats) -> Floats:
        return values.reshape(SHAPE[0], FINER, SHAPE[1], FINER, *values.shape[2:]).mean(axis=(1, 3))

    sun = gaussian_filter((blocked <= height).astype(float), 0.5 * FINER)
    return Yard(
        coarse(np.eye(len(COVERS))[cover]),
        coarse(sun),
        coarse(np.clip(1 - 0.025 * walled, 0.6, 1) * (1 - AUREOLE * (1 - sun))),
        np.minimum(0.97 + 0.02 * smooth_field(SHAPE, 2, random), 1.03),
    )


def skylight_share(wavelengths_nm: Floats) -> Floats:
    """By single scattering off air and haze. It is made apart from the sky model, so that it can test that."""
    micrometres = wavelengths_nm / 1000
    air, haze, air_mass = 0.0088 * micrometres**-4.05, 0.09 * micrometres**-1.3, 2.0
    direct = np.exp(-air_mass * (air + haze))
    diffuse = (1 - direct) * (0.5 * air + 0.75 * haze) / (air + haze)
    return diffuse / (diffuse + direct)
