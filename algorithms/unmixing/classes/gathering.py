"""Picks the examples of classes from a library, and from labelled pixels."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, evenly_chosen, has_data
from algorithms.errors import InputError
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.pruning import representatives
from algorithms.unmixing.missing_bands import with_short_gaps_bridged

MOST_OF_A_CLASS, MOST_PIXELS = 80, 400
SPARE = 5
"""So many times as many pixels are drawn as are wanted, since some will have no data."""
USUAL_BAND = 0.8
"""A band is wanted if this share of the spectra have it. A spectrum that lacks any such band is bridged or left out."""


def on_common_bands(library: Floats, bands: Integers) -> tuple[Floats, Integers, Mask]:
    """Keep the bands that most spectra have, so that a few with gaps do not cost every other its bands.

    Returns the spectra with NaN elsewhere, those bands, and which spectra have them all.
    """
    usual = bands[np.isfinite(library[:, bands]).mean(axis=0) >= USUAL_BAND]
    if len(usual) < 2:
        raise InputError("The library's spectra share fewer than two bands with the scene and with each other.")
    spectra = np.full(library.shape, np.nan)
    spectra[:, usual] = with_short_gaps_bridged(library[:, usual])
    return spectra, usual, has_data(spectra[:, usual])


def pruned_to(library: Floats, classes: Sequence[str], most: int) -> Integers:
    """The places of at most that many spectra, which stand for the rest of their classes."""
    numbers = np.unique(classes, return_inverse=True)[1]
    return representatives(Examples(library[:, np.isfinite(library).all(axis=0)], numbers), most)


def drawn_from_each(positions: Sequence[Integers], most: int, seed: int) -> list[Integers]:
    """Draw up to about `most` in all from each class's positions. The largest classes give way first."""
    sizes, random, cap = np.array(list(map(len, positions)), int), np.random.default_rng(seed), most
    while np.minimum(sizes, cap).sum() > most:
        cap = int(cap * 0.95)
    return [np.sort(random.permutation(each)[:cap]) for each in positions]


def to_draw(classes: int) -> int:
    """How many labelled pixels `examples_among` should be given."""
    return SPARE * _most_of_each(classes) * classes


def examples_among(pixels: Floats, labels: Integers, classes: int) -> tuple[Integers, Floats]:
    """Pick a few of each class from (N, bands) pixels. Returns their places, class by class, and their spectra."""
    pixels = with_short_gaps_bridged(pixels)
    usable = has_data(pixels) & pixels.any(axis=1)
    own = (np.flatnonzero(usable & (labels == label)) for label in range(classes))
    kept = np.concatenate([evenly_chosen(each, _most_of_each(classes)) for each in own])
    return kept, pixels[kept]


def _most_of_each(classes: int) -> int:
    return max(min(MOST_OF_A_CLASS, MOST_PIXELS // classes), 1)
