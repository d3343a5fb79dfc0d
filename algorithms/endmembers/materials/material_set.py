"""Materials, each with one or more spectra."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.unmixing.linear import LinearMode, Unmixer


@dataclass(frozen=True, eq=False)
class MaterialSet:
    spectra: Floats
    owners: Integers
    """The id of each spectrum's material. The first spectrum of each is its typical one."""

    @property
    def ids(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.owners.tolist()))

    @property
    def variants(self) -> tuple[Floats, ...]:
        return tuple(map(self.of, self.ids))

    @property
    def typical(self) -> Floats:
        return np.array([each[0] for each in self.variants])

    def of(self, material: int) -> Floats:
        return self.spectra[self.owners == material]

    def with_spectra(self, spectra: Floats, material: int) -> "MaterialSet":
        """Those of a new material, or further variants of one that is here."""
        rows = np.atleast_2d(spectra)
        return MaterialSet(np.vstack([self.spectra, rows]), np.append(self.owners, [material] * len(rows)))

    def without(self, *materials: int) -> "MaterialSet":
        kept = ~np.isin(self.owners, materials)
        return MaterialSet(self.spectra[kept], self.owners[kept])

    def fractions(self, pixels: Floats, mode: LinearMode) -> Floats:
        return Unmixer(self.spectra, mode)(pixels).fractions @ (self.owners[:, None] == self.ids)

    def purity(self, pixels: Floats) -> Floats:
        """The most of each material that the pixels could hold, whether or not brightness counts."""
        return np.maximum(self.fractions(pixels, "scaled"), self.fractions(pixels, "fcls"))

    def distance(self, spectrum: Floats) -> float:
        """From every mixture of them, as a share of its own length."""
        return float(Unmixer(self.spectra)(spectrum).residual / (np.sqrt(np.mean(spectrum**2)) or 1))
