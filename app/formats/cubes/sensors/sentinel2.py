"""Sentinel-2 L1C and L2A: a JPEG 2000 file for each band, and an XML file with their scale.

L2A repeats its bands at several resolutions. L1C has each once, at its own, so they are brought onto one grid.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from algorithms.arrays import Mask
from algorithms.errors import InputError
from app.formats.cubes.choices import Choice, SeveralCubesError
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.sensors.band_files import BandFile, Family, chosen, scene_of_bands, with_missing_noticed
from app.formats.cubes.sensors.quality import first_band, with_masks_from
from app.formats.evidence import Evidence
from app.formats.paths import named_like
from app.formats.text_decoding import read_xml
from app.model.notice import doubt, note
from app.model.preparation import ProductMasks
from app.model.scene import ALL, Scene, Source

_METADATA = re.compile(r"MTD_MSI(L1C|L2A)\.xml|S2._OPER_MTD_SAF(L1C)_\w+\.xml", re.IGNORECASE)
_FILE = re.compile(
    r"(?!MSK_)(?:(?P<tile>.+)_)?(?P<layer>B\d\d|B8A|SCL)(?:_(?P<size>\d\dm))?\.(?:jp2|tiff?)", re.IGNORECASE
)
EDGES_NM = {
    "B01": (432, 453), "B02": (459, 525), "B03": (542, 578), "B04": (649, 680), "B05": (697, 712), "B06": (733, 748),
    "B07": (773, 793), "B08": (780, 886), "B8A": (854, 875), "B09": (935, 955), "B10": (1358, 1389),
    "B11": (1568, 1659), "B12": (2115, 2290),
}  # fmt: skip
"""In the order of `band_id`."""
ATMOSPHERIC = ("B09", "B10")
"""They lie where water vapour absorbs, to measure it and cirrus."""
OWN_RESOLUTION = (
    dict.fromkeys(EDGES_NM, "20m")
    | dict.fromkeys(("B02", "B03", "B04", "B08"), "10m")
    | dict.fromkeys(("B01", "B09", "B10"), "60m")
)
USUAL_RESOLUTION, FOLDERS_ABOVE, FIRST_BASELINE_WITH_OFFSET = "20m", 5, 4
SCENE_CLASSES = {"cloud": (8, 9), "cirrus": (10,), "cloud shadow": (3,), "defective pixels": (1,)}
"""Values of L2A's SCL. Its 0 is fill, and its 2 is the shadow of terrain, which is ground."""
CLOUD_MASK, CLOUD_LAYERS = "MSK_CLASSI_B00.jp2", ("cloud", "cirrus")
"""L1C's, at 60 m. Its third band is snow, which is ground."""
SIZE_HINT = "Choose another pixel size with --variable."


@dataclass(frozen=True)
class _Layer:
    """An image of a product. Only L2A's state their `resolution`."""

    path: Path
    tile: str
    name: str
    resolution: str


def metadata_of(evidence: Evidence) -> Path | None:
    """Find the XML file of the product that this is a band, the manifest or the XML of."""
    path, layer = evidence.path, _layer_of(evidence.path)
    if _METADATA.fullmatch(path.name):
        return path
    if not (path.name == "manifest.safe" or (layer and layer.name in EDGES_NM)):
        return None
    found = _metadata_at_or_above(path.parent)
    return next((each for each in found if not layer or _is_l1c(each) != bool(layer.resolution)), None)


