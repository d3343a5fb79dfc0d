"""Products that keep each band in a file of its own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.model.cube import StackedCube
from app.model.notice import doubt
from app.model.scene import ALL, Scaling, Scene, Source

_LONE_BAND = re.compile(r"L[COET]0\d_L2\w+_SR_B\d\.tiff?|T\d\d[A-Z]{3}_\w+_B(\d\d|8A)(_\d\dm)?\.jp2", re.IGNORECASE)


@dataclass(frozen=True)
class BandFile:
    name: str
    path: Path
    centre_nm: float
    width_nm: float
    gain: float
    offset: float


def scene_of_bands(name: str, source: Source, bands: Sequence[BandFile], scaled_by: str) -> Scene:
    """As reflectance, by wavelength, with 0 as fill."""
    bands = sorted(bands, key=lambda band: band.centre_nm)
    parts = [read_with_gdal(band.path) for band in bands]
    for band, part in zip(bands, parts, strict=True):
        if part.cube.shape != (*parts[0].cube.shape[:2], 1) or part.cube.dtype != parts[0].cube.dtype:
            raise InputError(f"{band.path.name} is not of the same size and type as {bands[0].path.name}.")
    centres, widths, gain, offset = np.array(
        [[each.centre_nm, each.width_nm, each.gain, each.offset] for each in bands]
    ).T
    if not (np.isfinite([centres, widths, gain, offset]).all() and gain.all()):
        raise InputError(f"The metadata of {name} has a scale or a wavelength that is not a usable number.")
    are_counts = parts[0].cube.dtype.kind != "f" or _are_whole(parts[0])
    unscaled = doubt(f"Its bands hold fractions where the product has whole counts, so {scaled_by} is not applied.")
    return Scene(
        name,
        StackedCube(tuple(part.cube for part in parts), np.arange(len(parts))),
        replace(source, files=(*source.files, *(band.path for band in bands))),
        centres,
        widths,
        band_names=tuple(band.name for band in bands),
        no_data=0,
        zero_is_fill_in_any_band=are_counts,
        scaling=Scaling(gain, offset, scaled_by) if are_counts else None,
        notices=() if are_counts else (unscaled,),
        georeference=parts[0].georeference,
        quantity="reflectance",
    )


def _are_whole(band: Scene) -> bool:
    some = band.cube.read(slice(None, None, max(band.rows // 16, 1)), ALL, np.array([0]))
    return not np.nan_to_num(some - np.round(some)).any()


def with_lone_band_noticed(scene: Scene) -> Scene:
    """Without the rest of its product, it opens as any other image does."""
    if scene.scaling or scene.cube.dtype.kind == "f" or not _LONE_BAND.fullmatch(Path(scene.source.location).name):
        return scene
    text = (
        "This is one band of a product, without its metadata: it holds counts, not reflectance. Set a scale and offset."
    )
    return scene.with_notice(doubt(text))


def one_of(bands: Sequence[BandFile], wanted: str, product: str) -> list[BandFile]:
    """`B04` is `B4`."""
    found = [band for band in bands if band.name.replace("B0", "B") == wanted.upper().replace("B0", "B")]
    if not found:
        raise InputError(f"{product} has no band '{wanted}'. It has {', '.join(band.name for band in bands)}.")
    return found
