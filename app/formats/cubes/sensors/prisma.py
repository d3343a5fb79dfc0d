"""PRISMA L1 and L2: two detectors, stored with falling wavelengths."""

from pathlib import Path
from typing import Any

import numpy as np

from app.formats.cubes.hdf import HdfCube, numbers_of
from app.formats.cubes.sensors.quality import CodedDefects, with_masks_from
from app.model.cube import ArrayCube, StackedCube
from app.model.georeference import Georeference
from app.model.notice import note
from app.model.preparation import ProductMasks
from app.model.scene import Scaling, Scene, Source

PIXEL_METRES = 30
FULL_SCALE = 65535
HARMLESS_CODES = {"L2": (0, 2), "SAT": (0, 3)}
"""By error matrix. At Level 2, code 2 is negative after the atmospheric correction, as water is; 1 is invalid and 3
saturated. At Level 1, code 3 is only of lower confidence; 1 is defective, 2 saturated and 4 not a number."""


def is_prisma(file: Any) -> str:
    """Its level, or empty."""
    return next(
        (name for name in file.get("HDFEOS/SWATHS", {}) if name.startswith("PRS_") and name.endswith("_HCO")), ""
    )


def read_prisma(file: Any, path: Path) -> Scene:
    swaths, level = file["HDFEOS/SWATHS"], is_prisma(file)
    cubes, columns = [], []
    for detector in ("Vnir", "Swir"):
        cubes.append(HdfCube(swaths[f"{level}/Data Fields/{detector.upper()}_Cube"], (0, 2, 1)))
        count = cubes[-1].shape[2]
        lists = [numbers_of(file.attrs[f"List_{name}_{detector}"], count) for name in ("Cw", "Fwhm")]
        columns.append([*lists, *(np.full(count, each) for each in _gain_and_offset(file, detector, level))])
    centres, widths, gain, offset = np.concatenate(columns, axis=1)
    order = np.argsort(centres, kind="stable")[np.sum(centres <= 0) :]
    cube = StackedCube(tuple(cubes), order)
    scene = Scene(
        path.name,
        cube,
        Source(str(path), files=(path,)),
        wavelengths_nm=centres[order],
        fwhm_nm=widths[order] if (widths[order] > 0).all() else None,
        no_data=0,
        scaling=Scaling(gain[order], offset[order], "the product's scale for each detector"),
        georeference=_grid(file, *cube.shape[:2]) if "L2D" in level else None,
        notices=(note("PRISMA's two detectors are merged by wavelength, and scaled as the product says."),),
        quantity="radiance" if "_L1_" in level or "L2B" in level else "reflectance",
    )
    return with_masks_from(scene, lambda: _masks(swaths[f"{level}/Data Fields"], cube))


def _masks(fields: Any, cube: StackedCube) -> ProductMasks:
    layers = {"cloud": fields["Cloud_Mask"][()] == 1} if "Cloud_Mask" in fields else {}
    for kind, harmless in HARMLESS_CODES.items():
        names = [f"{detector}_PIXEL_{kind}_ERR_MATRIX" for detector in ("VNIR", "SWIR")]
        if any(name in fields for name in names):
            parts = (
                HdfCube(fields[name], (0, 2, 1))
                if name in fields
                else ArrayCube(np.broadcast_to(np.uint8(0), part.shape))
                for name, part in zip(names, cube.parts, strict=True)
            )
            return ProductMasks(layers, CodedDefects(StackedCube(tuple(parts), cube.order), harmless))
    return ProductMasks(layers)


def _number(file: Any, name: str) -> float:
    return float(numbers_of(file.attrs[name])[0])


def _gain_and_offset(file: Any, detector: str, level: str) -> tuple[float, float]:
    if "_L1_" in level:
        return 1 / _number(file, f"ScaleFactor_{detector}"), -_number(file, f"Offset_{detector}")
    low, high = (_number(file, f"L2Scale{detector}{end}") for end in ("Min", "Max"))
    return (high - low) / FULL_SCALE, low


def _grid(file: Any, rows: int, cols: int) -> Georeference:
    west, north, east, south = (
        _number(file, f"Product_{corner}corner_{axis}") for corner in ("UL", "LR") for axis in ("easting", "northing")
    )
    # Readers disagree on whether the corners are pixel centres or edges; the span between them tells.
    are_centres = round((east - west) / PIXEL_METRES) == cols - 1
    width = PIXEL_METRES if are_centres else (east - west) / cols
    height = PIXEL_METRES if are_centres else (north - south) / rows
    margin = are_centres * PIXEL_METRES / 2
    return Georeference((west - margin, width, 0, north + margin, 0, -height), f"EPSG:{_number(file, 'Epsg_Code'):.0f}")
