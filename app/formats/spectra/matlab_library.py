"""Libraries of spectra in MATLAB files."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.hdf import is_hdf, opened_hdf, text_of
from app.formats.cubes.matlab import holds_a_cube, is_matlab, read_variables, wavelengths_among
from app.formats.evidence import Evidence
from app.formats.spectra.gathering import known
from app.formats.wavelength_units import mostly_monotonic, to_nanometres
from app.model.classes import is_class_like
from app.model.notice import note
from app.model.scene import Source
from app.model.spectra import Spectra

LARGEST_LIBRARY = 100 * 2**20
_OF_SPECTRA = re.compile(r"^(m|e|m0)$|lib|spec|endm|refl", re.IGNORECASE)


def is_matlab_library(evidence: Evidence) -> bool:
    """One with no cube, and with names or wavelengths that fit a matrix."""
    if not is_matlab(evidence) or evidence.path.stat().st_size > LARGEST_LIBRARY:
        return False
    with suppress(InputError):
        return not holds_a_cube(evidence.path) and bool(read_matlab_library(evidence.path, None))
    return False


def read_matlab_library(path: Path, wanted: str | None) -> Spectra:
    variables, lists = read_variables(path)[0], _lists_of_names(path)
    for key, codes in variables.items():
        if (
            codes.dtype.kind in "iu"
            and codes.ndim == 2
            and codes.size > 8
            and np.isin(codes, [0, 9, 10, 13, *range(32, 256)]).all()
            and "nam" in key.lower()
        ):
            lists[key] = [bytes(row.astype("u1")).decode("latin-1").strip("\0 \t\r\n") for row in codes]
    lists = dict(
        sorted(lists.items(), key=lambda each: (not re.search("(?i)name|cood", each[0]), is_class_like(each[0])))
    )
    vectors = {key: each.ravel() for key, each in variables.items() if 2 < each.size == max(each.shape, default=0)}
    found = []
    for key, matrix in variables.items():
        is_candidate = key not in vectors or (_OF_SPECTRA.search(key) and not re.search("(?i)wav|wvl", key))
        for values in (
            (matrix.T, matrix)
            if is_candidate and key not in lists and matrix.ndim == 2 and wanted in (None, key)
            else ()
        ):
            names = next((each for each in lists.values() if len(each) == len(values)), None)
            bands = wavelengths_among(
                {name: each for name, each in vectors.items() if len(each) == values.shape[1] and name != key}
            )
            if (
                not names
                and bands.wavelengths_nm is None
                and wavelengths_among({"": values[0]}).wavelengths_nm is not None
            ):
                names = next((["wavelength", *each] for each in lists.values() if len(each) == len(values) - 1), None)
            if values.shape[1] > 2 and (names or bands.wavelengths_nm is not None):
                rank = (
                    bands.wavelengths_nm is not None,
                    names is not None,
                    bool(_OF_SPECTRA.search(key)),
                    -values.size,
                )
                found.append((rank, key, values.astype(np.float64), names, bands))
    if not found:
        raise InputError(
            f"{path.name} holds no library: "
            f"no matrix {f'{wanted} ' * bool(wanted)}has names or wavelengths that fit it."
        )
    _, key, values, names, bands = max(found, key=lambda each: each[0])
    names, first = names or [""] * len(values), 0
    if bands.wavelengths_nm is None and (first := _leading_columns(values, names)):
        bands = to_nanometres(
            values[0], names[0], values[1] if first > 1 and re.search("(?i)res|fwhm|width", names[1]) else None
        )
    if first == len(values):
        raise InputError(f"{path.name} has wavelengths, and no spectra.")
    others = {each[1] for each in found} - {key}
    return Spectra(
        tuple(name or f"Spectrum {at}" for at, name in enumerate(names[first:], 1)),
        known(values[first:]),
        bands.wavelengths_nm,
        Source(str(path), files=(path,)),
        (*bands.notices, *[note(f"The spectra are those of '{key}'.")] * bool(others)),
        bands.fwhm_nm,
        attributes={
            key: tuple(each) for key, each in lists.items() if len(each) == len(names) - first and each != names[first:]
        },
    )


def _leading_columns(values: Floats, names: list[str]) -> int:
    """How many hold the wavelengths, widths and channel numbers, as in the USGS library."""
    if len(values) > 3 and mostly_monotonic(values[0]) and np.mean(values[2] == np.arange(values.shape[1]) + 1) > 0.5:
        return 3
    if not re.search("(?i)wave|lambda", names[0]):
        return 0
    return next(
        (at for at, name in enumerate(names) if not re.search("(?i)wave|lambda|resol|fwhm|width|channel", name)),
        len(names),
    )


def _lists_of_names(path: Path) -> dict[str, list[str]]:
    """Cells of text, and matrices of characters."""
    if is_hdf(path):
        with opened_hdf(path) as file:
            return {key: names for key, item in file.items() if (names := _names_in_hdf(file, item))}
    from scipy.io import loadmat

    lists = {}
    for key, value in loadmat(path).items():
        items = (
            [np.ravel(each) for each in np.ravel(value)]
            if isinstance(value, np.ndarray) and value.dtype.kind in "OU"
            else []
        )
        if items and all(each.dtype.kind == "U" for each in items):
            lists[key] = [" ".join(each).strip() for each in items]
    return lists


def _names_in_hdf(file: Any, item: Any) -> list[str]:
    kind = text_of(item.attrs.get("MATLAB_class", ""))
    if kind == "char":
        return ["".join(map(chr, row)).strip("\0 ") for row in np.atleast_2d(item[()]).T]
    return (
        [name for each in np.ravel(item[()]) for name in _names_in_hdf(file, file[each])[:1]] if kind == "cell" else []
    )
