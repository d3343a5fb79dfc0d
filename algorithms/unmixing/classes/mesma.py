"""MESMA (Roberts and others 1998): for each pixel, the best of every model of a few examples and shade."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, has_data, squared_norms
from algorithms.errors import InputError
from algorithms.frozen_arrays import Axes, FrozenArrays, indices
from algorithms.interruption import stop_point
from algorithms.parallel import for_chunks
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.linear import Unmixed

PIXELS_AT_ONCE = 256
"""So that their products with the library stay in the processor's cache."""
MODELS_BETWEEN_STOPS = 200_000


@dataclass(frozen=True)
class MesmaLimits:
    most_classes: int = 2
    min_fraction: float = -0.05
    max_fraction: float = 1.05
    min_shade: float = 0.0
    max_shade: float = 0.8
    max_rmse: float = 0.025
    min_gain: float = 0.007
    """By which a model must lower the RMSE of the best with one class fewer (Roberts and others 2003)."""
    white: float = 1.0
    """The value of a reflectance of 1, in which the last two are stated."""


@dataclass(frozen=True, kw_only=True)
class Modelled(Unmixed):
    """Fractions are divided by their sum without shade. A pixel that no model fits has NaN throughout."""

    shade: Floats
    models: Floats
    """For each class, the number of its example in the model, or 0."""
    unmodelled: Mask
    """Those that have data, and that no model fits."""


@dataclass(frozen=True, eq=False)
class Mesma(FrozenArrays):
    """Every model's fit follows from the examples' Gram matrix, and one product of the pixel with the examples."""

    examples: Annotated[Floats, Axes("examples", "bands")]
    classes: Annotated[Integers, indices("examples")]
    """Of each example, in rising order from 0."""
    numbers: Annotated[Integers, indices("examples")]
    """By which a result names each."""
    limits: MesmaLimits
    mode: Literal["mesma"] = "mesma"

    def __post_init__(self) -> None:
        super().__post_init__()
        # The kernel checks no bounds.
        if not np.isin(np.diff(self.classes, prepend=0), (0, 1)).all() or not 1 <= self.limits.most_classes <= 3:
            raise InputError("MESMA takes its examples class by class, and from one to three classes a pixel.")

    @classmethod
    def of(cls, examples: Examples, limits: MesmaLimits, numbers: Integers | None = None) -> "Mesma":
        """By default, examples are numbered from 1."""
        order = np.argsort(examples.classes, kind="stable")
        return cls(
            examples.spectra[order], examples.classes[order], order + 1 if numbers is None else numbers[order], limits
        )

    @cached_property
    def spectra(self) -> Floats:
        """The mean of each class."""
        return Examples(self.examples, self.classes).means

    @cached_property
    def _gram(self) -> Floats:
        return self.examples @ self.examples.T

    @cached_property
    def _next_class(self) -> Integers:
        return np.cumsum(np.bincount(self.classes))[self.classes]

    def mixture(self, unmixed: Unmixed) -> Floats:
        """The fitted spectra."""
        assert isinstance(unmixed, Modelled)
        lit = (unmixed.fractions * (1 - unmixed.shade[:, None]))[:, self.classes]
        return lit * (unmixed.models[:, self.classes] == self.numbers) @ self.examples

    def __call__(self, pixels: Floats) -> Modelled:
        fractions, models = np.zeros((2, len(pixels), len(self.spectra)))
        residual = np.empty(len(pixels))

        def solve(chunk: slice) -> None:
            for start in range(chunk.start, min(chunk.stop, len(pixels)), PIXELS_AT_ONCE):
                some = slice(start, min(start + PIXELS_AT_ONCE, chunk.stop))
                residual[some] = self._solve(pixels[some].astype(np.float64), fractions[some], models[some])

        for_chunks(solve, len(pixels), smallest=1024, largest=4096)
        lit = fractions.sum(axis=1)
        lit[~(lit > 0)] = np.nan
        residual[failed := np.isnan(lit)], models[failed] = np.nan, np.nan
        unmodelled = failed & has_data(pixels) & pixels.any(axis=1)
        return Modelled(fractions / lit[:, None], residual, shade=1 - lit, models=models, unmodelled=unmodelled)

    def _solve(self, pixels: Floats, fractions: Floats, models: Floats) -> Floats:
        """Fills in the last two, and returns the RMSE."""
        limits, energy = self.limits, squared_norms(pixels)
        pixels[~np.isfinite(energy)] = 0
        products = self.examples @ pixels.T
        found = [self._best(products, size) for size in range(1, min(limits.most_classes, len(self.spectra)) + 1)]
        with np.errstate(invalid="ignore"):
            errors = np.sqrt(np.maximum(energy - np.array([each[0] for each in found]), 0) / pixels.shape[1])
            errors[~(errors <= limits.max_rmse * limits.white)] = np.inf
            errors[1:][errors[:-1] - errors[1:] < limits.min_gain * limits.white] = np.inf
        residual, chosen = errors.min(axis=0), errors.argmin(axis=0)
        for level, (_, members) in enumerate(found):
            some = np.flatnonzero((chosen == level) & np.isfinite(residual))[:, None]
            model = members[some[:, 0]]
            grams = self._gram[model[:, :, None], model[:, None]]
            fractions[some, self.classes[model]] = np.linalg.solve(grams, products[model, some][:, :, None])[:, :, 0]
            models[some, self.classes[model]] = self.numbers[model]
        return residual

    def _best(self, products: Floats, size: int) -> tuple[Floats, Integers]:
        """Among the models of that size that keep the limits: the energy that the best explains, and its members."""
        from algorithms.unmixing.classes.mesma_kernel import try_models

        limits, count = self.limits, len(self._gram)
        bounds = np.array([limits.min_fraction, limits.max_fraction, 1 - limits.max_shade, 1 - limits.min_shade], float)
        explained, codes = np.full(products.shape[1], -np.inf), np.zeros(products.shape[1], np.int64)
        step = max(MODELS_BETWEEN_STOPS // count ** (size - 1), 1)
        for first in range(0, count, step):
            stop_point()
            stop = min(first + step, count)
            try_models(self._gram, self._next_class, products, size, first, stop, bounds, explained, codes)
        return explained, np.column_stack(np.unravel_index(codes, (count,) * size))
