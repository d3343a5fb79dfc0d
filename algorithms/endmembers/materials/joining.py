"""Joins endmembers that are two ends of one material."""

from itertools import combinations

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.materials.material_set import MaterialSet
from algorithms.scoring import spectral_angles

SAME_SHAPE, SIMILAR_SHAPE = np.radians(2), np.radians(7)
SAME_SPECTRUM = 0.02
"""A variant nearer than this share of its length to the typical spectrum adds nothing."""
COMPETING = -0.05
"""Different materials exclude each other, so their fractions correlate below this."""
FEWEST_TO_JUDGE = 20


def joined(materials: MaterialSet, pixels: Floats, *, encloses: bool) -> MaterialSet:
    """Of materials with one spectrum each. `encloses` says that those are the corners of a simplex around `pixels`."""
    spectra, owners = materials.spectra, materials.owners.copy()
    angles, fractions = spectral_angles(spectra, spectra), materials.fractions(pixels, "fcls")
    nearest = fractions.argmax(axis=1)
    for first, second in combinations(range(len(spectra)), 2):
        if encloses and len(spectra) > 2:
            is_one = angles[first, second] < SIMILAR_SHAPE and _go_together(fractions[:, first], fractions[:, second])
        else:
            theirs = pixels[np.isin(nearest, (first, second))]
            is_one = angles[first, second] < SAME_SHAPE and not _has_valley(spectra[first], spectra[second], theirs)
        if is_one:
            pair = owners[[first, second]]
            owners[np.isin(owners, pair)] = pair.min()
    result = MaterialSet(spectra[:0], owners[:0])
    for material in dict.fromkeys(owners.tolist()):
        variants = spectra[owners == material]
        if len(variants) > 1:
            middle = variants.mean(axis=0)
            far = np.linalg.norm(variants - middle, axis=1) > SAME_SPECTRUM * np.linalg.norm(middle)
            variants = np.vstack([middle, variants[far]])
        result = result.with_spectra(variants, material)
    return result


def _go_together(first: Floats, second: Floats) -> bool:
    """A simplex takes in a material's variation with further corners, and its pixels then hold some of each."""
    both = first + second
    richest = both > np.quantile(both, 0.9)
    if richest.sum() < FEWEST_TO_JUDGE or not (first.std() and second.std()):
        return False
    split = first[richest] / both[richest]
    has_valley = np.sum(np.abs(split - 0.5) < 0.1) < min(np.sum(split < 0.2), np.sum(split > 0.8))
    return bool(np.corrcoef(first, second)[0, 1] > COMPETING and not has_valley)


def _has_valley(start: Floats, end: Floats, pixels: Floats) -> bool:
    """As between white and black, which have one shape."""
    way = end - start
    along = (pixels - start) @ way / (way @ way or 1)
    near_start, halfway, near_end = (np.sum(np.abs(along - place) < 0.15) for place in (0, 0.5, 1))
    return len(pixels) >= FEWEST_TO_JUDGE and bool(halfway < 0.7 * min(near_start, near_end))
