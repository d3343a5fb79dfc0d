"""Measures reference frames and panels, column by column, and reads what is known of their reflectance."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from algorithms.preparation.detector import ceilings_of
from app.engine.sampling import overview_grid
from app.model.notice import Notice, note
from app.model.scene import ALL, Scene

SPANNING, SOME_SATURATED, PIXELS_SURVEYED = 0.9, 0.05, 3000
SCALES = {2.0: 1, 150.0: 100, 15_000.0: 10_000}
"""By the most that a reflectance on that scale reads."""


@dataclass(frozen=True, eq=False)
class Reading:
    """Each is (columns, bands)."""

    sums: Floats
    squares: Floats
    counts: Floats
    saturated: Floats

    @classmethod
    def of(cls, scene: Scene, ceilings: tuple[float, ...], within: Mask | None = None) -> "Reading":
        totals, bands = np.zeros((4, scene.cols, scene.bands)), np.arange(scene.bands)
        for rows in (each for each in scene.tiles(16_384) if within is None or within[each].any()):
            stop_point()
            values, inside = scene.read(rows), True if within is None else within[rows, :, None]
            cut_off = np.isin(scene.cube.read(rows, ALL, bands), ceilings) & inside
            known = np.isfinite(values) & inside & ~cut_off
            values = np.where(known, values, 0).astype(np.float64)
            totals += (
                values.sum(axis=0),
                np.einsum("rcb,rcb->cb", values, values),
                known.sum(axis=0),
                cut_off.sum(axis=0),
            )
        return cls(*totals)

    @property
    def columns(self) -> Mask:
        """Those that it covers."""
        return (self.counts + self.saturated).sum(axis=1) > 0

    @property
    def spans_the_scene(self) -> bool:
        return bool(self.columns.mean() >= SPANNING)

    @property
    def pooled(self) -> "Reading":
        """As one column."""
        return Reading(*(each.sum(axis=0, keepdims=True) for each in vars(self).values()))

    @property
    def is_saturated(self) -> Mask:
        return self.saturated > SOME_SATURATED * (self.counts + self.saturated)

    @property
    def mean(self) -> Floats:
        """NaN where there is no value, or where saturation would bias it."""
        return np.where(self.is_saturated | (self.counts == 0), np.nan, self.sums / np.maximum(self.counts, 1))

    @property
    def deviation(self) -> Floats:
        return np.sqrt(np.maximum(self.squares / np.maximum(self.counts, 1) - self.mean**2, 0))


def stored_sample(scene: Scene) -> Floats:
    stored = scene.cube.read(*overview_grid(scene, PIXELS_SURVEYED), np.arange(scene.bands))
    return stored.reshape(-1, scene.bands).astype(np.float64)


def ceilings_in(*scenes: Scene) -> tuple[float, ...]:
    """Of one camera. Its fill is no ceiling."""
    samples = [np.where((stored := stored_sample(each)) == each.no_data, np.nan, stored) for each in scenes]
    return ceilings_of(np.vstack(samples))


def as_fractions(reflectances: Floats, what: str) -> tuple[Floats, list[Notice]]:
    """They may be in percent, or × 10,000."""
    known = reflectances[np.isfinite(reflectances)]
    brightest = np.percentile(known, 95) if len(known) else np.nan
    scale = next((scale for most, scale in SCALES.items() if 0 <= brightest <= most), None)
    if scale is None or known.min() < -0.05 * scale:
        raise InputError(f"{what} must be reflectance, from 0 to 1 or in percent, at the scene's wavelengths.")
    return reflectances / scale, [note(f"{what} is divided by {scale:,}, to run from 0 to 1.")] * (scale > 1)
