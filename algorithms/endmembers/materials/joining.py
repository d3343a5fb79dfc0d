"""Joins endmembers that are two ends of one material."""

from itertools import combinations

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.automatic.variant_corners import variant_corners
from algorithms.endmembers.materials.material_set import MaterialSet
from algorithms.scoring import spectral_angles

SAME_SHAPE = np.radians(2)
SAME_SPECTRUM = 0.02
"""A variant nearer than this share of its length to the typical spectrum adds nothing."""
FEWEST_TO_JUDGE = 20


def joined(materials: MaterialSet, pixels: Floats, *, encloses: bool) -> MaterialSet:
    """Of materials with one spectrum each. `encloses` says that those are the corners of a simplex around `pixels`."""
    spectra, owners = materials.spectra, materials.owners.copy()
    fractions = materials.fractions(pixels, "fcls")
    pairs = (
        variant_corners(spectra, fractions)
        if encloses and len(spectra) > 2
        else _ends_of_one(spectra, fractions, pixels)
    )
    for pair in pairs:
        both = owners[list(pair)]
        owners[np.isin(owners, both)] = both.min()
    result = MaterialSet(spectra[:0], owners[:0])
    for material in dict.fromkeys(owners.tolist()):
        variants = spectra[owners == material]
        if len(variants) > 1:
            middle = variants.mean(axis=0)
            far = np.linalg.norm(variants - middle, axis=1) > SAME_SPECTRUM * np.linalg.norm(middle)
            variants = np.vstack([middle, variants[far]])
        result = result.with_spectra(variants, material)
    return result


def _ends_of_one(spectra: Floats, fractions: Floats, pixels: Floats) -> list[tuple[int, int]]:
    angles, nearest = spectral_angles(spectra, spectra), fractions.argmax(axis=1)
    return [
        (first, second)
        for first, second in combinations(range(len(spectra)), 2)
        if angles[first, second] < SAME_SHAPE
        and not _has_valley(spectra[first], spectra[second], pixels[np.isin(nearest, (first, second))])
    ]


def _has_valley(start: Floats, end: Floats, pixels: Floats) -> bool:
    """As between white and black, which have one shape."""
    way = end - start
    along = (pixels - start) @ way / (way @ way or 1)
    near_start, halfway, near_end = (np.sum(np.abs(along - place) < 0.15) for place in (0, 0.5, 1))
    return len(pixels) >= FEWEST_TO_JUDGE and bool(halfway < 0.7 * min(near_start, near_end))
