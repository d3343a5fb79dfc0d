"""Joins endmembers that are two ends of one material."""

from itertools import combinations

import numpy as np

from algorithms.arrays import Floats, squared_norms, unit_length
from algorithms.endmembers.automatic.skewed_space import FLATTEST_VARIATION, has_unskewed_direction
from algorithms.endmembers.automatic.variant_corners import SAME_SHAPE, SIMILAR_SHAPE, variant_corners
from algorithms.endmembers.materials.material_set import MaterialSet
from algorithms.noise import FEWEST_BANDS
from algorithms.principal_axes import principal_axes
from algorithms.scoring import spectral_angles

SAME_SPECTRUM = 0.02
"""A variant nearer than this share of its length to the typical spectrum adds nothing."""
FEWEST_TO_JUDGE, FEWEST_FOR_A_HEAP = 20, 100
WIDEST_HEAP, HEAP_DIMENSIONS, MOST_SKEW_OF_A_HEAP = np.radians(2.5), 3, 0.6
MOST_SKEW_OFF_A_LINE, MOST_LOPSIDED = 0.2, 1.6


def joined(materials: MaterialSet, pixels: Floats, noise: float, *, encloses: bool) -> MaterialSet:
    """Of materials with one spectrum each. `encloses` says that those are the corners of a simplex around `pixels`."""
    spectra, owners = materials.spectra, materials.owners.copy()
    if _is_one_material(pixels, noise):
        return MaterialSet(pixels.mean(axis=0, keepdims=True), owners[:1])
    fractions = materials.fractions(pixels, "fcls")
    if not encloses or len(spectra) == 2:
        pairs = _ends_of_one(spectra, fractions, pixels, SAME_SHAPE)
    else:
        # Among many similar materials, noise too can make two go together. Only variation leaves a direction unskewed.
        pairs = variant_corners(spectra, fractions)
        pairs = pairs if pairs and has_unskewed_direction(pixels, len(spectra) - 1, noise) else []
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


def some_grade_together(materials: MaterialSet, pixels: Floats) -> bool:
    """Whether two that were left apart are similar, with no valley between them."""
    return bool(_ends_of_one(materials.typical, materials.fractions(pixels, "fcls"), pixels, SIMILAR_SHAPE))


def case_for_two(pixels: Floats) -> float:
    """That the pixels are two varying materials, which mix without skew, so that no skewed direction shows them.

    It is 0 unless they spread from one straight line as variation does: bell-shaped, and without skew. It holds
    above 1, where they spread about as far one way as the next. A third material would make the first much the widest.
    """
    if len(pixels) < FEWEST_FOR_A_HEAP or pixels.shape[1] < FEWEST_BANDS:
        return 0.0
    scores = principal_axes(pixels, HEAP_DIMENSIONS + 1).project(pixels)
    (skew, kurtosis), widths = _moments(scores), scores.std(axis=0)
    # The two may well vary by different amounts, which gives the moments that are left out here.
    off_the_line = np.sum(skew[1:, 1:, 1:] ** 2) + 3 * np.sum(skew[0, 0, 1:] ** 2)
    if len(widths) < 3 or off_the_line > MOST_SKEW_OFF_A_LINE or kurtosis[1:].min() < FLATTEST_VARIATION:
        return 0.0
    return float(MOST_LOPSIDED * widths[2] / widths[1])


def _is_one_material(pixels: Floats, noise: float) -> bool:
    """Whether their shapes differ little, and in one bell-shaped heap. Mixtures are skewed, or spread flat."""
    if len(pixels) < FEWEST_FOR_A_HEAP or pixels.shape[1] < FEWEST_BANDS:
        return False
    mean = unit_length(pixels.mean(axis=0))
    brightness = pixels @ mean
    offsets = pixels - np.outer(brightness, mean)
    spread = np.mean(squared_norms(offsets)) - noise**2 * pixels.shape[1]
    dimmest, brightest = np.quantile(brightness, [0.02, 0.98])
    if spread > WIDEST_HEAP**2 * np.mean(brightness**2) or _has_valley(dimmest * mean, brightest * mean, pixels):
        return False
    skew, kurtosis = _moments(principal_axes(offsets, HEAP_DIMENSIONS).project(offsets), 1e-12 * brightest)
    return bool(np.sum(skew**2) < MOST_SKEW_OF_A_HEAP and kurtosis.min() > FLATTEST_VARIATION)


def _moments(scores: Floats, least_deviation: float = 1e-30) -> tuple[Floats, Floats]:
    """Every third moment of the standardised scores, and the fourth along each axis."""
    scores = scores / np.maximum(scores.std(axis=0), least_deviation)
    return np.einsum("ni,nj,nk->ijk", scores, scores, scores) / len(scores), np.mean(scores**4, axis=0)


def _ends_of_one(spectra: Floats, fractions: Floats, pixels: Floats, within: float) -> list[tuple[int, int]]:
    angles, nearest = spectral_angles(spectra, spectra), fractions.argmax(axis=1)
    return [
        (first, second)
        for first, second in combinations(range(len(spectra)), 2)
        if angles[first, second] < within
        and not _has_valley(spectra[first], spectra[second], pixels[np.isin(nearest, (first, second))])
    ]


def _has_valley(start: Floats, end: Floats, pixels: Floats) -> bool:
    """As between white and black, which have one shape."""
    way = end - start
    along = (pixels - start) @ way / (way @ way or 1)
    near_start, halfway, near_end = (np.sum(np.abs(along - place) < 0.15) for place in (0, 0.5, 1))
    return len(pixels) >= FEWEST_TO_JUDGE and bool(halfway < 0.7 * min(near_start, near_end))
