"""Sets of endmembers matched to one of them by angle, and scored against it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.scoring import Matching, match_endmembers
from app.model.endmembers import EndmemberSet
from app.model.result import FRACTIONS, Result, Table

PIXELS_FOR_RMSE = 1_000_000


@dataclass(frozen=True, eq=False)
class Entrant:
    title: str
    endmembers: EndmemberSet
    fractions: Floats | None = None
    """(count, rows, cols)"""
    residual: float | None = None
    seconds: float | None = None

    @classmethod
    def of(cls, result: Result) -> "Entrant":
        planes, figures = result.part(FRACTIONS), result.figures
        assert result.endmembers is not None
        return cls(
            result.title,
            result.endmembers,
            planes.data if planes else None,
            figures.get("rms_residual"),
            figures.get("seconds"),
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    entrants: Sequence[Entrant]
    """The first is the one that the others are matched to."""
    matchings: Sequence[Matching]
    summary: Table
    angles: Table


def compare(entrants: Sequence[Entrant]) -> Comparison:
    first, matchings, rows = entrants[0], [], []
    for entrant in entrants:
        bands = np.intersect1d(first.endmembers.used_bands, entrant.endmembers.used_bands)
        if len(bands) < 2 or entrant.endmembers.spectra.shape[1] != first.endmembers.spectra.shape[1]:
            raise InputError(f"{entrant.title} and {first.title} have no bands in common to compare on.")
        matchings.append(
            matching := match_endmembers(entrant.endmembers.spectra[:, bands], first.endmembers.spectra[:, bands])
        )
        rmse = None
        if entrant.fractions is not None and first.fractions is not None:
            if entrant.fractions.shape[1:] != first.fractions.shape[1:]:
                raise InputError(f"The planes of {entrant.title} and {first.title} are not the same size.")
            step = int(np.ceil(np.sqrt(first.fractions[0].size / PIXELS_FOR_RMSE)))
            rmse = matching.fraction_rmse(
                *(
                    planes[:, ::step, ::step].reshape(len(planes), -1).T
                    for planes in (entrant.fractions, first.fractions)
                )
            )
        scores = (None, None) if entrant is first else (matching.angle, rmse)
        rows.append((entrant.title, len(entrant.endmembers), *scores, entrant.residual, entrant.seconds))
    summary = Table("summary", "Summary", ("Result", "Count", "Angle", "RMSE", "Residual", "Seconds"), tuple(rows))
    by_material: tuple[tuple[str | float, ...], ...] = tuple(
        (name, *(float(each.angles[at]) for each in matchings[1:])) for at, name in enumerate(first.endmembers.names)
    )
    return Comparison(
        entrants,
        matchings,
        summary,
        Table("angles", "Angles", (first.title, *(each.title for each in entrants[1:])), by_material),
    )
