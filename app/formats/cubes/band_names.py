"""Wavelengths that survive only in the names of bands."""

import re
from collections.abc import Sequence

import numpy as np

from app.formats.wavelength_units import Bands, mostly_monotonic, to_nanometres
from app.model.band_identities import band_number_in, colour_in
from app.model.notice import note

_NUMBER = r"(?<![\w.,])(?<![eE][-+])(\d+(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?)"
_WIDTH = re.compile(r"(?:fwhm|width|±|\+/-)\W*[\d.,]+\s*[a-zµμ]*", re.IGNORECASE)
_RANGE = re.compile(r"(?<![\w.,])(\d+(?:\.\d+)?)\s*(?:[-–]|to)\s*(\d+(?:\.\d+)?)")
_DERIVED = re.compile(r"\s*(?:mnf|pca?|ica?|component|eigen|ndvi|evi|savi|ndwi|nbr)(?![a-z])(?!.*:)", re.IGNORECASE)
_WITH_UNIT = re.compile(
    rf"(?:{_NUMBER}|(?<=[A-Za-z_])(\d+(?:\.\d+)?))[\s_]*(nanomet\w+|micromet\w+|microns?|nm|[uµμ]m)\b", re.IGNORECASE
)
_LAST_NUMBER = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)(\s*\))?\D*$")
_OF_SPECTRA = re.compile(r"(?i)wave|wvl|^wl|refl|rho|rrs|^rw|^l[wt]|radi")
YEARS, NANOMETRES, MICROMETRES = (1950, 2100), (200, 20_000), (0.2, 20)
SHORTEST_UNBRACKETED = 300
"""In nm. Band_250 is more likely the 250th band than one in the far ultraviolet."""
MOST_OUT_OF_ORDER, DISTINCT = 12, 0.9
"""A multispectral camera's few bands may come in any order."""


def wavelengths_in(names: Sequence[str] | None) -> Bands:
    """Read wavelengths from the names of bands, if every name has one: with a unit, or else as its last number."""
    if not names or any(map(_DERIVED.match, names)):
        return Bands()
    matches = [found[-1] for name in names if (found := _WITH_UNIT.findall(_of_centre(name)))]
    if len(matches) == len(names):
        parts = [
            to_nanometres(np.array([float((plain or joined).replace(",", "."))]), unit)
            for plain, joined, unit in matches
        ]
        values = np.array([np.nan if each.wavelengths_nm is None else each.wavelengths_nm[0] for each in parts])
        stated = np.array([np.nan if each.stated is None else each.stated[0] for each in parts])
        is_usable = np.isfinite(values).all() and (len(names) == 1 or np.ptp(values) > 0)
        return (
            Bands(values, None, (note("The wavelengths are taken from the names of the bands."),), stated)
            if is_usable
            else Bands()
        )
    found = [match for name in names if (match := _LAST_NUMBER.search(name))]
    values = np.array([float(match[1]) for match in found])
    if len(values) < len(names) or not _could_be_wavelengths(values, is_bracketed=all(match[2] for match in found)):
        return Bands()
    if all(re.fullmatch(r"Band \d+", name) for name in names) and not np.ptp(np.diff(values)):
        return Bands()  # ENVI's own names for every nth band of a larger cube
    is_of_bands = 2 * sum(
        bool(band_number_in(it) or _OF_SPECTRA.search(it) or colour_in(_letters(it))) for it in names
    ) > len(names)
    if not (is_of_bands or all(match[2] or len(_letters(match.string)) < 2 for match in found)):
        return Bands()  # such as depth_250 or plot 503
    bands = to_nanometres(values, None)
    notice = note("The wavelengths are taken from the numbers in the names of the bands.")
    return Bands(bands.wavelengths_nm, None, (notice, *bands.notices), bands.stated)


def _could_be_wavelengths(values: np.ndarray, *, is_bracketed: bool) -> bool:
    """Tell wavelengths from years, and from the numbers of some bands of a larger cube, which mostly count on by 1."""
    if len(values) < 2 or len(np.unique(values)) < DISTINCT * len(values):
        return False
    if not (mostly_monotonic(values) or len(values) <= MOST_OUT_OF_ORDER):
        return False
    if (values != np.round(values)).any():
        return _within(values, NANOMETRES) or _within(values, MICROMETRES)
    counts_on = np.median(np.abs(np.diff(values))) == 1 and len(values) < NANOMETRES[0]
    least = NANOMETRES[0] if is_bracketed else SHORTEST_UNBRACKETED
    return _within(values, (least, NANOMETRES[1])) and not (counts_on or _within(values, YEARS))


def _letters(name: str) -> str:
    return re.sub(r"[\W\d_]", "", name)


def _of_centre(name: str) -> str:
    """Without a width, and with the middle in place of a range."""

    def middle(found: re.Match[str]) -> str:
        low, high = float(found[1]), float(found[2])
        return f"{(low + high) / 2:g}" if low < high < 1.5 * low else found[0]

    return _RANGE.sub(middle, _WIDTH.sub("", name))


def _within(values: np.ndarray, limits: tuple[float, float]) -> bool:
    return bool(limits[0] <= values.min() and values.max() <= limits[1])
