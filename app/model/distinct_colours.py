"""Colours that follow meaning, and stay apart for colour-blind readers."""

from collections.abc import Sequence
from colorsys import rgb_to_hsv
from functools import lru_cache

import numpy as np

from algorithms.arrays import Floats
from app.model.colours import PALETTE, rgb, shade_of

APART = 0.075
"""In OKLab. Okabe and Ito's closest pair is about this far apart to the eye that sees it worst."""
GREENS_AND_BLUES = (70, 245)
"""Hues, in degrees."""
# Linear RGB as it is seen: normally, and without red, green or blue cones (Machado, Oliveira and Fernandes 2009).
_EYES = np.array([
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
])  # fmt: skip
_TO_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
_TO_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])


def distinct_colours(wanted: Sequence[str | None], taken: Sequence[str] = ()) -> list[str]:
    """Each as near as may be to the one wanted, or with None, one that suggests nothing. Earlier ones choose first."""
    chosen, used = [""] * len(wanted), list(taken)
    for at in sorted(range(len(wanted)), key=lambda at: wanted[at] is None):
        if colour := wanted[at]:
            options = [colour, *(shade_of(colour, 6 + sign * step, 13) for step in range(2, 11, 2) for sign in (-1, 1))]
        else:
            options = [each for each in PALETTE if not suggests_water_or_plants(each)]
            options += [shade_of(each, side, 2) for side in (0, 1) for each in options]
        gaps = [min((distance(each, other) for other in used), default=APART) for each in options]
        chosen[at] = options[int(np.argmax(np.minimum(gaps, APART)))]
        used.append(chosen[at])
    return chosen


def suggests_water_or_plants(colour: str) -> bool:
    """Tell whether a colour is a clear green or blue."""
    hue, saturation, _ = rgb_to_hsv(*rgb(colour))
    return GREENS_AND_BLUES[0] <= 360 * hue <= GREENS_AND_BLUES[1] and saturation > 0.25


def distance(one: str, other: str) -> float:
    """To whichever kind of eye finds them most alike."""
    return float(np.linalg.norm(_as_seen(one) - _as_seen(other), axis=1).min())


@lru_cache(1024)
def _as_seen(colour: str) -> Floats:
    values = np.array(rgb(colour)) / 255
    linear = np.where(values > 0.04045, ((values + 0.055) / 1.055) ** 2.4, values / 12.92)
    return np.cbrt((_EYES @ linear).clip(0, 1) @ _TO_CONES.T) @ _TO_OKLAB.T
