"""Mixtures of examples whose fractions are known, made to resemble a scene."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.linear import Unmixer

PURE_SHARE, MOST_PARTS = 0.25, 6
BRIGHTNESS_SPREAD = 0.12
RARE_BOOST, RAREST = 3.0, 0.05
"""A rare class may be drawn this many times as often as it occurs, and is drawn this often beside an average one."""
MOST_PIXELS = 1500
SHARED_MISFIT = 0.6
"""Examples from another sensor or day miss every pixel in the same way, by at least this much of its misfit."""


@dataclass(frozen=True, eq=False)
class Mixer:
    shares: Floats
    """Of the classes in the scene, as far as they are known."""
    misfits: Floats
    """What the examples leave unexplained in some pixels: noise, and any mismatch between a library and the sensor."""
    brightness_spread: float

    @classmethod
    def like(cls, sample: Floats, examples: Examples) -> "Mixer":
        """`sample` is (N, bands) pixels with data."""
        pixels, unmixer = sample[:: len(sample) // MOST_PIXELS + 1], Unmixer(examples.spectra)
        unmixed = unmixer(pixels)
        spread = BRIGHTNESS_SPREAD if is_non_negative(examples.spectra) else 0.0
        return cls(unmixed.fractions.mean(axis=0) @ examples.membership, pixels - unmixer.mixture(unmixed), spread)

    @cached_property
    def examples_are_foreign(self) -> bool:
        shared = np.linalg.norm(np.median(self.misfits, axis=0))
        return bool(shared > SHARED_MISFIT * np.median(np.linalg.norm(self.misfits, axis=1)))

    @property
    def odds(self) -> Floats:
        """With which each class is drawn. Foreign examples give biased shares, which tell only what is rare."""
        usual = len(self.shares) * self.shares
        return np.maximum(np.minimum(RARE_BOOST * usual, 1) if self.examples_are_foreign else usual, RAREST)

    def __call__(self, examples: Examples, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """(count, bands) spectra, and their (count, classes) fractions."""
        parts = np.where(random.random(count) < PURE_SHARE, 1, random.integers(2, MOST_PARTS + 1, count))
        amounts = random.exponential(size=(count, MOST_PARTS)) * (np.arange(MOST_PARTS) < parts[:, None])
        chances = (self.odds / examples.sizes)[examples.classes]
        drawn = random.choice(len(chances), (count, MOST_PARTS), p=chances / chances.sum())
        weights = np.zeros((count, len(chances)))
        np.add.at(weights, (np.arange(count)[:, None], drawn), amounts / amounts.sum(axis=1, keepdims=True))
        light = np.exp(self.brightness_spread * random.standard_normal((count, 1)))
        misfits = self.misfits[random.integers(len(self.misfits), size=count)] * random.choice([-1, 1], (count, 1))
        return light * (weights @ examples.spectra) + misfits, weights @ examples.membership
