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
    patches: Integers | None = None
    """Of each, a number that the pixels of one stroke or ROI share. Without them, each stands alone."""

    @cached_property
    def own_patches(self) -> Integers:
        """The patches, numbered from 0 with no gap."""
        return np.arange(len(self.classes)) if self.patches is None else np.unique(self.patches, return_inverse=True)[1]

    @cached_property
    def says(self) -> Floats:
        """How much each counts. A whole patch counts as one, since it was labelled at one go."""
        return 1 / np.bincount(self.own_patches)[self.own_patches]

    def spread(self, most: int) -> Integers:
        """Choose the places of at most so many, evenly by their say."""
        ends = self.says.cumsum()
        steps = (np.arange(most) + 0.5) * ends[-1] / most
        return np.arange(len(ends)) if len(ends) <= most else np.unique(ends.searchsorted(steps))

    def with_spectra(self, spectra: Floats) -> "Examples":
        return Examples(spectra, self.classes, self.patches)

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
        return Examples(self.spectra[some], self.classes[some], self.own_patches[some])

    def split(self, part: int, parts: int) -> tuple["Examples", "Examples"]:
        """Those to learn from, and those held out. A class with fewer than `parts` is whole in both."""
        held, is_small = np.zeros(len(self.classes), bool), (self.sizes < parts)[self.classes]
        for number in range(len(self.sizes)):
            held[np.flatnonzero(self.classes == number)[part::parts]] = True
        return self.only(~held | is_small), self.only(held | is_small)
