"""How well a method predicts mixtures of examples that it was not given."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.parallel import parallel_map
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.methods import PURE, ClassMethod, Learner

PARTS, MIXTURES = 3, 1800


@dataclass(frozen=True, eq=False)
class Trial:
    truth: Floats
    """(mixtures, classes), of those that the method gave an answer for."""
    found: Floats

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.found - self.truth) ** 2))) if len(self.truth) else np.nan

    @property
    def confusion(self) -> Floats:
        """The mean fractions that each class's nearly pure mixtures were given, with NaN for a class that had none."""
        pure = (self.truth >= PURE).T
        with np.errstate(invalid="ignore"):
            return pure @ self.found / pure.sum(axis=1, keepdims=True)


def trials_of(
    methods: Sequence[ClassMethod], examples: Examples, learner: Learner, *, hold_out: bool = True
) -> dict[ClassMethod, Trial]:
    """Each third of the examples is held out in turn, and every method meets the same mixtures."""
    random = np.random.default_rng([learner.seed, 1])
    splits = [examples.split(part, PARTS) for part in range(PARTS)] if hold_out else [(examples, examples)]
    tests = [(taught, *learner.mixer(held, MIXTURES // len(splits), random)) for taught, held in splits]
    truth = np.vstack([fractions for _, _, fractions in tests])
    jobs = [(method, taught, spectra) for method in methods for taught, spectra, _ in tests]
    answers = list(parallel_map(lambda job: learner.fractions(*job), jobs))
    trials = {}
    for method, found in zip(methods, np.reshape(answers, (len(methods), *truth.shape)), strict=True):
        answered = np.isfinite(found).all(axis=1)
        trials[method] = Trial(truth[answered], found[answered])
    return trials