def read_sentinel2(path: Path, choice: Choice) -> Scene:
    """Open a product from any file that `metadata_of` knows."""
    metadata, opened = metadata_of(Evidence(path)), _layer_of(path)
    assert metadata is not None
    (layers, wanted), name = _layers_of_one_tile(metadata, opened, choice.variable), metadata.parent.name
    sizes = {each: each.resolution or OWN_RESOLUTION[each.name] for each in layers if each.name in EDGES_NM}
    offered = sorted(set(sizes.values()))
    resolution = (opened and sizes.get(opened)) or (USUAL_RESOLUTION if USUAL_RESOLUTION in offered else offered[0])
    if wanted and re.fullmatch(r"R?\d+ ?m?", wanted, re.IGNORECASE):
        resolution, wanted = re.sub(r"\D", "", wanted) + "m", None
        if resolution not in offered:
            raise InputError(f"{name} has no bands at {resolution}. It has {', '.join(offered)}.")
    root, source = read_xml(metadata), Source(str(path), choice.variable, (metadata,))
    files = {each.name: each.path for each in layers if each.resolution in ("", resolution)}
    bands = chosen(_bands(root, metadata, files), wanted, name)
    others = ", ".join(each for each in offered if each != resolution)
    elsewhere = f" For {others}, open one of their bands." * bool(others)
    if _is_l1c(metadata):
        scene = _top_of_atmosphere(name, source, bands, resolution, elsewhere)
        scene = scene if wanted else with_missing_noticed(scene, [it for it in EDGES_NM if it not in ATMOSPHERIC])
    else:
        scene = _surface(scene_of_bands(name, source, bands, metadata.name), layers, resolution, elsewhere)
    if _lacks_its_offsets(root):
        text = f"{metadata.name} gives no offset, though its processing baseline has one. Values may be 0.1 too high."
        scene = scene.with_notice(doubt(text))
    return replace(scene, stated_date=root.findtext(".//PRODUCT_START_TIME") or "")


def _top_of_atmosphere(name: str, source: Source, bands: Sequence[BandFile], resolution: str, elsewhere: str) -> Scene:
    grid = min(bands, key=lambda band: (OWN_RESOLUTION[band.name] != resolution, OWN_RESOLUTION[band.name]))
    scene = scene_of_bands(name, source, bands, source.files[0].name, grid_of=grid)
    text = "This is Sentinel-2 reflectance at the top of the atmosphere, with haze still in."
    if len({OWN_RESOLUTION[band.name] for band in bands}) > 1:
        size = OWN_RESOLUTION[grid.name]
        text += f" It is on the grid of its {size} bands: finer ones are averaged, and coarser repeated.{elsewhere}"
    if bad := {
        at: band.name for at, band in enumerate(bands) if band.name in ATMOSPHERIC and len(bands) > len(ATMOSPHERIC)
    }:
        text += f" Marked bad, since they measure the air: {', '.join(bad.values())}."
    scene = scene.with_notice(note(text, hint=SIZE_HINT * bool(elsewhere)), bad_bands=frozenset(bad))
    places = (grid.path.parent.parent / "QI_DATA",) * (grid.path.parent.name == "IMG_DATA") + (grid.path.parent,)
    mask = next((each / CLOUD_MASK for each in places if (each / CLOUD_MASK).is_file()), None)
    return with_masks_from(scene, lambda: _clouds(mask, scene), mask) if mask else scene


def _surface(scene: Scene, layers: Sequence[_Layer], resolution: str, elsewhere: str) -> Scene:
    text = f"This is Sentinel-2 surface reflectance at {resolution}: {', '.join(scene.band_names or ())}.{elsewhere}"
    scene, by_size = (
        scene.with_notice(note(text, hint=SIZE_HINT * bool(elsewhere))),
        {each.resolution: each.path for each in layers if each.name == "SCL"},
    )
    # The finest bands have no classes of their own.
    classes = by_size.get(resolution) or (by_size.get("20m") if resolution == "10m" else None)
    return with_masks_from(scene, lambda: _classes(classes, scene), classes) if classes else scene


def _products_in(folder: Path) -> dict[str, Path]:
    inside = (each for product in sorted(folder.glob("*.SAFE")) if product.is_dir() for each in _metadata_in(product))
    return {each.parent.name: each for each in (*_metadata_at_or_above(folder), *inside)}


def _metadata_in(folder: Path) -> list[Path]:
    return [each for each in named_like(folder, "MTD_", "S2") if _METADATA.fullmatch(each.name)]


def _metadata_at_or_above(folder: Path) -> list[Path]:
    """Look in a folder, or from within a product's GRANULE, in the folder that holds that."""
    granules = next((each for each in (folder, *folder.parents)[:FOLDERS_ABOVE] if each.name == "GRANULE"), None)
    return _metadata_in(folder) or (_metadata_in(granules.parent) if granules else [])


