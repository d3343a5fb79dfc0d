"""Ground that none of a model's materials stands for, which would otherwise be counted as the nearest of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np

from algorithms.arrays import Floats, squared_norms, unit_length
from algorithms.frozen_arrays import Axes, FrozenArrays, OwnAxes
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.pruning import representatives
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.weighted import WeightedUnmixer

MOST_KNOWN, PIXELS_JUDGED, MOST_KINDS = 40, 1000, 6
LIGHTS = (0.5, 2.0)
"""How dim and how bright a material may look, as multiples of its spectrum, whatever its shape."""
DARK = 0.4
"""Of the scene's RMS brightness. A misfit is a share of a pixel's length, which counts as at least about this."""
BESIDE_A_DARK_MATERIAL = 1.0
"""In place of that if a material is itself so dark. Water varies in shape more than anything, and is still water."""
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
WARRANT = 2.0
"""A pixel holds at most this many times the fraction of a kind that would account for its own misfit."""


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
    usual_misfit: float = 0.0
    limit: float = CERTAIN
    """Both are of single pixels."""
    splitter: Annotated[WeightedUnmixer | None, OwnAxes("endmembers", "weightings")] = None
    """Its endmembers are the kinds, and then the materials' means."""

    @classmethod
    def fit(cls, examples: Examples, pixels: Floats, *, seeks_kinds: bool = True) -> "Unassigned":
        """Learn from a sample of (N, bands) pixels with data. Without `seeks_kinds`, it only sets the limit."""
        judged = pixels[:: -(-len(pixels) // PIXELS_JUDGED)]
        known = examples.spectra[representatives(examples, MOST_KNOWN)]
        ground = cls(known, known[:0], _dark_length(examples, judged))
        if seeks_kinds:
            ground = _with_kinds_among(judged, ground, examples.means)
        if len(kinds := ground.kinds):
            ground = ground._with_splitter(kinds, examples.means, pixels)
            # They were found at the far edge of their ground, and should stand for its middle.
            are_pure = ground._amounts(pixels).T > PURE
            kinds = (kinds + are_pure @ pixels) / (1 + are_pure.sum(axis=1, keepdims=True))
            ground = ground._with_splitter(kinds, examples.means, pixels)
        return replace(ground, limit=max(CERTAIN, _beyond_variation(ground.misfits(judged))))

    def misfits(self, pixels: Floats) -> Floats:
        """How far (N, bands) pixels lie from every mixture of the materials and the kinds, in about radians.

        It is the smaller of two misfits: in shape at any brightness, and in value under a usual light. So neither
        dim light nor the offset of a dark material counts, but ground that is both darker and of another shape does.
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
        amounts = self._amounts(pixels)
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

    def _with_splitter(self, kinds: Floats, means: Floats, pixels: Floats) -> "Unassigned":
        ground = replace(self, kinds=kinds, splitter=WeightedUnmixer.fit(np.vstack([kinds, means]), pixels))
        return replace(ground, usual_misfit=float(np.median(ground.misfits(pixels[::4]))))

    def _amounts(self, pixels: Floats) -> Floats:
        """(N, kinds): the fraction of each, as far as the materials alone fail to explain the pixel."""
        assert self.splitter is not None
        amounts = np.nan_to_num(self.splitter(pixels).fractions[:, : len(self.kinds)])
        some, alone = np.flatnonzero(amounts.sum(axis=1) > TRACE), self._without_kinds
        # The splitter knows only the classes' means, so it takes some of a varied class's own ground for a kind.
        own = np.maximum(alone.misfits(pixels[some]) - self.usual_misfit, 0)
        expected = amounts[some] @ np.maximum(alone.misfits(self.kinds) - self.usual_misfit, MARGIN)
        amounts[some] *= np.minimum(WARRANT * own / expected, 1)[:, None]
        return amounts

    @cached_property
    def _without_kinds(self) -> "Unassigned":
        return Unassigned(self.known, self.kinds[:0], self.dark_length)

    @cached_property
    def _unmixers(self) -> tuple[Unmixer, Unmixer]:
        spectra = np.vstack([self.known, self.kinds])
        return Unmixer(spectra, "nnls"), Unmixer(np.vstack([light * spectra for light in LIGHTS]))


def _dark_length(examples: Examples, pixels: Floats) -> float:
    """The length below which a pixel's misfit counts for less."""
    lengths, mean_lengths, scene = (np.sqrt(squared_norms(each)) for each in (examples.spectra, examples.means, pixels))
    # A tile may be nearly all lake, and a library may be twice as bright as its scene.
    brightness = max(np.sqrt(np.mean(scene**2)), np.sqrt(np.mean(mean_lengths**2)) / LIGHTS[1])
    has_dark = min(mean_lengths.min(), np.quantile(lengths, ORDINARY[0])) < DARK * brightness
    return float(brightness * (BESIDE_A_DARK_MATERIAL if has_dark else DARK))


def _with_kinds_among(pixels: Floats, ground: Unassigned, means: Floats) -> Unassigned:
    """Take the worst explained group of like pixels for as long as it stands far out from the ordinary ground."""
    alike = max(int(SMALLEST_KIND * len(pixels)), FEWEST_ALIKE)
    if len(pixels) <= alike:
        return ground
    nearest = np.argpartition(squared_norms(pixels) - 2 * pixels @ pixels.T, alike, axis=1)[:, :alike]
    groups = np.array([pixels[some].mean(axis=0) for some in nearest])
    at_first = misfits = ground.misfits(groups)
    for _ in range(MOST_KINDS):
        worst, spectrum = misfits.max(), groups[misfits.argmax()]
        if worst < MARGIN:
            break
        widened = replace(ground, kinds=np.vstack([ground.kinds, spectrum]))
        misfits = widened.misfits(groups)
        # Measured without any kind, which would also take up what a library's sensor adds to every pixel.
        ordinary = at_first[misfits >= UNAFFECTED * at_first]
        has_ordinary = len(ordinary) > FEWEST_ORDINARY * len(groups)
        if worst < CERTAIN and not (has_ordinary and worst > _beyond_variation(ordinary)):
            break
        is_known = _stands_in_for_a_material(spectrum, means, groups)
        ground = replace(ground, known=np.vstack([ground.known, spectrum])) if is_known else widened
    return ground


def _stands_in_for_a_material(spectrum: Floats, means: Floats, groups: Floats) -> bool:
    """Whether it resembles a material that has no other ground, and so is how that material looks in this scene."""
    shapes = unit_length(np.vstack([means, spectrum]))
    nearest = int((cosines := shapes[:-1] @ shapes[-1]).argmax())
    is_similar = cosines[nearest] > np.cos(CERTAIN)
    return bool(is_similar and not (Unmixer(shapes, "scaled")(groups).fractions[:, nearest] > 0.5).any())


def _beyond_variation(misfits: Floats) -> float:
    shared, high = np.quantile(misfits, ORDINARY)
    return float(shared + SPREADS * (high - shared) + MARGIN)
