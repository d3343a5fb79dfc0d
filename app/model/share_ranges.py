"""Each material's share with its range, as checked by a sample or else as mapped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, log10

import numpy as np

from algorithms.fitted.ranges import REACH_OF_ANY_MAP, about
from app.model.colours import UNASSIGNED_COLOUR
from app.model.result import Result
from app.model.validations import CHECKED, OTHER_GROUND

SHARE_RANGES = "share_ranges"
"""The key of a result's figures that holds a [low, high] for each material, if it has them."""
LEAST_OTHER_GROUND = 5e-5
"""A check lists other ground from this share up."""
UNCHECKED_RANGES = (
    "Unchecked ranges come from how far other fits disagree, and from the errors that Endmix made on a few real "
    "scenes, where they held about nine shares in ten. A map cannot know its own bias, so only a check at random "
    "places gives a range that can be defended. They do not cover a material that was missed or misnamed."
)


@dataclass(frozen=True)
class Cover:
    """The best figure that there is for one material, or for the rest of the ground."""

    name: str
    colour: str
    mapped: float
    share: float
    range: Sequence[float] | None
    is_checked: bool = False

    @property
    def range_text(self) -> str:
        return range_text(*self.range) if self.range else ""

    @property
    def standing(self) -> str:
        return "checked" if self.is_checked else "unchecked"


def unchecked_ranges(result: Result) -> list[list[float]]:
    """Give its ranges, if it has any. One from a release without models stored ranges that were too narrow."""
    if not (stored := result.figures.get(SHARE_RANGES)) or result.model or not result.endmembers:
        return list(stored or ())
    return list(about(np.array(result.figures["shares"]), REACH_OF_ANY_MAP, REACH_OF_ANY_MAP).tolist())


def covers_of(result: Result, check: Result | None = None) -> list[Cover]:
    """List a result's materials, and then the rest of the ground if there is any. `check` must have shares."""
    count, ranges = len(result.endmembers or ()), unchecked_ranges(result)
    covers = [
        Cover(name, colour, share, share, ranges[at] if at < len(ranges) else None)
        for at, (name, colour, share) in enumerate(result.covers)
    ]
    if check is None or not covers:
        return covers
    found = check.figures
    for name, share, ends in zip(found["names"], found["shares"], found[SHARE_RANGES], strict=True):
        at = found[CHECKED]["names"].index(name)
        covers[at] = replace(covers[at], share=share, range=ends, is_checked=True)
    if (rest := found.get("other_ground")) and (len(covers) > count or rest["value"] >= LEAST_OTHER_GROUND):
        ends = rest["low"], rest["high"]
        covers[count:] = [Cover(OTHER_GROUND, UNASSIGNED_COLOUR, result.unassigned, rest["value"], ends, True)]
    return covers


def share_text(share: float) -> str:
    """With enough digits that a small material does not read as none."""
    return f"{share:.1%}" if not 0 < share < 0.001 else f"{share:.2%}" if share >= 1e-4 else "<0.01%"


def hectares_text(share: float, whole_hectares: float | None) -> str:
    """Write a share's area to about three digits. It is empty where the pixels' size is not known."""
    if not whole_hectares:
        return ""
    area = max(share, 0) * whole_hectares
    return f"{area:,.{0 if area >= 100 or not area else min(2 - floor(log10(area)), 4)}f}"


def range_text(low: float, high: float) -> str:
    """Write such as `21–26%`, rounded outwards, so that it never claims more than is known."""
    decimals = int(high < 0.1) + int(high < 0.001)
    steps = 10**decimals
    start, end = floor(round(100 * steps * low, 6)) / steps, ceil(round(100 * steps * high, 6)) / steps
    return f"{start:.{decimals}f}–{end:.{decimals}f}%"
