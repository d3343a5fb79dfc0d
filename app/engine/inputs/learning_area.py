"""Where a tool learns."""

from dataclasses import dataclass

from algorithms.arrays import Mask
from app.model.notice import Notice
from app.model.roi import Roi, covered_by_any, names_of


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
        if not self.outside:
            return covered_by_any(self.inside)
        return ~covered_by_any(self.outside) & (covered_by_any(self.inside) if self.inside else True)

    @property
    def description(self) -> str:
        sides = (("inside", self.inside), ("outside", self.outside))
        return " and ".join(f"{side} {names_of(rois)}" for side, rois in sides if rois)
