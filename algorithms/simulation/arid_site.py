"""An arid test site in the long-wave infrared: soils, shrubs, and patches of disturbed soil."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.simulation.mixtures import patchy_fractions, smooth_field
from algorithms.thermal.planck import planck

SHAPE = (160, 210)
SHRUBS, TARGETS, STONES = 110, 30, 25
NOISE = 0.02
"""In W/(m² sr µm): about 0.12 K."""


@dataclass(frozen=True, eq=False)
class Site:
    radiance: Floats
    kelvin: Floats
    shrubs: Floats
    """(rows, cols): the share that they cover."""
    targets: Floats
    """(N, 2) rows and columns."""


def arid_site(wavelengths_nm: Floats, soils: Floats, leaf: Floats, fines: Floats, seed: int) -> Site:
    """Digging brings up `fines`, which weaken a soil's features. Each shrub, stone and target differs a little."""
    random, bands = np.random.default_rng(seed), len(wavelengths_nm)
    emissivity = (patchy_fractions(SHAPE, len(soils), random, size=40) @ soils).reshape(*SHAPE, bands)
    kelvin = 309 + 2.5 * smooth_field(SHAPE, 30, random) + 0.6 * smooth_field(SHAPE, 3, random)
    rows, cols = np.indices(SHAPE)

    def disc(centre: Floats, radius: float) -> Floats:
        return (radius + 0.5 - np.hypot(rows - centre[0], cols - centre[1])).clip(0, 1)

    def quirk(size: float) -> Floats:
        return size * random.lognormal(0, 0.4) * smooth_field((1, bands), bands / 12, random)[0]

    def lay(share: Floats, spectrum: Floats, warmer: float) -> None:
        inside = share > 0
        emissivity[inside] += share[inside, None] * (spectrum.clip(0, 0.995) - emissivity[inside])
        kelvin[inside] += warmer * share[inside]

    centres, shrubs = _spread_out(TARGETS + STONES + SHRUBS, random), np.zeros(SHAPE)
    for centre in centres[:TARGETS]:
        lay(disc(centre, random.uniform(1.2, 2.2)) * random.uniform(0.2, 0.5), fines + quirk(0.008), 3)
    for centre in centres[TARGETS : TARGETS + STONES]:
        lay(disc(centre, random.uniform(0.6, 1.6)), soils[random.integers(len(soils))] + quirk(0.0035), -1)
    for centre in centres[TARGETS + STONES :]:
        crown = disc(centre, random.uniform(1.6, 4.2))
        lay(crown, leaf + quirk(0.0035), random.normal(-7, 1.5))
        shrubs = np.maximum(shrubs, crown)
    radiance = emissivity * planck(wavelengths_nm, kelvin) + random.normal(0, NOISE, emissivity.shape)
    return Site(radiance.astype(np.float32), kelvin, shrubs, centres[:TARGETS])


def _spread_out(count: int, random: np.random.Generator) -> Floats:
    centres = np.empty((0, 2))
    while len(centres) < count:
        centre = random.integers(4, np.subtract(SHAPE, 4))
        if np.linalg.norm(centres - centre, axis=1).min(initial=np.inf) > 8:
            centres = np.vstack([centres, centre])
    return centres
