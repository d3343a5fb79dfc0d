"""The pixels of each class that a classifier learns from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Integers, Mask
from algorithms.errors import InputError
from algorithms.unmixing.classes.gathering import drawn_from_each
from app.model.notice import Notice, note
from app.model.result import MOST_CLASSES
from app.model.roi import Roi


@dataclass(frozen=True, eq=False)
class Labelled:
    classes: tuple[tuple[str, str], ...]
    """Names and colours."""
    rows: Integers
    cols: Integers
    labels: Integers
    """Places in `classes`."""
    notices: tuple[Notice, ...]

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.classes]


def labelled_pixels(rois: Sequence[Roi], usable: Mask, most: int, seed: int, fewest: int = 1) -> Labelled:
    """Up to about `most`, taken from the largest classes last. A class with under `fewest` is left out."""
    own, notices = own_positions(rois, usable)
    if small := [roi.name for roi, places in zip(rois, own, strict=True) if len(places) < fewest]:
        notices.append(note(f"Left out for having too few pixels of their own with data: {', '.join(small)}."))
    kept = [(roi, places) for roi, places in zip(rois, own, strict=True) if len(places) >= fewest]
    drawn = drawn_from_each([places for _, places in kept], most, seed)
    rows, cols = np.divmod(np.concatenate([np.empty(0, int), *drawn]), usable.shape[1])
    labels = np.repeat(np.arange(len(kept)), np.array(list(map(len, drawn)), int))
    return Labelled(tuple((roi.name, roi.colour) for roi, _ in kept), rows, cols, labels, tuple(notices))


def own_positions(rois: Sequence[Roi], usable: Mask) -> tuple[list[Integers], list[Notice]]:
    """Give each ROI's usable pixels that no other has, as row × cols + col."""
    if len(rois) > MOST_CLASSES:
        raise InputError(f"There are {len(rois)} classes, and the limit is {MOST_CLASSES}.")
    claims = np.zeros(usable.shape, np.uint8)
    for roi in rois:
        claims[roi.pixels.window] += roi.pixels.patch
    own: list[Integers] = [np.flatnonzero(roi.mask & usable & (claims == 1)) for roi in rois]
    shared = int(np.sum(claims > 1))
    return own, [note(f"Left out for lying in several ROIs: {shared:,} pixels.")] * bool(shared)
