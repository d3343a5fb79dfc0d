"""Ground that none of a model's materials stands for, which would otherwise be counted as the nearest of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.frozen_arrays import Axes, FrozenArrays, OwnAxes
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.pruning import representatives
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.weighted import WeightedUnmixer

MOST_KNOWN, PIXELS_JUDGED, MOST_KINDS = 40, 1000, 6
LIGHTS = (0.5, 2.0)
"""How dim and how bright a material may look, as multiples of its spectrum, whatever its shape."""
DARK = 0.5
"""Of the scene's RMS brightness. A darker pixel's misfit counts for less, since offsets and noise distort its shape."""
SMALLEST_KIND, FEWEST_ALIKE = 0.01, 4
"""A kind of ground is sought as the mean of this share of the pixels that are most alike, and of at least so many."""
MARGIN, SPREADS, ORDINARY = 0.03, 5.0, (0.1, 0.95)
"""Ordinary misfits lie between these quantiles. The lower is what all share, from noise or a library's sensor.
A misfit is no variation if it exceeds that by so many times their spread, and by the margin, in radians."""
CERTAIN = 0.35
"""In radians. No library from another sensor was seen to miss its own materials by so much."""
UNAFFECTED = 0.7
"""Pixels hold none of a new kind of ground if they keep this share of their misfit when it is added."""
FEWEST_ORDINARY = 0.03
"""With a smaller share of such pixels, nothing shows how well the materials fit their own ground."""
PURE = 0.8
TRACE = 0.15
"""A fraction of unassigned ground this near to 0 or 1 is put there, since variation alone gives so much."""
BEYOND_THE_WORST = 1.5


@dataclass(frozen=True, eq=False)
class Unassigned(FrozenArrays):
    """Tells how much of a pixel belongs to no material.

    Kinds of such ground that the fitted scene had are unmixed from the rest, so a shore pixel is partly unassigned.
    Any other pixel that is beyond the limit is wholly so, which serves for rare things and for other scenes.
    """

    known: Annotated[Floats, Axes("any", "bands")]
    """A few spectra that stand for the materials."""
    kinds: Annotated[Floats, Axes("any", "bands")]
    """The spectra of the unassigned ground that was found. There may be none."""
    dark_length: float
    limit: float = CERTAIN
    """On a single pixel's misfit."""
    splitter: Annotated[WeightedUnmixer | None, OwnAxes("endmembers", "weightings")] = None
    """Its endmembers are the kinds, and then the materials' means."""

    @classmethod
    def fit(cls, examples: Examples, pixels: Floats, *, seeks_kinds: bool = True) -> "Unassigned":
        """Learn from a sample of (N, bands) pixels with data. Without `seeks_kinds`, it only sets the limit."""
        judged = pixels[:: -(-len(pixels) // PIXELS_JUDGED)]
        known = examples.spectra[representatives(examples, MOST_KNOWN)]
        ground = cls(known, known[:0], DARK * float(np.sqrt(squared_norms(judged).mean())))
        if seeks_kinds and len(kinds := _kinds_among(judged, ground)):
            splitter = WeightedUnmixer.fit(np.vstack([kinds, examples.means]), pixels)
            # They were found at the far edge of their ground, and should stand for its middle.
            are_pure = splitter(pixels).fractions.T[: len(kinds)] > PURE
            kinds = (kinds + are_pure @ pixels) / (1 + are_pure.sum(axis=1, keepdims=True))
            splitter = WeightedUnmixer.fit(np.vstack([kinds, examples.means]), pixels)
            ground = replace(ground, kinds=kinds, splitter=splitter)
        return replace(ground, limit=_beyond_variation(ground.misfits(judged)))

    def sparing(self, pixels: Floats) -> "Unassigned":
        """Raise the limit well above the misfit of every one of these pixels."""
        return replace(self, limit=max(self.limit, BEYOND_THE_WORST * float(self.misfits(pixels).max())))

    def misfits(self, pixels: Floats) -> Floats:
        """How far (N, bands) pixels lie from every mixture of the materials and the kinds, in about radians.

        It is the smaller of two misfits: in shape at any brightness, and in value under a usual light. So neither
        shade nor the offset of a dark material counts, but ground that is both darker and of another shape does.
        """
        lengths, root = np.sqrt(squared_norms(pixels)), np.sqrt(pixels.shape[1])
        in_shape, in_value = (root * unmixer(pixels).residual for unmixer in self._unmixers)
        tiny = np.finfo(float).tiny
        return np.minimum(in_shape / (lengths + tiny), in_value / (np.hypot(lengths, self.dark_length) + tiny))

    def split(self, pixels: Floats) -> tuple[Floats, Floats]:
        """Give each of (N, bands) pixels' fraction of the kinds, and the spectrum of the rest of it.

        A pixel that has no rest keeps its own spectrum.
        """
        if self.splitter is None:
            return np.zeros(len(pixels)), pixels
        amounts = np.nan_to_num(self.splitter(pixels).fractions[:, : len(self.kinds)])
        found = amounts.sum(axis=1)
        shares = np.clip((found - TRACE) / (1 - 2 * TRACE), 0, 1)
        mixed, rest = np.flatnonzero((shares > 0) & (shares < 1)), np.array(pixels, np.float64)
        taken = amounts[mixed] * np.minimum(shares[mixed] / found[mixed], 1)[:, None]
        rest[mixed] = (rest[mixed] - taken @ self.kinds) / (1 - taken.sum(axis=1, keepdims=True))
        return shares, rest

    def are_beyond_limit(self, pixels: Floats, residual: Floats) -> Floats:
        """Give 1 for each pixel that is, and else 0. One that the model fits to a small RMS `residual` is not."""
        beyond = np.zeros(len(pixels))
        with np.errstate(invalid="ignore", over="ignore"):
            suspects = np.flatnonzero(pixels.shape[1] * residual**2 > self.limit**2 * squared_norms(pixels))
        if len(suspects):
            beyond[suspects] = self.misfits(pixels[suspects]) > self.limit
        return beyond

    @cached_property
    def _unmixers(self) -> tuple[Unmixer, Unmixer]:
        spectra = np.vstack([self.known, self.kinds])
        return Unmixer(spectra, "nnls"), Unmixer(np.vstack([light * spectra for light in LIGHTS]))


def _kinds_among(pixels: Floats, ground: Unassigned) -> Floats:
    """Take the worst explained group of like pixels for as long as it stands far out from the ordinary ground."""
    alike = max(int(SMALLEST_KIND * len(pixels)), FEWEST_ALIKE)
    if len(pixels) <= alike:
        return ground.kinds
    nearest = np.argpartition(squared_norms(pixels) - 2 * pixels @ pixels.T, alike, axis=1)[:, :alike]
    groups = np.array([pixels[some].mean(axis=0) for some in nearest])
    at_first = misfits = ground.misfits(groups)
    while len(ground.kinds) < MOST_KINDS and (worst := misfits.max()) > MARGIN:
        widened = replace(ground, kinds=np.vstack([ground.kinds, groups[misfits.argmax()]]))
        misfits = widened.misfits(groups)
        # Measured without any kind, which would also take up what a library's sensor adds to every pixel.
        ordinary = at_first[misfits >= UNAFFECTED * at_first]
        has_ordinary = len(ordinary) > FEWEST_ORDINARY * len(groups)
        if worst < CERTAIN and not (has_ordinary and worst > _beyond_variation(ordinary)):
            break
        ground = widened
    return ground.kinds


def _beyond_variation(misfits: Floats) -> float:
    shared, high = np.quantile(misfits, ORDINARY)
    return float(shared + SPREADS * (high - shared) + MARGIN)
