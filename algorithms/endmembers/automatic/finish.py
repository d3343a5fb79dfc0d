"""Turns the search's simplex at any count into endmembers, by whichever finish the data call for."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.endmembers.automatic.finish_by_pure_areas import Purifier
from algorithms.endmembers.automatic.linear_mixture import LinearMixture, fit_mixture, is_plausible
from algorithms.endmembers.automatic.prepared_pixels import Prepared
from algorithms.scoring import pair_up

PURE_AREAS, ENCLOSING = "pure areas", "enclosing simplex"
CLEAR_DROP = 6.0
"""How much weaker the first component beyond a simplex must be, for the simplex's faces to be trusted."""
REACH_WITHOUT_PROOF = 0.7


@dataclass(frozen=True, eq=False)
class Finished:
    endmembers: Floats
    finish: str


class Finisher:
    def __init__(self, data: Prepared, mixture: LinearMixture | None = None, materials: Floats | None = None) -> None:
        """`materials` are the endmembers of `mixture`, if the data proved to be one."""
        self._data, self.mixture, self.materials = data, mixture, materials
        self.purify = Purifier(data)

    def __call__(self, found: Floats, locked: Mask | None = None) -> Finished:
        """The endmembers keep the order of those `found`, and locked ones their values."""
        locked = np.zeros(len(found), bool) if locked is None else locked
        finished = self._finish(found, locked)
        return Finished(np.where(locked[:, None], found, self._data.floored(finished.endmembers)), finished.finish)

    def _finish(self, found: Floats, locked: Mask) -> Finished:
        data, mixture = self._data, self.mixture
        if mixture is not None and self.materials is not None and len(found) >= mixture.count:
            if len(found) == mixture.count and locked.any():
                refitted = fit_mixture(data, mixture, found, locked)
                if is_plausible(data, mixture, refitted):
                    return Finished(refitted, ENCLOSING)
            # Any beyond the true count can only be mixtures; they stay where the search put them.
            space = mixture.space.scaled(1 / np.sqrt(mixture.space.variances[: mixture.space.forward.shape[1]]))
            endmembers = found.copy()
            endmembers[pair_up(space.project(self.materials), space.project(found))[0]] = self.materials
            return Finished(endmembers, ENCLOSING)

        purified = self.purify(found, locked)
        guess = self._mixture_of(len(found)) if mixture is None else None
        if guess is not None and purified.piled_up.mean() < 0.5:
            enclosed = fit_mixture(data, guess, found, locked)
            if is_plausible(data, guess, enclosed, REACH_WITHOUT_PROOF):
                return Finished(enclosed, ENCLOSING)
        return Finished(purified.endmembers, PURE_AREAS)

    def _mixture_of(self, count: int) -> LinearMixture | None:
        """The data as a mixture of `count`, with all the rest as noise, if that rest is clearly weaker."""
        space = self._data.plain
        if count - 1 > space.forward.shape[1]:
            return None
        weakest, rest = np.append(space.variances, 0)[count - 2 : count]
        noise = np.sqrt(rest or weakest / 30)
        return LinearMixture(space.leading(count - 1), noise) if weakest > CLEAR_DROP * rest else None
