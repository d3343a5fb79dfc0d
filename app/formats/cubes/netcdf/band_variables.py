"""Makes one cube of a netCDF file's like variables, where it has one for each band, as ACOLITE and GDAL write."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.netcdf.variables import Variable, View
from app.formats.wavelength_units import to_nanometres
from app.model.band_identities import (
    VISIBLE,
    alike_but_for_numbers,
    colour_in,
    place_in_spectrum,
    sets_of_bands,
)

STAGES = (
    r"rhos|surf|sur_|boa|(^|_)sr(_|$)", r"rho_?w|rrs|^rw", r"^(?!.*toa).*refl", r"rhorc", r"rho_?t|toa|rad|^lt",
)  # fmt: skip
"""Words in variables' names, from the most corrected to the least."""
PLAIN_STAGE, FEWEST_UNNAMED = 2, 3
"""Names such as B4 or nir say nothing of that, and rank with reflectance."""
PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")
CENTRES = ("wavelength", "wave_nm", "radiation_wavelength", "central_wavelength", "center_wavelength")
WIDTHS = ("fwhm", "bandwidth")
BAND, MIXED = "stacked_bands", "bands"


def families_in(images: Sequence[Variable]) -> dict[str, list[Variable]]:
    """Find the sets of images on one grid that may be bands, by titles such as `rhos_*`. The likeliest come first."""
    grids: dict[object, list[Variable]] = {}
    for each in images:
        grids.setdefault((each.group, each.dimensions, each.data.shape), []).append(each)
    found = []
    for own in grids.values():
        names = [each.name for each in own]
        forms = {tuple(places): form for form, places in alike_but_for_numbers(names).items()}
        sets = [
            it
            for it in forms
            if len(it) >= FEWEST_UNNAMED or wavelengths_in([names[at] for at in it]).stated is not None
        ]
        sets += map(tuple, sets_of_bands(names))
        visible = tuple(at for at, name in enumerate(names) if name.lower() in VISIBLE)
        sets = sets or [visible] * (len(visible) == len(VISIBLE))
        for places in (each for each in dict.fromkeys(sets) if len(each) > 1):
            family = sorted(
                (own[at] for at in places), key=lambda it: (_stated(it, CENTRES) or 0, place_in_spectrum(it.name))
            )
            found.append((f"{own[0].group}/{forms.get(places, MIXED)}".removeprefix("/"), family))
    families: dict[str, list[Variable]] = {}
    for title, family in sorted(found, key=lambda pair: rank_of(pair[1])):
        # Like names on another grid are listed one by one.
        families[",".join(each.path for each in family) if title in families else title] = family
    return families


def rank_of(family: list[Variable]) -> tuple[int, int]:
    """Order families by how corrected they are, and then by their size. Those of unknown quantities come last."""
    name = family[0].name.lower()
    is_plain = colour_in(name) or re.match(r"(b|band)[ _]?\d", name)
    stages = (at for at, words in enumerate(STAGES) if re.search(words, name))
    return next(stages, PLAIN_STAGE if is_plain else len(STAGES)), -len(family)


def stacked(family: list[Variable]) -> Variable:
    """Make one variable of a family, with the bands first. It has the wavelengths that they state, as attributes."""
    first = family[0]
    is_packed_alike = len({(each.data.dtype, each.packing, each.text("_Unsigned")) for each in family}) == 1
    dropped = (*CENTRES, *WIDTHS, *(() if is_packed_alike else (*PACKING, "valid_range", "valid_min", "valid_max")))
    attributes = {key: value for key, value in first.attributes.items() if key not in dropped}
    centres, widths = (np.array([_stated(each, keys) for each in family], float) for keys in (CENTRES, WIDTHS))
    bands = to_nanometres(centres, first.text("wavelength_units", "wavelength_unit") or None, widths)
    bands = wavelengths_in([each.name for each in family]) if bands.wavelengths_nm is None else bands
    attributes = {key: value for key, value in attributes.items() if not key.startswith("wave")}
    if bands.wavelengths_nm is not None:
        attributes |= {"wavelength": bands.wavelengths_nm, "wavelength_units": "nm"}
        attributes |= {} if bands.fwhm_nm is None else {"fwhm": bands.fwhm_nm}
    return Variable(first.path, (BAND, *first.dimensions), attributes, _Stack(family, is_packed_alike=is_packed_alike))


def _stated(variable: Variable, keys: Sequence[str]) -> float | None:
    return next((float(found[0]) for key in keys if (found := variable.listed(key, 1)) is not None), None)


class _Stack(View):
    """Several datasets along a new first axis. Those that are packed in different ways are given unpacked."""

    def __init__(self, family: list[Variable], *, is_packed_alike: bool) -> None:
        self.family, self.is_packed_alike = family, is_packed_alike
        self.shape = (len(family), *family[0].data.shape)
        self.dtype = family[0].data.dtype.newbyteorder("=") if is_packed_alike else np.dtype(np.float32)

    def __getitem__(self, window: tuple[Any, ...]) -> Any:
        planes = ((each, each.data[window[1:]]) for each in self.family[window[0]])
        return np.array([it if self.is_packed_alike else each.decoded(it).values for each, it in planes], self.dtype)
