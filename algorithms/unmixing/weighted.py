"""Unmixing in which the directions that materials vary in count for little."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Integers, Mask, as_spectra, has_data, is_non_negative
from algorithms.errors import InputError
from algorithms.frozen_arrays import Axes, FrozenArrays, indices
from algorithms.noise import without_wild_pixels
from algorithms.parallel import for_chunks
from algorithms.principal_axes import affordable
from algorithms.products import Products, in_either_order
from algorithms.unmixing.few_endmembers import PixelSolver
from algorithms.unmixing.linear import Endmembers, Unmixed, Unmixer, rough_unmixer
from algorithms.unmixing.variation import Variation

LARGEST_TRACE = 0.2
LEAST_SAY = 0.2
"""In a pixel, an endmember with less than this share of the largest fraction has no say in the weighting."""
ROUNDING = 1e-9
"""A fraction nearer than this to zero is zero, as in a pixel that is itself an endmember."""
FARTHEST_COUNTED = 10.0
"""Times the median, so that a few faulty pixels cannot set the scatter."""
BEYOND_ANY_DATA = 1e74
"""In squared length. Only fill at the limit of single precision is longer."""
MOST_TO_LEARN_FROM, MOST_FOR_LIMITS = 8000, 2000


def pixels_to_learn_from(sample: ArrayLike, spectra: Floats) -> Floats:
    """Thin a (..., bands) sample to what is affordable, without no-data and hot pixels."""
    pixels = np.asarray(sample)
    if pixels.shape[-1:] != spectra.shape[1:]:
        raise InputError(f"The endmembers have {spectra.shape[1]} bands, but the pixels have shape {pixels.shape}.")
    pixels = pixels.reshape(-1, spectra.shape[1])
    pixels = pixels[:: len(pixels) // affordable(MOST_TO_LEARN_FROM, pixels.shape[1]) + 1]
    return without_wild_pixels(pixels[has_data(pixels)].astype(np.float64, copy=False))


@dataclass(frozen=True, eq=False)
class SeveralWeightings(FrozenArrays):
    """Base of the unmixers that solve a pixel under several weightings of its bands. The last is the pooled one.

    Fractions cannot be negative, so variation alone would give a rare material a little of every pixel, and a
    share many times its own. A fraction under its material's limit of detection is therefore left out.
    """

    spectra: Endmembers
    weighted_edges: Annotated[Floats, Axes("weightings", "endmembers", "bands")]
    """The steps from the mean of the spectra to each, times the inverse of each weighting's covariance."""
    limits: Annotated[Floats, Axes("endmembers")]
    """Of detection."""

    def __call__(self, pixels: ArrayLike) -> Unmixed:
        values = np.asarray(pixels)
        flat = in_either_order(values.reshape(-1, self.spectra.shape[1]))
        fractions, residual, brightness = np.empty((len(flat), len(self.spectra))), *np.empty((2, len(flat)))

        def unmix_chunk(chunk: slice) -> None:
            fractions[chunk], residual[chunk], brightness[chunk] = self._solve(self._seen(flat, chunk))

        for_chunks(unmix_chunk, len(flat), smallest=1024, largest=8192)
        grid = values.shape[:-1]
        return Unmixed(fractions.reshape(*grid, len(self.spectra)), residual.reshape(grid), brightness.reshape(grid))

    def mixture(self, unmixed: Unmixed) -> Floats:
        """The fitted spectra."""
        fitted = unmixed.fractions @ self.spectra
        return fitted if unmixed.brightness is None else fitted * unmixed.brightness[..., None]

    def signed_fractions(self, pixels: Floats) -> Floats:
        """Those that sum to one, and may be negative."""
        return self._averaged(self._seen(pixels), None)

    def _averaged(self, seen: "Seen", limits: Floats | None) -> Floats:
        """Combine the weightings' answers. Without `limits`, the fractions are signed."""
        raise NotImplementedError

    @cached_property
    def _fits(self) -> list["WeightedFit"]:
        return [WeightedFit(self.spectra, edges) for edges in self.weighted_edges]

    @cached_property
    def _has_black(self) -> bool:
        return is_non_negative(self.spectra)

    @cached_property
    def _products(self) -> Products:
        # A lone weighting serves every pixel, so it shares the product with the spectra.
        lone = self.weighted_edges if len(self.weighted_edges) == 1 else ()
        return Products(0 * self.spectra[0], np.vstack([self.spectra, *lone]))

    @cached_property
    def _pooled_products(self) -> Products:
        return Products(0 * self.spectra[0], self.weighted_edges[-1])

    @cached_property
    def _edges_and_offsets(self) -> tuple[Floats, Floats]:
        """The edges are padded to whole steps of the kernel."""
        count, bands = self.spectra.shape
        edges = np.zeros((len(self._fits), count + -count % 3, bands + -bands % 16))
        edges[:, :count, :bands] = self.weighted_edges
        return edges, np.array([fit.offset for fit in self._fits])

    def _seen(self, pixels: Floats, chunk: slice = slice(None)) -> "Seen":
        products, energy = self._products(pixels := in_either_order(pixels), chunk)
        missing = np.flatnonzero(~(energy < BEYOND_ANY_DATA))
        products[missing] = 0
        return Seen(pixels[chunk], products, energy, missing)

    def _linear_terms(self, seen: "Seen", chosen: Mask) -> Iterator[tuple[int, Integers, Floats]]:
        """Yield each weighting that (weightings, N) `chosen` gives any pixels, their places, and its linear term."""
        from algorithms.unmixing.weighted_kernel import linear_terms

        parts = [np.flatnonzero(row) for row in chosen]
        places, bounds = np.concatenate(parts), np.cumsum([0, *map(len, parts)], dtype=np.intp)
        linear = np.empty((len(places), len(self.spectra)))
        linear_terms(seen.pixels, *self._edges_and_offsets, places, bounds, linear)
        if len(seen.missing):
            linear[~(seen.energy[places] < BEYOND_ANY_DATA)] = 0
        for at, (start, stop) in enumerate(pairwise(bounds)):
            if stop > start:
                yield at, parts[at], linear[start:stop]

    def _solve(self, seen: "Seen") -> tuple[Floats, Floats, Floats]:
        fractions = self._averaged(seen, self.limits.copy())  # the kernel takes no read-only array
        fractions[seen.missing] = np.nan
        # Brightness is the chief way in which materials vary, so it would swamp what is really left unexplained.
        along = np.einsum("ij,ij->i", fractions, seen.products[:, : len(self.spectra)])
        length = np.einsum("ij,ij->i", fractions, fractions @ (self.spectra @ self.spectra.T))
        brightness = np.maximum(along, 0) / np.maximum(length, 1e-300) if self._has_black else 1 + 0 * length
        misfit = seen.energy - 2 * brightness * along + brightness**2 * length
        return fractions, np.sqrt(np.maximum(misfit, 0) / self.spectra.shape[1]), brightness

    def _pooled(self, seen: "Seen", limits: Floats | None) -> Floats:
        fit, linear = self._fits[-1], seen.products[:, len(self.spectra) :]
        if len(self._fits) > 1:
            linear = self._pooled_products(in_either_order(seen.pixels))[0]
            linear[seen.missing] = 0
        return fit.solve(linear - fit.offset, limits)

    def _with_limits_from(self, pixels: Floats) -> Self:
        seen = self._seen(pixels[:: len(pixels) // MOST_FOR_LIMITS + 1])
        return replace(self, limits=self._detection_limits(seen)) if len(pixels) else self

    def _detection_limits(self, seen: "Seen") -> Floats:
        """The fractions at which a material is as likely present as not, given how rare it is."""
        scatter = scatter_of(self._averaged(seen, None))
        fractions = self._pooled(seen, np.zeros(len(self.spectra)))
        present = np.clip(np.mean(fractions > np.minimum(3 * scatter, 0.5), axis=0), 1e-4, 0.5)
        return np.minimum(scatter * np.sqrt(2 * np.log(1 / present - 1)), LARGEST_TRACE)


@dataclass(frozen=True, eq=False)
class WeightedUnmixer(SeveralWeightings):
    """As `Unmixer` with `fcls`, after whitening by the variation that a sample showed within materials.

    Trees vary in brightness by more than all the light of water, and to allow for that everywhere would put trees
    in the water. So a pixel is solved under the variation of each material that it seems to hold, and the answers
    are averaged.
    """

    well_known: Annotated[Integers, indices("any")]
    """The endmembers that have a weighting of their own, in the order of those."""
    mode: Literal["weighted"] = "weighted"

    @classmethod
    def fit(cls, endmembers: ArrayLike, sample: ArrayLike) -> "WeightedUnmixer":
        """Learn how (count, bands) endmembers vary, from the nearly pure pixels of a (..., bands) sample."""
        spectra = as_spectra(endmembers, "endmembers")
        pixels, edges = pixels_to_learn_from(sample, spectra), spectra - spectra.mean(axis=0)
        variation = Variation(spectra, pixels, rough_unmixer(spectra)(pixels).fractions)
        weighted = np.array([variation.weigh(edges, each) for each in (*variation.well_known, None)])
        return cls(spectra, weighted, np.zeros(len(spectra)), variation.well_known)._with_limits_from(pixels)

    @cached_property
    def _rough(self) -> Unmixer:
        return rough_unmixer(self.spectra)

    def _averaged(self, seen: "Seen", limits: Floats | None) -> Floats:
        from algorithms.unmixing.weighted_kernel import add_rows

        if not len(self.well_known):
            return self._pooled(seen, limits)
        known = self._rough.fractions_from(seen.products[:, : len(self.spectra)]).T[self.well_known]
        says = np.vstack([known, 1 - known.sum(axis=0)])
        says = np.maximum(says - LEAST_SAY * says.max(axis=0), 0)
        says /= says.sum(axis=0)
        fractions = np.zeros((len(seen.energy), len(self.spectra)))
        for at, some, linear in self._linear_terms(seen, says > 0):
            add_rows(self._fits[at].solve(linear, limits), says[at].take(some), some, fractions)
        return fractions


@dataclass(frozen=True, eq=False)
class Seen:
    """Some pixels, their products with an unmixer's vectors, and their squared lengths."""

    pixels: Floats
    products: Floats
    energy: Floats
    missing: Integers
    """Those that have no data, and whose products are zero."""


class WeightedFit:
    """Under one weighting."""

    def __init__(
        self, spectra: Floats, weighted_edges: Floats, quadratic: Floats | float = 0.0, linear: Floats | float = 0.0
    ) -> None:
        """Edges run from the mean of the spectra to each. The other two add ½pᵀ`quadratic`p − `linear`ᵀp."""
        origin = spectra.mean(axis=0)
        self.edges, self.offset = weighted_edges, weighted_edges @ origin - linear
        self._gram = weighted_edges @ (spectra - origin).T + quadratic
        self._solver = PixelSolver(self._gram)

    def linear(self, pixels: Floats) -> Floats:
        return pixels @ self.edges.T - self.offset

    def solve(self, linear: Floats, limits: Floats | None) -> Floats:
        """Without `limits`, the fractions only sum to one."""
        if limits is not None:
            return self._solver.solve(linear, limits)
        centring = np.eye(len(self._gram)) - 1 / len(self._gram)
        inverse = np.linalg.pinv(centring @ self._gram @ centring, rcond=1e-12, hermitian=True)
        return (linear - self._gram.mean(axis=0)) @ inverse + 1 / len(inverse)

    def fractions(self, pixels: Floats) -> Floats:
        return self._solver.solve(self.linear(pixels))


def scatter_of(signed_fractions: Floats) -> Floats:
    """For each material, the RMS of its negative fractions. No true fraction is negative, so these are all error."""
    scatters = np.zeros(signed_fractions.shape[1])
    for at, column in enumerate(signed_fractions.T):
        if len(below := -column[column < -ROUNDING]):
            scatters[at] = np.sqrt(np.mean(np.minimum(below, FARTHEST_COUNTED * np.median(below)) ** 2))
    return scatters
