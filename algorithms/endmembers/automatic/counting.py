"""Decides how many materials there are, as the search comes down through the counts."""

from algorithms.endmembers.automatic.finish import Finisher
from algorithms.endmembers.automatic.prepared_pixels import Prepared
from algorithms.endmembers.snapshot import Solution

LEAST_GAIN = 0.003
"""The share of the scene's variance that one more material must explain, beyond what noise would."""
DISTINCT_ANGLE = 0.05
"""If some material is nearer than this, in radians, to a mixture of the others, the gain counts for less."""
SEED_TO_SEED = 1.2
"""Gains differ by about this factor from seed to seed."""


class Counter:
    def __init__(self, data: Prepared, finisher: Finisher) -> None:
        self._data, self._finisher = data, finisher
        self.count: int | None = None
        self._above: tuple[Solution, float] | None = None
        self._gain = 0.0
        self.is_unsure = False

    def consider(self, solution: Solution, misfit: float) -> None:
        """Takes each count in turn, from the highest. `count` is set once one is known to be the answer."""
        mixture, above = self._finisher.mixture, self._above
        self._above = (solution, misfit)
        if self.count is not None:
            return
        if mixture is not None:
            self.count = len(solution.ids) if len(solution.ids) <= mixture.count else None
        elif above is not None:
            self._gain = misfit - above[1]
            strength = (self._gain - self._noise_share()) * self._distinctness(above[0]) / LEAST_GAIN
            self.is_unsure |= 1 / SEED_TO_SEED < strength < SEED_TO_SEED
            if strength > 1:
                self.count = len(above[0].ids)

    def reason(self, count: int) -> str:
        if self._finisher.mixture is not None:
            if count < self._finisher.mixture.count:
                return f"There seem to be {self._finisher.mixture.count} materials, but the search began with {count}."
            return f"{count} materials explain the scene down to its noise; more would only fit noise."
        if self.count is None:
            return f"Beyond {count}, each further material explains little or resembles the others."
        return (
            f"With fewer than {count}, {self._gain:.1%} more of the scene's variation goes unexplained; "
            "each further one explains little or resembles the others."
        )

    def _noise_share(self) -> float:
        """What one more axis would explain if there were only noise along it."""
        usable = self._data.screening.bands
        return float(((self._data.noise[usable] * self._data.band_weights[usable]) ** 2).max())

    def _distinctness(self, solution: Solution) -> float:
        """From 0 to 1."""
        count, bands = len(solution.ids), int(self._data.screening.bands.sum())
        if not self._data.non_negative or count > bands:
            return float(count <= bands + 1)
        angle = float(self._finisher.purify.angles_to_the_rest(solution.endmembers).min())
        return min(angle / DISTINCT_ANGLE, 1) ** 2
