"""From values to screen brightness."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats

Stretch = Literal["natural", "2%", "0.5%", "full", "sqrt", "equalise", "decorrelate"]
VALUES_EXAMINED = 60_000
HUES = "hues"
"""The colour map for values that others dim: from violet to red, all at full brightness."""
LEVELS = 255
"""Index 0 is kept for no-data."""


def brightness_of(values: Floats, whole: float) -> Floats:
    """From 0 to 1, for values from 0 to `whole`. The root keeps a shallow feature's hue readable."""
    return np.nan_to_num(values / whole).clip(0, 1) ** 0.7


def stretch_knots(image: Floats, stretch: Stretch, limits: tuple[float, float] | None = None) -> Floats:
    """The values that land at evenly spaced brightnesses, from darkest to brightest."""
    step = max(int(np.sqrt(image.size / VALUES_EXAMINED)), 1)
    values = image if stretch == "full" else image[::step, ::step]
    values = values[np.isfinite(values)]
    if stretch == "equalise" and len(values) and np.ptp(values) > 0:
        return np.quantile(values, np.linspace(0, 1, 65))
    if limits is None and len(values):
        clipped = {"2%": 2.0, "decorrelate": 1.0, "0.5%": 0.5, "sqrt": 0.5, "natural": 0.5}.get(stretch)
        low, high = np.percentile(values, [clipped, 100 - clipped]) if clipped else (0, 0)
        limits = (low, high) if high > low else (values.min(), values.max())
    low, high = map(float, limits or (0, 1))
    gamma = {"sqrt": 2.0, "natural": 1.5}.get(stretch)
    positions = np.linspace(0, 1, 65) ** gamma if gamma else np.array([0.0, 1.0])
    return low + positions * ((high - low) or abs(low) or 1)


def to_levels(image: Floats, knots: Floats) -> NDArray[np.uint8]:
    """1 to 255 by the knots, and 0 for no-data."""
    if len(knots) == 2:
        levels = (image - float(knots[0])) * float((LEVELS - 1) / (knots[1] - knots[0]))
    else:
        levels = np.interp(image, knots, np.linspace(0, LEVELS - 1, len(knots)))
    levels += 1.5
    np.clip(levels, 1, LEVELS, out=levels)
    return np.fmax(levels, 0, out=levels).astype(np.uint8)


def rgb_knots(channels: Floats, stretch: Stretch, limits: tuple[float, float] | None = None) -> list[Floats]:
    """The knots of each of (rows, cols, 3) values."""
    each = [stretch_knots(channels[:, :, at], stretch, limits) for at in range(3)]
    if stretch != "natural":
        return each
    # One gain for all three keeps hues true; only an offset as large as haze is taken off each alone.
    knots = np.array(each)
    span = np.ptp(knots, axis=1).max()
    darkest = np.maximum(knots[:, :1].min(), knots[:, :1] - 0.15 * span) - 0.04 * span
    return list(darkest + 1.15 * span * (knots - knots[:, :1]) / np.ptp(knots, axis=1, keepdims=True))


def to_rgba(channels: Floats, knots: Sequence[Floats]) -> NDArray[np.uint8]:
    """(rows, cols, 3) values as a picture that is clear where there is no data."""
    picture = np.empty((*channels.shape[:2], 4), np.uint8)
    for at in range(3):
        picture[:, :, at] = to_levels(np.ascontiguousarray(channels[:, :, at]), knots[at])
    picture[:, :, 3] = ((picture[:, :, 0] > 0) & (picture[:, :, 1] > 0) & (picture[:, :, 2] > 0)) * np.uint8(255)
    return picture
