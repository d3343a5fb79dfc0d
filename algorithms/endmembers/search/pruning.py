"""Candidates settle on their pure ground, and the least useful is dropped, through every count down to two."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.endmembers.checks import FEWEST_ENDMEMBERS
from algorithms.endmembers.search.cells import Cells, amounts_of
from algorithms.endmembers.search.cloud import Cloud
from algorithms.endmembers.search.tuning import Tuning
from algorithms.parallel import parallel_map


@dataclass(frozen=True, eq=False)
class Level:
    """The candidates at one count."""

    moves: list[Floats]
    """Their places in the cloud after each round."""
    ids: tuple[int, ...]
    least_use: float
    misfit: float
    """Both are shares of the scene's contrast."""

    @property
    def vertices(self) -> Floats:
        return self.moves[-1]

    @property
    def is_useful(self) -> bool:
        """Whether every candidate is, or none can be spared."""
        return self.least_use > Tuning.least_use or len(self.ids) == FEWEST_ENDMEMBERS


@dataclass(frozen=True, eq=False)
class Pruning:
    levels: dict[int, Level]
    """Of the fit to all the pixels, by falling count."""
    answers: list[Floats]
    """The useful candidates of that fit, and then of each fit to resampled pixels."""

    @property
    def count(self) -> int:
        """The median of the fits', so that no one chance arrangement of candidates decides it."""
        return median_low(map(len, self.answers))


def pruned(cloud: Cloud, start_count: int, starts: int, seed: int) -> Pruning:
    def fit(start: int) -> list[Level]:
        if not start:
            return list(descent(cloud.cells, start_count))
        cells = cloud.resampled(np.random.default_rng([seed, start]))
        return [next(each for each in descent(cells, start_count) if each.is_useful)]

    fits = list(parallel_map(fit, range(starts)))
    answers = [next(each.vertices for each in levels if each.is_useful) for levels in fits]
    # Ids choose colours, and the lowest have the clearest, so those go to the candidates that last.
    lasting = dict.fromkeys(at for each in fits[0][::-1] for at in each.ids if len(each.ids) <= len(answers[0]) + 1)
    ids = {at: new for new, at in enumerate(lasting | dict.fromkeys(range(start_count)))}
    return Pruning(
        {len(each.ids): replace(each, ids=tuple(map(ids.__getitem__, each.ids))) for each in fits[0]}, answers
    )


def descent(cells: Cells, count: int) -> Iterator[Level]:
    vertices, ids, amounts = _first(cells, count), np.arange(count), None
    while len(ids) >= FEWEST_ENDMEMBERS:
        moves = list(cells.settling(vertices, Tuning.margin, amounts))
        amounts = amounts_of(cells.points, vertices := moves[-1].vertices, moves[-1].amounts)
        uses, misfit = cells.uses(vertices, amounts), cells.weights @ squared_norms(amounts @ vertices - cells.points)
        yield Level([each.vertices for each in moves], tuple(ids.tolist()), float(uses.min()), float(misfit))
        kept = np.arange(len(ids)) != uses.argmin()
        vertices, amounts, ids = vertices[kept], amounts[:, kept], ids[kept]


def _first(cells: Cells, count: int) -> Floats:
    """Each is the cell that those before it explain worst. The square root lets rare cells count beyond their share."""
    points, weights = cells.points, cells.weights
    amounts: Floats = np.empty((len(points), 0))
    chosen = [int((squared_norms(points) * np.sqrt(weights)).argmax())]
    while len(chosen) < count:
        amounts = amounts_of(points, points[chosen], np.column_stack([amounts, 0 * weights]))
        chosen.append(int((squared_norms(amounts @ points[chosen] - points) * np.sqrt(weights)).argmax()))
    return points[chosen]
