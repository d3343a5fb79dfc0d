"""The bands of a scene, and other spectra brought onto them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.frozen_arrays import Axes, FrozenArrays, indices
from algorithms.spectra.resampling import resample

SAME_WAVELENGTH_NM = 0.05


@dataclass(frozen=True, eq=False)
class BandSet(FrozenArrays):
    """How many bands a scene has, which of them are good, and where they lie if that is known."""

    count: int
    good: Annotated[Integers, indices("any")]
    wavelengths_nm: Annotated[Floats, Axes("any")] | None = None
    fwhm_nm: Annotated[Floats, Axes("any")] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(each is not None and each.shape != (self.count,) for each in (self.wavelengths_nm, self.fwhm_nm)):
            raise InputError(f"There must be one wavelength, and any width, for each of the {self.count} bands.")
        if ((self.good < 0) | (self.good >= self.count)).any():
            raise InputError(f"Bands are numbered from 0 to {self.count - 1}.")

    @classmethod
    def of(
        cls, count: int, bad: Sequence[int], wavelengths_nm: ArrayLike | None, fwhm_nm: ArrayLike | None = None
    ) -> "BandSet":
        """Check and take what a Python program gives."""
        is_mask = np.asarray(bad).dtype == bool
        if is_mask or not np.isin(bad, np.arange(count)).all() or len(good := np.setdiff1d(np.arange(count), bad)) == 0:
            raise InputError(f"bad_bands must list some of the numbers from 0 to {count - 1}, and not all.")
        centres, widths = (None if each is None else np.asarray(each, float) for each in (wavelengths_nm, fwhm_nm))
        return cls(count, good, centres, widths)

    def must_resample(self, wavelengths_nm: Floats | None) -> bool:
        """Whether spectra at these wavelengths are known to lie on other bands."""
        ours = self.wavelengths_nm
        if ours is None or wavelengths_nm is None:
            return False
        return len(wavelengths_nm) != self.count or not np.allclose(wavelengths_nm, ours, 0, SAME_WAVELENGTH_NM)

    def take(self, spectra: Floats, wavelengths_nm: Floats | None, what: str = "The spectra") -> Floats:
        """Bring (N, their bands) spectra onto all of these bands, with NaN where they do not reach.

        Where either side has no wavelengths, they must have a value for each band, or for each good one.
        """
        ours, theirs = self.wavelengths_nm, wavelengths_nm
        if ours is not None and theirs is not None and self.must_resample(theirs):
            resampled = resample(spectra, theirs, ours, self.fwhm_nm)
            if np.isnan(resampled).all():
                raise InputError(
                    f"{what} cover {theirs.min():g} to {theirs.max():g} nm, and the scene covers {ours.min():g} to "
                    f"{ours.max():g} nm. They share no wavelength."
                )
            return resampled
        if spectra.shape[1] == self.count:
            return spectra
        if spectra.shape[1] == len(self.good):
            return self.spread(spectra, self.good)
        raise InputError(
            f"{what} have {spectra.shape[1]} bands and the scene has {self.count}. "
            f"They cannot be resampled, because {'the scene has' if ours is None else 'they have'} no wavelengths."
        )

    def spread(self, spectra: Floats, bands: Integers) -> Floats:
        """Lay spectra that are on some of the bands over all of them, with NaN at the rest."""
        whole = np.full((*spectra.shape[:-1], self.count), np.nan)
        whole[..., bands] = spectra
        return whole
