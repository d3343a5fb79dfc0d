"""A simulated landscape: a river and lake, woods, fields and rocky hills."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.simulation.mixtures import smooth_field

COVERS = ("water", "vegetation", "soil", "rock", "dry grass")


def terrain_fractions(shape: tuple[int, int], seed: int) -> Floats:
    """(rows, cols, 5) fractions of `COVERS`, which sum to 1."""
    random = np.random.default_rng(seed)
    span = min(shape)
    y, x = np.indices(shape) / span

    def rough(size: float, octaves: int = 4) -> Floats:
        layers = (0.55**level * smooth_field(shape, span * size / 2**level, random) for level in range(octaves))
        return sum(layers, np.zeros(shape))

    course = 0.55 + 0.13 * np.sin(4.4 * x + 0.6) + 0.045 * np.sin(13 * x) + 0.012 * rough(0.12, 2)
    from_river = np.abs(y - course)
    lake = 0.115 - np.hypot((x - 0.98) / 1.5, y - 0.45) + 0.014 * rough(0.08)
    water = _step(np.maximum(0.013 - from_river, lake) * span, 0.55)
    height = 2.6 * from_river + 0.5 * (0.55 - y) + 0.13 * rough(0.2, 5)

    greenness = _step(rough(0.07) + 2.4 - 3.2 * height, 0.9)
    land = _mix(_only("dry grass"), _only("vegetation"), greenness)
    land = _mix(land, _only("soil"), 0.6 * _step(rough(0.05) - 1.3, 0.6))
    land = _mix(land, _only("vegetation"), _step(rough(0.12, 5) - 0.4 - 8 * (height - 0.5) ** 2, 0.2))
    farmed, crops = _fields(x, y, (y > course + 0.05) & (lake < -0.03), random)
    land = _mix(land, _mix(crops, land, 0.2 * _step(rough(0.03, 2) - 1.2, 0.5)), farmed)
    gullies = _step(0.3 - np.abs(rough(0.07)), 0.15)
    bare = (
        _step(height - 1.2 + 0.08 * rough(0.03, 2), 0.09)
        * (y < course)
        * (0.4 + 0.6 * _step(rough(0.05) + 0.5, 0.35))
        * (1 - 0.6 * gullies)
    )
    land = _mix(land, _only("rock"), bare)
    land = _mix(land, _only("soil"), 0.7 * _step(np.maximum(0.02 - from_river, lake + 0.012) * span, 1.0))
    return _mix(land, _only("water"), water)


def _only(cover: str) -> Floats:
    return np.eye(len(COVERS))[COVERS.index(cover)]


def _step(values: Floats, softness: float) -> Floats:
    return 0.5 + 0.5 * np.tanh(values / (2 * softness))


def _mix(under: Floats, over: Floats, amount: Floats) -> Floats:
    return under + (over - under) * amount[..., None]


def _fields(x: Floats, y: Floats, lowland: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """How much of each pixel is farmed, and with what: a tilted grid of parcels between hedges."""
    along, across = (0.96 * x + 0.28 * y) / 0.13, (0.96 * y - 0.28 * x) / 0.085
    along = along + 0.37 * np.floor(across)
    _, parcel = np.unique(np.floor(across) * 100 + np.floor(along), return_inverse=True)
    parcel = parcel.reshape(x.shape)
    wholly_low = np.bincount(parcel.ravel(), lowland.ravel()) > 0.93 * np.bincount(parcel.ravel())
    sown = random.dirichlet([0.3, 0.55, 0.3], len(wholly_low))
    crops = sown @ np.array([_only("vegetation"), _only("soil"), _only("dry grass")])
    from_edge = np.minimum((0.5 - np.abs(along % 1 - 0.5)) * 1.5, 0.5 - np.abs(across % 1 - 0.5))
    return wholly_low[parcel] * _step(from_edge - 0.03, 0.012), crops[parcel]
