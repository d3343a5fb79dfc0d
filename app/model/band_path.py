"""The bands in order of use, and what each number of them costs the fractions."""

from dataclasses import dataclass

from algorithms.endmembers.band_selection.band_errors import MOST_STRAY, BandErrors
from algorithms.endmembers.band_selection.bspice import Ranking
from app.model.notice import Notice, doubt

FAR, FAR_BY = 2.0, 0.02
"""An error is far from that of all bands at this many times it, and this much more."""


@dataclass(frozen=True, eq=False)
class BandPath:
    ranking: Ranking
    """Of the scene's bands."""
    errors: BandErrors
    measured_for: str
    """A digest of the endmembers and the unmixing that the errors are true of."""

    @property
    def reason(self) -> str:
        errors = self.errors
        if errors.fewest == len(self.ranking.order):
            return "Every band helps: with fewer, the fractions' error is no longer near that of all."
        return f"{errors.fewest} bands are the fewest that keep the fractions' error near that of all."

    def account_of(self, size: int) -> str:
        errors, total = self.errors, len(self.ranking.order)
        if size == total or size not in errors.chosen:
            return f"With all {total} bands, fractions err by about {_points(errors.of_all)} percentage points."
        return (
            f"Fractions err by about {_points(errors.chosen[size])} percentage points with these {size} bands, "
            f"{_points(errors.even[size])} with {size} evenly spaced, and {_points(errors.of_all)} with all {total}."
        )

    def doubts_of(self, size: int) -> list[Notice]:
        error, least = self.errors.chosen.get(size, 0.0), self.errors.of_all
        text = f"These bands are too few for the materials. {self.account_of(size)} {self.reason}"
        return [doubt(text)] * (error > max(FAR * least, least + FAR_BY) or self.errors.stray(size) > FAR * MOST_STRAY)


def _points(error: float) -> str:
    return f"{100 * error:.{1 if error >= 0.01 else 2}f}"
