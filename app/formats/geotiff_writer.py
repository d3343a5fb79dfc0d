"""Writes tiled, compressed GeoTIFF."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from app.model.georeference import Georeference
from app.model.result import Planes

BLOCK = 256


def write_geotiff(path: Path, planes: Planes, georeference: Georeference | None) -> Iterator[None]:
    """Writes `path`, pausing between blocks so that the caller can give up."""
    import rasterio
    from rasterio.windows import Window

    count, rows, cols = planes.data.shape
    profile = {"width": cols, "height": rows, "count": count, "dtype": "float32", "nodata": np.nan}
    if georeference is not None:
        profile |= {
            "transform": rasterio.Affine.from_gdal(*georeference.transform),
            "crs": georeference.system,
        }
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
        for start in range(0, rows, BLOCK):
            block = planes.data[:, start : start + BLOCK]
            raster.write(block, window=Window(0, start, cols, block.shape[1]))
            yield
