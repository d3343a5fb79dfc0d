"""Where a tool learns."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Mask
from app.model.notice import Notice
from app.model.roi import Roi


@dataclass(frozen=True, eq=False)
class LearningArea:
    """Where a tool learns: inside any of some ROIs, and outside all of others. It still maps the whole scene."""

    inside: tuple[Roi, ...] = ()
    outside: tuple[Roi, ...] = ()
    notices: tuple[Notice, ...] = ()
    """Of the files that they came from."""

    @property
    def mask(self) -> Mask | None:
        if not (self.inside or self.outside):
            return None
        wanted = np.any([roi.mask for roi in self.inside], axis=0) if self.inside else True
        return wanted & ~np.any([roi.mask for roi in self.outside], axis=0)

    @property
    def description(self) -> str:
        sides = (("inside", self.inside), ("outside", self.outside))
        return " and ".join(f"{side} {', '.join(roi.name for roi in rois)}" for side, rois in sides if rois)
