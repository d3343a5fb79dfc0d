"""NEON AOP reflectance, of any site."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.preparation.poor_bands import WATER_VAPOUR_NM
from app.formats.cubes.envi.header import EnviHeader
from app.formats.cubes.envi.map_info import read_georeference
from app.formats.cubes.hdf import HdfCube, bad_where, numbers_of, optional_number, optional_numbers, text_of
from app.formats.wavelength_units import to_nanometres
from app.model.notice import note
from app.model.scene import Scaling, Scene, Source


def is_neon(file: Any) -> str:
    """Its site, or empty."""
    return next((name for name in file if f"{name}/Reflectance/Reflectance_Data" in file), "")


def read_neon(file: Any, path: Path) -> Scene:
    group = file[f"{is_neon(file)}/Reflectance"]
    data, spectral, system = (
        group["Reflectance_Data"],
        group["Metadata/Spectral_Data"],
        group.get("Metadata/Coordinate_System", {}),
    )
    cube = HdfCube(data)
    count = cube.shape[2]
    centres = numbers_of(spectral["Wavelength"], count)
    bands = to_nanometres(centres, "nm", optional_numbers(spectral, "FWHM", count))
    absorbed = np.zeros(count, bool)
    for number, usual in enumerate(WATER_VAPOUR_NM, start=1):
        low, high = numbers_of(group.attrs.get(f"Band_Window_{number}_Nanometers", usual), 2)
        absorbed |= (centres >= low) & (centres <= high)
    header = EnviHeader(path.name, {"map info": text_of(system["Map_Info"])} if "Map_Info" in system else {})
    placed = read_georeference(header)
    if placed and "EPSG Code" in system:
        placed = replace(placed, crs=f"EPSG:{int(float(text_of(system['EPSG Code'])))}")
    factor = optional_number(data.attrs, "Scale_Factor") or 1
    scaling = Scaling(np.full(count, 1 / factor), np.zeros(count), f"the scale factor of {factor:g}")
    return Scene(
        path.name,
        cube,
        Source(str(path), files=(path,)),
        wavelengths_nm=bands.wavelengths_nm,
        fwhm_nm=bands.fwhm_nm,
        bad_bands=bad_where(~absorbed),
        no_data=optional_number(data.attrs, "Data_Ignore_Value"),
        scaling=scaling,
        georeference=placed,
        quantity="reflectance",
        notices=(note(f"Values are scaled by {scaling.description}."), *bands.notices),
    )
