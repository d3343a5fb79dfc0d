"""The ways from examples to the fractions of their classes."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.mesma import Mesma, MesmaLimits
from algorithms.unmixing.classes.mixtures import Mixer
from algorithms.unmixing.classes.regression import Regression
from algorithms.unmixing.classes.teaching.space import Space
from algorithms.unmixing.classes.teaching.taught import Taught
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.weighted import WeightedUnmixer

ClassMethod = Literal["taught", "fcls", "scaled", "weighted", "regression", "mesma"]
PURE, MOST_ADDED = 0.9, 150


@dataclass(frozen=True, eq=False)
class Learner:
    """All that a method learns from, beside its examples."""

    space: Space
    mixer: Mixer
    limits: MesmaLimits = field(default_factory=MesmaLimits)
    seed: int = 0

    @property
    def sample(self) -> Floats:
        return self.space.pixels

    def fractions(self, method: ClassMethod, examples: Examples, pixels: Floats) -> Floats:
        """Learn from the examples, and give the (N, classes) fractions of (N, bands) pixels."""
        if method == "taught":
            return Taught.fit(self.space, examples, self.seed)(self.space.embedding.scores(pixels))
        if method == "weighted":
            return WeightedUnmixer.fit(examples.means, self.sample)(pixels).fractions
        if method == "mesma":
            return Mesma.of(examples, self.limits)(pixels).fractions
        if method == "regression":
            return Regression.fit(examples, self.mixer, self.seed)(pixels)
        return Unmixer(examples.spectra, method)(pixels).fractions @ examples.membership

    def regression(self, examples: Examples) -> Regression:
        """Fit the regression for mapping. It takes a second look at the scene, which would hinder it in a trial."""
        if self.mixer.examples_are_foreign:
            taught = self._with_purest_pixels(examples) if is_non_negative(examples.spectra) else examples
            return Regression.fit(taught, self.mixer, self.seed)
        # It leans toward the shares of its mixtures, so those had better be the scene's.
        shares = self.fractions("regression", examples, self.sample).mean(axis=0)
        return Regression.fit(examples, replace(self.mixer, shares=shares), self.seed)

    def _with_purest_pixels(self, examples: Examples) -> Examples:
        """They show what the classes look like to this sensor."""
        fractions = self.fractions("scaled", examples, self.sample)
        pure = [np.flatnonzero(column > PURE) for column in fractions.T]
        added = np.concatenate([places[:: len(places) // MOST_ADDED + 1] for places in pure])
        classes = np.append(examples.classes, fractions[added].argmax(axis=1))
        return Examples(np.vstack([examples.spectra, self.sample[added]]), classes)
