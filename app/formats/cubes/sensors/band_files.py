"""What the products that keep each band in a file of its own have in common."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice, SeveralCubesError
from app.formats.cubes.geotiff_and_gdal import KEPT_UNPACKED_FROM, read_with_gdal
from app.formats.cubes.stacking import share_grid, stacked
from app.model.ids_and_names import first_few
from app.model.notice import doubt
from app.model.overrides import Quantity
from app.model.scene import ALL, Scaling, Scene, Source
from app.model.unpacking_cube import UnpackingCube

JPEG_2000_BLOCK = (1024, 1024, 1)
"""The tiles of Sentinel-2's largest bands."""
_PRODUCT_BAND = re.compile(
    r"(L[COETM]0\d_L[12]\w+|L[COETM]\d{14}[A-Z]{3}\d\d)_((SR_)?B|(sr|toa)_band)[1-7]\.tiff?"
    r"|L\d{7,8}_\d{11}_B[1-7]0\.tiff?"
    r"|T\d\d[A-Z]{3}_\w+_B(\d\d|8A)(_\d\dm)?\.jp2|HLS\.[LS]30\..+\.B(0[1-8]|8A)\.tiff?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class BandFile:
    """One band of a product. Its value is the stored count × `gain` + `offset`."""

    name: str
    path: Path
    centre_nm: float
    width_nm: float
    gain: float = 1.0
    offset: float = 0.0

    @classmethod
    def between(cls, name: str, path: Path, edges_nm: Sequence[float], gain: float, offset: float) -> "BandFile":
        """Describe a band by its nominal edges."""
        return cls(name, path, (edges_nm[0] + edges_nm[1]) / 2, edges_nm[1] - edges_nm[0], gain, offset)


@dataclass(frozen=True)
class Family:
    """The products of one sensor: how a folder is searched for them, and how one is read."""

    products_in: Callable[[Path], Mapping[str, Path]]
    """Gives a file that opens each, by the product's name."""
    read: Callable[[Path, Choice], Scene]


def read_product_in(folder: Path, choice: Choice, families: Sequence[Family]) -> Scene:
    """Open a folder's only product, or the one that `choice` names."""
    found = {name: (family, file) for family in families for name, file in family.products_in(folder).items()}
    wanted = choice.variable
    if wanted in found:
        found, wanted = {wanted: found[wanted]}, None
    if len(found) > 1:
        raise SeveralCubesError(folder.name, sorted(found))
    ((family, file),) = found.values()
    scene = family.read(file, Choice(wanted))
    return replace(scene, source=replace(scene.source, location=str(folder), variable=choice.variable))


def scene_of_bands(
    name: str,
    source: Source,
    bands: Sequence[BandFile],
    scaled_by: str,
    *,
    quantity: Quantity = "reflectance",
    fill: float = 0,
    grid_of: BandFile | None = None,
) -> Scene:
    """Stack a product's bands. Their own gains replace any that the files carry, so that only one is applied.

    They must share a grid, unless they are to be brought to the pixel size of the band `grid_of`.
    """
    parts = [read_with_gdal(band.path) for band in bands]
    if bands[0].path.suffix.lower() == ".jp2" and sum(part.nbytes for part in parts) > KEPT_UNPACKED_FROM:
        # JPEG 2000 is slow to unpack, and GDAL would do so at every pass over the scene.
        parts = [replace(part, cube=UnpackingCube.of(part.cube, JPEG_2000_BLOCK) or part.cube) for part in parts]
    grid = parts[bands.index(grid_of) if grid_of else 0]
    if not grid_of and (odd := next((part for part in parts if not share_grid(part, grid)), None)):
        raise InputError(f"{odd.name} is not of the same size and place as {grid.name}.")
    centres, widths, gain, offset = np.array(
        [[each.centre_nm, each.width_nm, each.gain, each.offset] for each in bands]
    ).T
    if not (np.isfinite([centres, widths, gain, offset]).all() and gain.all()):
        raise InputError(f"The metadata of {name} has a scale or a wavelength that is not a usable number.")
    are_counts = _are_counts(parts)
    unscaled = doubt(f"Its bands hold fractions where the product has whole counts, so {scaled_by} is not applied.")
    return Scene(
        name,
        stacked(parts, grid, fill),
        replace(source, files=(*source.files, *(band.path for band in bands))),
        centres,
        widths,
        band_names=tuple(band.name for band in bands),
        no_data=fill,
        zero_is_fill_in_any_band=are_counts,
        scaling=Scaling(gain, offset, scaled_by) if are_counts and scaled_by else None,
        notices=(unscaled,) if scaled_by and not are_counts else (),
        georeference=grid.georeference,
        quantity=quantity,
    )


def _are_counts(parts: Sequence[Scene]) -> bool:
    """Tell whether bands are as the product has them, or were already scaled by someone."""
    floats = [part for part in parts if part.cube.dtype.kind == "f"]
    scaled = next((part for part in floats if not _are_whole(part)), None)
    if scaled and len(floats) < len(parts):
        raise InputError(f"{scaled.name} holds fractions, and other bands of its product hold whole counts.")
    return scaled is None


def _are_whole(band: Scene) -> bool:
    some = band.cube.read(slice(None, None, max(band.rows // 16, 1)), ALL, np.array([0]))
    with np.errstate(invalid="ignore"):
        return not np.nan_to_num(some - np.round(some)).any()


def chosen(bands: Sequence[BandFile], wanted: str | None, product: str) -> Sequence[BandFile]:
    """Pick the bands that `wanted` lists, such as `B4` or `B2,B3,B04`, or else keep them all."""
    by_name = {plain_band_name(band.name): band for band in bands}
    names = list(dict.fromkeys(map(plain_band_name, wanted.split(",")))) if wanted else []
    if not set(names) <= by_name.keys():
        raise InputError(f"{product} has no band '{wanted}'. It has {first_few(list(by_name), 13)}.")
    return [by_name[name] for name in names] or bands


def plain_band_name(name: str) -> str:
    """Give `B4` for `b04` and `Band 4` alike."""
    return re.sub(r"^B(?:AND ?)?0*", "B", name.strip().upper())


def with_missing_noticed(scene: Scene, expected: Sequence[str]) -> Scene:
    """Name the bands that a product should have and lacks."""
    missing = [name for name in expected if name not in (scene.band_names or ())]
    return (
        scene.with_notice(doubt(f"The files of these bands are missing: {', '.join(missing)}.")) if missing else scene
    )


def with_counts_noticed(scene: Scene) -> Scene:
    """Doubt a product's bands that were opened as plain images, without the scale that the product gives."""
    if scene.scaling or scene.quantity or scene.cube.dtype.kind == "f":
        return scene
    if not any(_PRODUCT_BAND.fullmatch(file.name) for file in scene.source.files):
        return scene
    what = (
        "This is one band of a product, without its" if scene.bands == 1 else "This is a product's bands, without their"
    )
    return scene.with_notice(doubt(f"{what} metadata: it holds counts, not reflectance. Set a scale and offset."))