def _is_l1c(metadata: Path) -> bool:
    return "L1C" in metadata.name.upper()


def _layer_of(file: Path) -> _Layer | None:
    named = _FILE.fullmatch(file.name)
    return named and _Layer(file, named["tile"] or "", named["layer"].upper(), (named["size"] or "").lower())


def _layers_of_one_tile(metadata: Path, opened: _Layer | None, wanted: str | None) -> tuple[list[_Layer], str | None]:
    """List the images of the tile that is meant, with what is left of `wanted`. Early products hold several tiles."""
    folder, is_l1c = metadata.parent, _is_l1c(metadata)
    files = sorted([*folder.glob("GRANULE/*/IMG_DATA/" + ("*" if is_l1c else "R*m/*")), *folder.iterdir()])
    layers = [each for each in map(_layer_of, files) if each and is_l1c != bool(each.resolution)]
    tiles = sorted({each.tile for each in layers if each.name in EDGES_NM})
    if not tiles:
        raise InputError(f"{metadata.name} describes a Sentinel-2 product, but its band files are not under GRANULE.")
    if len(tiles) == 1:
        return layers, wanted
    if wanted in tiles:
        return [each for each in layers if each.tile == wanted], None
    if opened is None or opened.tile not in tiles:
        raise SeveralCubesError(folder.name, tiles)
    return [each for each in layers if each.tile == opened.tile], wanted


def _bands(root: Element, metadata: Path, files: dict[str, Path]) -> list[BandFile]:
    key = "QUANTIFICATION_VALUE" if _is_l1c(metadata) else "BOA_QUANTIFICATION_VALUE"
    try:
        quantum = float(root.findtext(f".//{key}") or root.findtext(f".//L2A_{key}") or "")
        offsets = {int(each.get("band_id", "")): float(each.text or "") for each in _offsets_in(root)}
        centres = {
            int(each.get("bandId", "")): float(each.findtext(".//CENTRAL") or "")
            for each in root.iter("Spectral_Information")
        }
        return [
            BandFile(
                name,
                files[name],
                centres.get(at, (low + high) / 2),
                high - low,
                1 / quantum,
                (offsets[at] if offsets else 0) / quantum,
            )
            for at, (name, (low, high)) in enumerate(EDGES_NM.items())
            if name in files
        ]
    except (ValueError, KeyError, ZeroDivisionError):
        raise InputError(f"{metadata.name} lacks {key}, or a band's offset or wavelength.") from None


def _offsets_in(root: Element) -> list[Element]:
    return list(root.iter("BOA_ADD_OFFSET")) or list(root.iter("RADIO_ADD_OFFSET"))


def _lacks_its_offsets(root: Element) -> bool:
    """Sen2Cor, run by a user, states baseline 99.99 whatever it was given."""
    baseline = re.match(r"\s*0(\d)\.", root.findtext(".//PROCESSING_BASELINE") or "")
    return baseline is not None and int(baseline[1]) >= FIRST_BASELINE_WITH_OFFSET and not _offsets_in(root)


def _classes(file: Path, scene: Scene) -> ProductMasks:
    plane = first_band(read_with_gdal(file))
    layers = {name: _enlarged(np.isin(plane, values), scene) for name, values in SCENE_CLASSES.items()}
    return ProductMasks(layers, imaged_share=float(np.mean(plane != 0)))


def _clouds(file: Path, scene: Scene) -> ProductMasks:
    cube = read_with_gdal(file).cube
    planes = cube.read(ALL, ALL, np.arange(min(cube.shape[2], len(CLOUD_LAYERS)))).transpose(2, 0, 1)
    return ProductMasks({name: _enlarged(plane > 0, scene) for name, plane in zip(CLOUD_LAYERS, planes, strict=False)})


def _enlarged(layer: Mask, scene: Scene) -> Mask:
    times = max(round(scene.rows / len(layer)), 1)
    return layer.repeat(times, axis=0).repeat(times, axis=1)


SENTINEL_2 = Family(_products_in, read_sentinel2)
