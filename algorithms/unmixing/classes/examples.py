"""Spectra that stand for classes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers, Mask


@dataclass(frozen=True, eq=False)
class Examples:
    spectra: Floats
    """(N, bands)"""
    classes: Integers
    """Of each, from 0. Every class has at least one."""

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.classes)

    @cached_property
    def membership(self) -> Floats:
        """(N, classes), of ones and zeros."""
        return np.eye(len(self.sizes))[self.classes]

    @cached_property
    def means(self) -> Floats:
        return self.membership.T @ self.spectra / self.sizes[:, None]

    def only(self, some: Mask | Integers) -> "Examples":
        return Examples(self.spectra[some], self.classes[some])

    def split(self, part: int, parts: int) -> tuple["Examples", "Examples"]:
        """Those to learn from, and those held out. A class with fewer than `parts` is whole in both."""
        held, is_small = np.zeros(len(self.classes), bool), (self.sizes < parts)[self.classes]
        for number in range(len(self.sizes)):
            held[np.flatnonzero(self.classes == number)[part::parts]] = True
        return self.only(~held | is_small), self.only(held | is_small)
