"""The ways from examples to the fractions of their classes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.mesma import Mesma, MesmaLimits
from algorithms.unmixing.classes.mixtures import Mixer
from algorithms.unmixing.classes.regression import Regression
from algorithms.unmixing.linear import Unmixed, Unmixer
from algorithms.unmixing.variants import VariantUnmixer
from algorithms.unmixing.weighted import WeightedUnmixer

ClassMethod = Literal["fcls", "scaled", "weighted", "regression", "mesma"]
Solver = Callable[[Floats], Unmixed]
PURE, MOST_ADDED = 0.9, 150


@dataclass(frozen=True, eq=False)
class Learner:
    """All that a method learns from, beside its examples."""

    sample: Floats
    mixer: Mixer
    limits: MesmaLimits = field(default_factory=MesmaLimits)
    seed: int = 0

    def __call__(self, method: ClassMethod, examples: Examples) -> Solver:
        """With `regression`, nothing is fitted to a pixel, so its residual is zero."""
        if method == "weighted":
            return WeightedUnmixer(examples.means, self.sample)
        if method == "mesma":
            return Mesma(examples, self.limits)
        if method != "regression":
            return VariantUnmixer(Unmixer(examples.spectra, method), examples.classes)
        regression = Regression(examples, self.mixer, self.seed)
        return lambda pixels: Unmixed(regression(pixels), np.zeros(len(pixels)))

    def for_scene(self, method: ClassMethod, examples: Examples) -> Solver:
        """As a call, but regression takes a second look at the scene, which would only hinder it in a trial."""
        if method != "regression":
            return self(method, examples)
        if self.mixer.examples_are_foreign:
            return self(method, self._with_purest_pixels(examples) if is_non_negative(examples.spectra) else examples)
        # It leans toward the shares of its mixtures, so those had better be the scene's.
        shares = self(method, examples)(self.sample).fractions.mean(axis=0)
        return replace(self, mixer=replace(self.mixer, shares=shares))(method, examples)

    def _with_purest_pixels(self, examples: Examples) -> Examples:
        """They show what the classes look like to this sensor."""
        fractions = self("scaled", examples)(self.sample).fractions
        pure = [np.flatnonzero(column > PURE) for column in fractions.T]
        added = np.concatenate([places[:: len(places) // MOST_ADDED + 1] for places in pure])
        classes = np.append(examples.classes, fractions[added].argmax(axis=1))
        return Examples(np.vstack([examples.spectra, self.sample[added]]), classes)
