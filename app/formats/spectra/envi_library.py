"""ENVI spectral libraries."""

from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.envi.data_file import map_values
from app.formats.cubes.envi.header import EXACT, EnviHeader
from app.formats.cubes.envi.reader import is_library, read_bands, read_scaling
from app.formats.cubes.envi.writer import braced, layout_entries, named, write_header
from app.formats.spectra.attribute_tables import with_table_beside
from app.formats.spectra.gathering import known
from app.model.scene import Source
from app.model.spectra import Spectra

BY_BAND_OR_NAME = {
    "spectra names", "description", "band names", "wavelength", "fwhm", "bbl", "z plot titles", "z plot range",
    "data gain values", "data offset values", "map info", "default bands",
}  # fmt: skip
"""Any other list with an entry for each spectrum is an attribute of theirs."""


def read_library(header: EnviHeader, data: Path, source: Source) -> Spectra:
    if not is_library(header) or header.whole("bands") != 1:
        raise InputError(f"{header.name} describes an image, not a spectral library.")
    stored = map_values(header, data)[:, :, 0]
    count, length = stored.shape
    with np.errstate(all="ignore"):
        values: Floats = stored.astype(np.float64)
        ignored = header.number("data ignore value")
        if ignored is not None:
            values[stored == (stored.dtype.type(ignored) if stored.dtype.kind == "f" else ignored)] = np.nan
    values = known(values)
    if scaling := read_scaling(header, length):
        values = values * scaling.gain + scaling.offset
    if (good := header.numbers("bbl", length)) is not None and good.any():
        values[:, good == 0] = np.nan
    bands = read_bands(header, length)
    names = header.names("spectra names", count) or tuple(f"Spectrum {number + 1}" for number in range(count))
    lists = {
        key: header.names(key) or () for key in header.values if key.removeprefix(f"{EXACT} ") not in BY_BAND_OR_NAME
    }
    attributes = {key: each for key, each in lists.items() if len(each) == count > 1}
    notices = (*header.notices, *bands.notices)
    spectra = Spectra(names, values, bands.wavelengths_nm, source, notices, bands.fwhm_nm, attributes=attributes)
    return with_table_beside(spectra, data)


def write_library(
    path: Path, names: tuple[str, ...], values: Floats, wavelengths_nm: Floats | None, fwhm_nm: Floats | None = None
) -> None:
    """Writes `path`, and its header. Unused bands hold NaN."""
    entries = layout_entries(len(names), values.shape[1], 1, "ENVI Spectral Library", 5) | named("spectra names", names)
    if wavelengths_nm is not None:
        entries |= {"wavelength units": "Nanometers", "wavelength": braced(wavelengths_nm.tolist())}
    if fwhm_nm is not None:
        entries["fwhm"] = braced(fwhm_nm.tolist())
    entries["bbl"] = braced(np.isfinite(values).any(axis=0).astype(int).tolist())
    write_header(path.with_suffix(".hdr"), entries)
    path.write_bytes(values.astype("<f8").tobytes())
