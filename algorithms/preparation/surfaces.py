"""Finds the even surfaces of a picture: its tray, belt or paper, and any object that is as plain."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.preparation.background import Backdrop, edge_of, objects_in

CLUSTERS = 6
"""Enough for a tray, its shadows and a few kinds of object."""
SMALLEST_SHARE = 0.002
"""Of the picture. Anything smaller is no surface, and no shape."""
ALIKE = 0.15
"""The misfit, as a share, within which two spectra are of the same surface."""


@dataclass(frozen=True, eq=False)
class Surface:
    """An even part of a picture, from which the rest stands out."""

    region: Mask
    pixels: Floats
    """(N, bands), clear of its blurred rim."""
    edge_pixels: int
    is_edge: bool
    """Whether it was found as what lines most of the edge."""

    @cached_property
    def backdrop(self) -> Backdrop:
        return Backdrop.of(self.pixels)

    @property
    def spectrum(self) -> Floats:
        return self.backdrop.spectrum

    @property
    def level(self) -> float:
        return float(self.spectrum.mean())

    def misfit(self, spectrum: Floats) -> float:
        """Return how far a spectrum is from this one under half to twice the light, as a share of the larger."""
        own = self.spectrum
        light = np.clip(spectrum @ own / (own @ own or 1), 0.5, 2)
        return float(np.linalg.norm(spectrum - light * own) / (max(map(np.linalg.norm, (spectrum, light * own))) or 1))


def surfaces_in(picture: Floats) -> list[Surface]:
    """Return the even surfaces of a small (rows, cols, bands) picture, by how much of the edge they line."""
    valid = pixels_with_data(picture)
    edge, found = edge_of(valid), list[Surface]()

    def is_new(pixels: Mask) -> bool:
        # A mottled surface tolerates so much that it may take in a tray.
        typical = np.median(np.nan_to_num(picture[pixels]), axis=0)
        return not any(np.mean(each.region[pixels]) > 0.5 and each.misfit(typical) < 2 * ALIKE for each in found)

    for seed in (edge, *_clusters(picture, valid)) if edge.any() else ():
        if is_new(seed) and (surface := _grown(picture, seed, valid, edge)) and is_new(surface.region):
            found.append(surface)
    return sorted(found, key=lambda each: (-each.edge_pixels, -each.region.sum()))


def pixels_with_data(picture: Floats) -> Mask:
    """Return the pixels of a (rows, cols, bands) picture that have a value in any band."""
    return np.asarray(np.isfinite(picture).any(axis=2))


def _clusters(picture: Floats, valid: Mask) -> list[Mask]:
    """Return groups of like pixels, the largest first."""
    from scipy.cluster.vq import kmeans2

    pixels = np.nan_to_num(picture[valid])
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a plain picture leaves clusters empty
        found = kmeans2(pixels, min(CLUSTERS, len(pixels)), minit="++", seed=0)[1]
    labels = np.full(valid.shape, -1)
    labels[valid] = found
    sizes = np.bincount(found)
    return [labels == each for each in np.argsort(-sizes) if sizes[each]]


def _grown(picture: Floats, seed: Mask, valid: Mask, edge: Mask) -> Surface | None:
    """Return the surface that most of `seed` lies on, if it is even and not merely the blur between two others."""
    from scipy.ndimage import binary_erosion

    distances = Backdrop.of(picture[seed]).distances(picture.reshape(-1, picture.shape[2])).reshape(valid.shape)
    if (objects := objects_in(distances, seed)) is None or not objects.any():
        return None
    region = valid & ~objects
    core = binary_erosion(region, border_value=1)
    if seed is edge:
        core = core | (region & edge)
    elif core.sum() < max(SMALLEST_SHARE * valid.sum(), region.sum() / 5):
        return None
    return Surface(region, picture[core], int(np.sum(region & edge)), seed is edge) if core.any() else None
