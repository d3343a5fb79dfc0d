"""Savitzky–Golay smoothing, for bands that may be unevenly spaced, out of order or missing."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, has_data

DEGREE, GAP_IN_STEPS = 2, 3.0
BANDS_AT_ONCE = 600


@dataclass(frozen=True, eq=False)
class Smoother:
    neighbours: Integers
    """(bands, window): the bands that each is made from."""
    weights: Floats

    @classmethod
    def of(cls, axis: Floats, good: Integers, window: int) -> "Smoother":
        """No window reaches across a gap. Bad bands, and runs too short to smooth, stay as they are."""
        neighbours = np.repeat(np.arange(len(axis))[:, None], window, axis=1)
        weights = np.zeros(neighbours.shape, np.float32)
        weights[:, 0] = 1
        order = good[np.argsort(axis[good], kind="stable")]
        steps = np.diff(axis[order])
        breaks = np.flatnonzero(steps > GAP_IN_STEPS * np.percentile(steps, 80)) + 1
        for run in (each for each in np.split(order, breaks) if len(each) > DEGREE + 1):
            size = min(window, len(run))
            near = run[(np.arange(len(run)) - size // 2).clip(0, len(run) - size)[:, None] + np.arange(size)]
            offsets = axis[near] - axis[run, None]
            offsets /= np.maximum(np.abs(offsets).max(axis=1, keepdims=True), 1e-12)
            neighbours[run, :size] = near
            weights[run, :size] = np.linalg.pinv(offsets[..., None] ** np.arange(DEGREE + 1))[:, 0]
        return cls(neighbours, weights)

    def needed_for(self, bands: Integers) -> Integers:
        return np.unique(self.neighbours[bands])

    def __call__(self, values: Floats, bands: Integers) -> Floats:
        """From (..., needed bands) to (..., bands). A value whose window lacks one is left unsmoothed."""
        needed = self.needed_for(bands)
        if len(bands) > BANDS_AT_ONCE:
            runs = np.array_split(bands, -(-len(bands) // BANDS_AT_ONCE))
            parts = [self(values[..., np.searchsorted(needed, self.needed_for(run))], run) for run in runs]
            return np.concatenate(parts, axis=-1)
        places = np.searchsorted(needed, self.neighbours[bands])
        matrix = np.zeros((len(needed), len(bands)), values.dtype)
        np.add.at(matrix, (places, np.arange(len(bands))[:, None]), self.weights[bands])
        pixels = values.reshape(-1, len(needed))
        with np.errstate(all="ignore"):
            smoothed = pixels @ matrix
        holed = np.flatnonzero(~has_data(pixels))
        holed = holed[np.isfinite(pixels[holed]).any(axis=1)]
        known = np.isfinite(pixels[holed])
        is_spoiled = (~known).astype(values.dtype) @ np.abs(matrix) > 0
        own = pixels[holed][:, np.searchsorted(needed, bands)]
        smoothed[holed] = np.where(is_spoiled, own, np.where(known, pixels[holed], 0) @ matrix)
        return smoothed.reshape(*values.shape[:-1], len(bands))
