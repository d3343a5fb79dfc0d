"""MESMA (Roberts and others 1998): for each pixel, the best of every model of a few examples and shade."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, has_data, squared_norms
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


class Mesma:
    """Every model's fit follows from the examples' Gram matrix, and one product of the pixel with the examples."""

    def __init__(self, examples: Examples, limits: MesmaLimits, numbers: Integers | None = None) -> None:
        """By default, examples are numbered from 1."""
        order = np.argsort(examples.classes, kind="stable")
        self._spectra, self._classes = examples.spectra[order], examples.classes[order]
        self._numbers = order + 1 if numbers is None else numbers[order]
        self._gram = np.ascontiguousarray(self._spectra @ self._spectra.T, np.float64)
        self._next_class = np.cumsum(examples.sizes)[self._classes].astype(np.int64)
        self._limits, self._count = limits, len(examples.sizes)

    def __call__(self, pixels: Floats) -> Modelled:
        fractions, models = np.zeros((2, len(pixels), self._count))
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
        limits, energy = self._limits, squared_norms(pixels)
        pixels[~np.isfinite(energy)] = 0
        products = self._spectra @ pixels.T
        found = [self._best(products, size) for size in range(1, min(limits.most_classes, self._count) + 1)]
        with np.errstate(invalid="ignore"):
            errors = np.sqrt(np.maximum(energy - np.array([each[0] for each in found]), 0) / pixels.shape[1])
            errors[~(errors <= limits.max_rmse * limits.white)] = np.inf
            errors[1:][errors[:-1] - errors[1:] < limits.min_gain * limits.white] = np.inf
        residual, chosen = errors.min(axis=0), errors.argmin(axis=0)
        for level, (_, members) in enumerate(found):
            some = np.flatnonzero((chosen == level) & np.isfinite(residual))[:, None]
            model = members[some[:, 0]]
            grams = self._gram[model[:, :, None], model[:, None]]
            fractions[some, self._classes[model]] = np.linalg.solve(grams, products[model, some][:, :, None])[:, :, 0]
            models[some, self._classes[model]] = self._numbers[model]
        return residual

    def _best(self, products: Floats, size: int) -> tuple[Floats, Integers]:
        """Among the models of that size that keep the limits: the energy that the best explains, and its members."""
        from algorithms.unmixing.classes.mesma_kernel import try_models

        limits, count = self._limits, len(self._gram)
        bounds = np.array([limits.min_fraction, limits.max_fraction, 1 - limits.max_shade, 1 - limits.min_shade], float)
        explained, codes = np.full(products.shape[1], -np.inf), np.zeros(products.shape[1], np.int64)
        step = max(MODELS_BETWEEN_STOPS // count ** (size - 1), 1)
        for first in range(0, count, step):
            stop_point()
            stop = min(first + step, count)
            try_models(self._gram, self._next_class, products, size, first, stop, bounds, explained, codes)
        return explained, np.column_stack(np.unravel_index(codes, (count,) * size))
