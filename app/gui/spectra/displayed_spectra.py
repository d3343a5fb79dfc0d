"""Spectra as the plot draws them."""

from typing import Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.spectra.continuum import continuum_removed
from app.model.bands import band_axis
from app.model.scene import Scene

Form = Literal["plain", "stacked", "normalised", "continuum"]
Unit = Literal["nm", "µm", "band"]
STACK_GAP = 1.1


def axis_in(scene: Scene, unit: Unit) -> tuple[Floats, str]:
    if scene.wavelengths_nm is None or unit == "band":
        return np.arange(1.0, scene.bands + 1), "Band"
    return (scene.wavelengths_nm / 1000, "Wavelength (µm)") if unit == "µm" else band_axis(scene)


def in_form(spectra: Floats, scene: Scene, form: Form) -> tuple[Floats, Floats]:
    """The (N, bands) spectra, and the factors by which anything in their units, such as a spread, was scaled."""
    known = np.nan_to_num(spectra)
    if form == "plain" or not len(spectra):
        return spectra, np.ones((len(spectra), 1))
    if form == "continuum":
        removed = continuum_removed(spectra, band_axis(scene)[0])
        return removed, np.divide(removed, spectra, out=np.zeros(spectra.shape), where=known != 0)
    if form == "normalised":
        peaks = np.abs(known).max(axis=1, keepdims=True)
        factors = 1 / np.where(peaks > 0, peaks, 1)
        return spectra * factors, factors
    low, high = (np.nan_to_num(extreme.reduce(spectra, axis=1, keepdims=True)) for extreme in (np.fmin, np.fmax))
    factors = 1 / np.where(high > low, high - low, 1)
    return (spectra - low) * factors + STACK_GAP * np.arange(len(spectra))[::-1, None], factors


def envelope_in_form(variants: Floats, scene: Scene, form: Form, level: int) -> Floats:
    """(2, bands): the lowest and the highest of them, each put in that form. In a stack, `level` lie beneath."""
    formed = in_form(variants, scene, form)[0]
    if form == "stacked":
        formed += STACK_GAP * (level - np.arange(len(variants))[::-1, None])
    return np.array([formed.min(axis=0), formed.max(axis=0)])


def bad_ranges(scene: Scene, axis: Floats) -> list[tuple[float, float]]:
    """The stretches of `axis` that bad bands take up."""
    order = np.argsort(axis, kind="stable")
    ordered, bad = axis[order], np.isin(order, list(scene.bad_bands))
    half = np.median(np.diff(ordered)) / 2 if len(ordered) > 1 else 0.5
    changes = np.flatnonzero(np.diff(np.r_[False, bad, False]))
    return [(float(ordered[first] - half), float(ordered[stop - 1] + half)) for first, stop in changes.reshape(-1, 2)]
