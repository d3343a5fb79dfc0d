"""Wavelengths that survive only in the names of bands."""

import re
from collections.abc import Sequence

import numpy as np

from app.formats.wavelength_units import Bands, mostly_monotonic, to_nanometres
from app.model.notice import note

_NUMBER = r"(?<![\w.,])(?<![eE][-+])(\d+(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?)"
_WIDTH = re.compile(r"(?:fwhm|width|±|\+/-)\W*[\d.,]+\s*[a-zµμ]*", re.IGNORECASE)
_RANGE = re.compile(r"(?<![\w.,])(\d+(?:\.\d+)?)\s*(?:[-–]|to)\s*(\d+(?:\.\d+)?)")
_DERIVED = re.compile(r"\s*(?:mnf|pca?|ica?|component|eigen|ndvi|evi|savi|ndwi|nbr)(?![a-z])(?!.*:)", re.IGNORECASE)
_WITH_UNIT = re.compile(
    rf"(?:{_NUMBER}|(?<=[A-Za-z_])(\d+(?:\.\d+)?))[\s_]*(nanomet\w+|micromet\w+|microns?|nm|[uµμ]m)\b", re.IGNORECASE
)
_IN_LAST_BRACKET = re.compile(r"\(\s*(\d+(?:\.\d+)?)\s*\)\s*$")
YEARS, NANOMETRES, MICROMETRES = (1950, 2100), (200, 20_000), (0.2, 20)


def wavelengths_in(names: Sequence[str] | None) -> Bands:
    """If every name has one."""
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
    values = np.array([float(match[1]) for name in names if (match := _IN_LAST_BRACKET.search(name))])
    if len(values) < len(names) or not mostly_monotonic(values):
        return Bands()
    are_whole = bool((values == np.round(values)).all())
    counts_on = are_whole and bool((np.abs(np.diff(values)) == 1).all()) and len(values) < NANOMETRES[0]
    if are_whole and (counts_on or _within(values, YEARS) or not _within(values, NANOMETRES)):
        return Bands()
    if not (_within(values, NANOMETRES) or _within(values, MICROMETRES)):
        return Bands()
    bands = to_nanometres(values, None)
    notice = note("The wavelengths are taken from the last brackets in the names of the bands.")
    return Bands(bands.wavelengths_nm, None, (notice, *bands.notices), bands.stated)


def _of_centre(name: str) -> str:
    """Without a width, and with the middle in place of a range."""

    def middle(found: re.Match[str]) -> str:
        low, high = float(found[1]), float(found[2])
        return f"{(low + high) / 2:g}" if low < high < 1.5 * low else found[0]

    return _RANGE.sub(middle, _WIDTH.sub("", name))


def _within(values: np.ndarray, limits: tuple[float, float]) -> bool:
    return bool(limits[0] <= values.min() and values.max() <= limits[1])
