"""Reads ENVI images."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.envi.data_file import could_be_data, data_beside, header_beside, map_values
from app.formats.cubes.envi.header import EnviHeader, read_header
from app.formats.cubes.envi.map_info import read_control_points, read_georeference
from app.formats.evidence import Evidence
from app.formats.wavelength_units import Bands, to_nanometres
from app.model.cube import ArrayCube, Cube
from app.model.notice import note
from app.model.scene import Scaling, Scene, Source


def is_envi(evidence: Evidence) -> bool:
    """Any other `.hdr` is claimed too, so that the parser says what it lacks."""
    return (evidence.suffix == ".hdr" and evidence.path.is_file()) or bool(
        could_be_data(evidence) and header_beside(evidence.path)
    )


def locate_envi(path: Path) -> tuple[EnviHeader, Path, Source] | None:
    """The header, the data file and their source, given either file. None if there is no header."""
    header_path = path if path.suffix.lower() == ".hdr" else header_beside(path)
    if header_path is None:
        return None
    header = read_header(header_path)
    data = data_beside(path) if header_path == path else path
    return header, data, Source(str(path), files=(header_path, data))


def is_library(header: EnviHeader) -> bool:
    return "spectral library" in (header.text("file type") or "").lower() or "spectra names" in header.values


def read_envi(header: EnviHeader, data: Path, source: Source) -> Scene:
    if "tif" in (header.text("file type") or "").lower() and Evidence(data).is_tiff:
        raise InputError(f"{data.name} is a TIFF, and cannot be read as raw data.")
    cube, placed = ArrayCube(map_values(header, data)), read_georeference(header)
    points = None if placed else read_control_points(header)
    return replace(described_by(header, cube, source), georeference=placed, control_points=points)


def described_by(header: EnviHeader, cube: Cube, source: Source) -> Scene:
    """With all that the header says of its values and bands."""
    count = cube.shape[2]
    names, bands = header.names("band names", count), read_bands(header, count)
    if bands.wavelengths_nm is None and (named := wavelengths_in(names)).wavelengths_nm is not None:
        bands = named
    good = header.numbers("bbl", count)
    return Scene(
        Path(source.location).name,
        cube,
        source,
        wavelengths_nm=bands.wavelengths_nm,
        stated_wavelengths=bands.stated,
        fwhm_nm=bands.fwhm_nm,
        band_names=names,
        bad_bands=frozenset() if good is None else frozenset(np.flatnonzero(good == 0).tolist()),
        no_data=header.number("data ignore value"),
        scaling=read_scaling(header, count),
        stated_date=header.text("acquisition time") or header.text("acquisition date") or "",
        display_bands=_display_bands(header, count),
        notices=(*header.notices, *bands.notices),
    )


def read_bands(header: EnviHeader, count: int) -> Bands:
    wavelengths, fwhm = header.numbers("wavelength", count), header.numbers("fwhm", count)
    return to_nanometres(wavelengths, header.text("wavelength units"), fwhm)


def read_scaling(header: EnviHeader, count: int) -> Scaling | None:
    """The first scaling that the header gives. Any other is named in a notice, and never stacked on it."""
    scalings = []
    for prefix in ("data reflectance", "data"):
        gain = header.numbers(f"{prefix} gain values", count, essential=True)
        offset = header.numbers(f"{prefix} offset values", count, essential=True)
        gain, offset = np.ones(count) if gain is None else gain, np.zeros(count) if offset is None else offset
        scaling = Scaling(gain, offset, f"the {prefix} gain and offset values")
        if gain.any() and scaling.changes_values:
            scalings.append(scaling)
    factor = header.number("reflectance scale factor")
    if factor is not None and 0 < factor < np.inf and factor != 1:
        description = f"the reflectance scale factor of {factor:g}"
        scalings.append(Scaling(np.full(count, 1 / factor), np.zeros(count), description))
    if not scalings:
        return None
    ignored = "".join(f" The header also gives {other.description}, not applied." for other in scalings[1:])
    header.notices.append(note(f"Values are scaled by {scalings[0].description}.{ignored}"))
    return scalings[0]


def _display_bands(header: EnviHeader, count: int) -> tuple[int, ...] | None:
    numbers = header.numbers("default bands")
    if numbers is None or len(numbers) not in (1, 3) or not ((numbers >= 1) & (numbers <= count)).all():
        return None
    return tuple(int(number) - 1 for number in numbers)
