"""What leaving bands out costs the fractions, and whether any band matters at all."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, evenly_chosen
from algorithms.noise import noise_ceiling
from algorithms.parallel import parallel_map
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.weighted import SeveralWeightings, scatter_of

NEAR = 1.3
"""An error up to this many times that of all bands is near it."""
MOST_STRAY = 0.05
"""From the fractions of all bands. Without it, the worse the materials fitted, the fewer bands would be kept."""
LEAST_ERROR = 0.001
"""So that a scene without noise does not need every band."""
EVERY_SIZE_UP_TO, SIZE_STEP = 16, 1.15
PIXELS_MEASURED = 2000
FEWEST_PIXELS_TESTED, FEWEST_BANDS_TESTED, MOST_BANDS_TESTED = 12, 4, 1000


@dataclass(frozen=True)
class BandErrors:
    """The RMS error of the fractions, by the number of bands."""

    chosen: Mapping[int, float]
    even: Mapping[int, float]
    """With as many bands, evenly spaced."""

    @property
    def of_all(self) -> float:
        return self.chosen[max(self.chosen)]

    @property
    def fewest(self) -> int:
        """The fewest chosen bands whose error is near that of all."""
        most = min(NEAR * self.of_all, np.hypot(self.of_all, MOST_STRAY))
        return min(size for size, error in self.chosen.items() if error <= most)

    def stray(self, size: int) -> float:
        """The RMS difference between the fractions of so many chosen bands and those of all."""
        return float(np.sqrt(max(self.chosen.get(size, 0.0) ** 2 - self.of_all**2, 0)))


def sizes_to_try(count: int, bands: int) -> list[int]:
    """From one band more than `count` endmembers, up to all."""
    sizes = [min(count + 1, bands)]
    while sizes[-1] < bands:
        sizes.append(min(sizes[-1] + 1 if sizes[-1] < EVERY_SIZE_UP_TO else round(sizes[-1] * SIZE_STEP), bands))
    return sizes


def band_errors(
    order: Integers, sizes: Iterable[int], fractions_on: Callable[[Integers], Floats], error_of_all: float
) -> BandErrors:
    """`fractions_on` unmixes the same pixels on any rising bands.

    The truth is not known, so how far the fractions stray from those of all bands is added to the error of those.
    """
    every, sizes = np.sort(order), sorted({*sizes, len(order)})
    reference = fractions_on(every)

    def error_on(bands: Integers) -> float:
        return float(np.hypot(max(error_of_all, LEAST_ERROR), np.sqrt(np.mean((fractions_on(bands) - reference) ** 2))))

    chosen = parallel_map(error_on, (np.sort(order[:size]) for size in sizes))
    even = parallel_map(error_on, (evenly_chosen(every, size) for size in sizes))
    return BandErrors(dict(zip(sizes, chosen, strict=True)), dict(zip(sizes, even, strict=True)))


def own_error(unmixer: Unmixer | SeveralWeightings, pixels: Floats, endmembers: Floats, noise: float) -> float:
    """Of fractions from all bands: how far pixels spill beyond the simplex, and at least what the noise gives."""
    signed = unmixer.signed_fractions(pixels)
    spilt = np.sqrt(np.mean(scatter_of(signed[np.isfinite(signed).all(axis=1)]) ** 2))
    gains = np.linalg.pinv(endmembers - endmembers.mean(axis=0), rcond=1e-6)
    return float(min(max(spilt, noise * np.linalg.norm(gains) / np.sqrt(len(endmembers))), 0.5))


def is_only_noise(pixels: Floats) -> bool:
    """Whether no bands of (N, bands) `pixels` go together, as any that showed a material would."""
    pixels = pixels[:, np.ptp(pixels, axis=0) > 0]
    pixels = pixels[:, evenly_chosen(np.arange(pixels.shape[1]), MOST_BANDS_TESTED)]
    count, bands = pixels.shape
    if bands < FEWEST_BANDS_TESTED or count < FEWEST_PIXELS_TESTED:
        return False
    correlations = np.corrcoef(pixels.T)
    # Broad signal shows in the largest eigenvalue, and a narrow feature in one pair of bands.
    is_broad = np.linalg.eigvalsh(correlations)[-1] > noise_ceiling(bands, count) * (1.05 + 2 / np.sqrt(count))
    by_chance = np.tanh((np.sqrt(4 * np.log(bands)) + 1.5) / np.sqrt(count - 3))
    return not is_broad and bool(np.abs(np.triu(correlations, 1)).max() < by_chance)
