"""How large a library may be."""

from algorithms.errors import InputError

MOST_SPECTRA, MOST_VALUES = 50_000, 50_000_000


class TooManySpectraError(InputError):
    """A library is over the limits."""


def check_size(name: str, spectra: int, bands: int) -> None:
    """Refuse a library of so many spectra and bands if it is over the limits."""
    if spectra > MOST_SPECTRA or spectra * bands > MOST_VALUES:
        raise TooManySpectraError(
            f"{name} has {spectra:,} spectra and {spectra * bands:,} values. The limits are "
            f"{MOST_SPECTRA:,} and {MOST_VALUES:,}. Keep those that might be in the scene."
        )
