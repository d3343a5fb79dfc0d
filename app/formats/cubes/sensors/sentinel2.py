"""Sentinel-2 L2A: a JPEG 2000 file for each band and resolution, and an XML file with their scale."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.sensors.band_files import BandFile, one_of, scene_of_bands
from app.formats.cubes.sensors.quality import first_band, with_masks_from
from app.formats.evidence import Evidence
from app.formats.text_decoding import read_xml
from app.model.notice import note
from app.model.preparation import ProductMasks
from app.model.scene import Scene, Source

METADATA = "MTD_MSIL2A.xml"
_FILE = re.compile(r".+_(B\d\d|B8A|SCL)_(\d\dm)\.(jp2|tiff?)", re.IGNORECASE)
EDGES_NM = {
    "B01": (432, 453), "B02": (459, 525), "B03": (542, 578), "B04": (649, 680), "B05": (697, 712), "B06": (733, 748),
    "B07": (773, 793), "B08": (780, 886), "B8A": (854, 875), "B09": (935, 955), "B10": (1358, 1389),
    "B11": (1568, 1659), "B12": (2115, 2290),
}  # fmt: skip
"""In the order of `band_id`."""
USUAL_RESOLUTION, FOLDERS_ABOVE = "20m", 5
SCENE_CLASSES = {"cloud": (8, 9), "cirrus": (10,), "cloud shadow": (3,), "defective pixels": (1,)}
"""Values of SCL. Its 0 is fill, and its 2 is the shadow of terrain, which is ground."""


def metadata_of(evidence: Evidence) -> Path | None:
    path, named = evidence.path, _FILE.fullmatch(evidence.path.name)
    if path.name.lower() == METADATA.lower():
        return path
    if not (path.is_dir() or path.name == "manifest.safe" or (named and named[1].upper() in EDGES_NM)):
        return None
    folders = [path, *path.glob("*.SAFE")] if path.is_dir() else []
    above = path.parents[:FOLDERS_ABOVE] if "GRANULE" in path.parts else [path.parent] * (not path.is_dir())
    found = [each / METADATA for each in (*folders, *above) if (each / METADATA).is_file()]
    return found[0] if len(found) == 1 else None


def read_sentinel2(path: Path, choice: Choice) -> Scene:
    metadata, opened = metadata_of(Evidence(path)), _FILE.fullmatch(path.name)
    assert metadata is not None
    folder, by_resolution = metadata.parent, dict[str, dict[str, Path]]()
    for file in sorted([*folder.glob("GRANULE/*/IMG_DATA/R*m/*"), *folder.iterdir()]):
        if named := _FILE.fullmatch(file.name):
            by_resolution.setdefault(named[2].lower(), {})[named[1].upper()] = file
    offered = sorted(size for size, files in by_resolution.items() if files.keys() & EDGES_NM.keys())
    if not offered:
        raise InputError(f"{METADATA} describes a Sentinel-2 product, but its band files are not under GRANULE.")
    wanted, usual = choice.variable, USUAL_RESOLUTION if USUAL_RESOLUTION in offered else offered[0]
    resolution = opened[2].lower() if opened and opened[2].lower() in offered else usual
    if wanted and re.fullmatch(r"R?\d+ ?m?", wanted, re.IGNORECASE):
        resolution, wanted = re.sub(r"\D", "", wanted) + "m", None
        if resolution not in offered:
            raise InputError(f"{folder.name} has no bands at {resolution}. It has {', '.join(offered)}.")
    bands = _bands(read_xml(metadata), by_resolution[resolution])
    source = Source(str(path), choice.variable, (metadata,))
    scene = scene_of_bands(folder.name, source, one_of(bands, wanted, folder.name) if wanted else bands, METADATA)
    others = ", ".join(each for each in offered if each != resolution)
    text = f"This is Sentinel-2 surface reflectance at {resolution}: {', '.join(scene.band_names or ())}."
    scene = scene.with_notice(
        note(text + f" For {others}, open one of their bands, or give --variable." * bool(others))
    )
    classes = by_resolution[resolution].get("SCL") or (
        by_resolution.get("20m", {}).get("SCL") if resolution == "10m" else None
    )
    return with_masks_from(scene, lambda: _masks(classes, scene), classes) if classes else scene


def _bands(root: Element, files: dict[str, Path]) -> list[BandFile]:
    try:
        quantum = float(
            root.findtext(".//BOA_QUANTIFICATION_VALUE") or root.findtext(".//L2A_BOA_QUANTIFICATION_VALUE") or ""
        )
        offsets = {int(each.get("band_id", "")): float(each.text or "") for each in root.iter("BOA_ADD_OFFSET")}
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
        raise InputError(f"{METADATA} lacks BOA_QUANTIFICATION_VALUE, or a band's offset or wavelength.") from None


def _masks(classes: Path, scene: Scene) -> ProductMasks:
    """The finest bands have no classes of their own."""
    plane = first_band(read_with_gdal(classes))
    times = max(round(scene.rows / len(plane)), 1)
    layers = {
        name: np.isin(plane, values).repeat(times, axis=0).repeat(times, axis=1)
        for name, values in SCENE_CLASSES.items()
    }
    return ProductMasks(layers, imaged_share=float(np.mean(plane != 0)))
