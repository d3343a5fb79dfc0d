"""Writes tiled, compressed GeoTIFF."""

import errno
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from app.model.colours import rgb
from app.model.georeference import ControlPoints, Placement
from app.model.result import Planes

BLOCK = 256


def write_geotiff(path: Path, planes: Planes, placed: Placement) -> Iterator[None]:
    """Writes `path`, pausing between blocks so that the caller can give up."""
    import rasterio
    from rasterio.control import GroundControlPoint
    from rasterio.windows import Window

    count, rows, cols = planes.data.shape
    profile: dict[str, Any] = {"width": cols, "height": rows, "count": count, "dtype": planes.data.dtype.name}
    profile["nodata"] = 0 if planes.classes else np.nan
    if isinstance(placed, ControlPoints):
        points = [
            GroundControlPoint(row, col, x, y, id=str(at)) for at, (col, row, x, y) in enumerate(placed.points, 1)
        ]
        profile |= {"gcps": points, "crs": placed.system or rasterio.CRS()}
    elif placed is not None:
        profile |= {"transform": rasterio.Affine.from_gdal(*placed.transform), "crs": placed.system}
    layout = {
        "tiled": True,
        "blockxsize": BLOCK,
        "blockysize": BLOCK,
        "interleave": "band",
        "bigtiff": "if_safer",
    }
    with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
        raster = rasterio.open(path, "w", driver="GTiff", compress="deflate", zlevel=1, **layout, **profile)
    with raster:
        raster.descriptions = planes.names
        raster.update_tags(TIFFTAG_IMAGEDESCRIPTION=planes.title)
        for band, centre in enumerate(planes.wavelengths_nm or (), start=1):
            raster.update_tags(band, wavelength=centre, wavelength_units="Nanometers")
            raster.update_tags(band, ns="IMAGERY", CENTRAL_WAVELENGTH_UM=centre / 1000)
        for band, width in enumerate(planes.fwhm_nm or (), start=1):
            raster.update_tags(band, fwhm=width)
        for band in range(count) if planes.bad_bands else ():
            raster.update_tags(band + 1, bbl=int(band not in planes.bad_bands))
        if planes.classes:
            _label_classes(raster, planes.classes, path)
        for start in range(0, rows, BLOCK):
            block = planes.data[:, start : start + BLOCK]
            raster.write(block, window=Window(0, start, cols, block.shape[1]))
            yield
    # GDAL writes its last blocks on closing, and only logs a failure then. Reading them back raises.
    with warnings.catch_warnings(action="ignore"), rasterio.open(path) as written:
        last = Window(0, (rows - 1) // BLOCK * BLOCK, cols, (rows - 1) % BLOCK + 1)
        if not np.array_equal(written.read(window=last), planes.data[:, last.row_off :], equal_nan=True):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _label_classes(raster: Any, classes: tuple[tuple[str, str], ...], path: Path) -> None:
    """TIFF has a place for the colours. A GIS looks for the names in GDAL's sidecar, so they go there too."""
    numbered = dict(enumerate(classes, start=1))
    raster.write_colormap(1, {0: (0, 0, 0, 0)} | {number: (*rgb(each[1]), 255) for number, each in numbered.items()})
    raster.update_tags(1, **{f"CLASS_{number}": name for number, (name, _) in numbered.items()})
    sidecar = ElementTree.Element("PAMDataset")
    names = ElementTree.SubElement(ElementTree.SubElement(sidecar, "PAMRasterBand", band="1"), "CategoryNames")
    for name, _ in (("Unclassified", ""), *classes):
        ElementTree.SubElement(names, "Category").text = name
    ElementTree.ElementTree(sidecar).write(f"{path}.aux.xml", encoding="utf-8")
