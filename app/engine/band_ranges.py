"""Ranges of bands, as analysts type them."""

import re

from algorithms.arrays import Integers
from algorithms.errors import InputError
from app.model.bands import bands_within
from app.model.scene import Scene

_RANGE = re.compile(r"(\d+(?:\.\d+)?)(?:\s*(?:-|–|:|to)\s*(\d+(?:\.\d+)?))?\s*(?:nm)?")


def parse_ranges(text: str) -> list[tuple[float, float]]:
    ranges = []
    for part in filter(None, map(str.strip, re.split("[,;]", text.lower()))):
        match = _RANGE.fullmatch(part)
        if match is None:
            raise InputError(f"'{part}' is not a range. Write it like 450-1300, and put commas between ranges.")
        first, last = float(match[1]), float(match[2] or match[1])
        ranges.append((min(first, last), max(first, last)))
    return ranges


def bands_in(scene: Scene, text: str) -> Integers:
    """The good bands within the ranges, or all of them if there are none."""
    ranges = parse_ranges(text)
    return bands_within(scene, ranges) if ranges else scene.good_bands
