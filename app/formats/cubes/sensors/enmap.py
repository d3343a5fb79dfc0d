"""EnMAP: an image, and the XML file beside it that describes its bands."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice, SeveralCubesError
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.sensors.quality import first_band, is_flagged, with_masks_from
from app.formats.evidence import Evidence
from app.formats.paths import beside
from app.formats.text_decoding import read_text, read_xml
from app.model.notice import note
from app.model.overrides import Quantity
from app.model.preparation import ProductMasks
from app.model.scene import Scaling, Scene, Source

ENDING = r"(_COG)?\.(TIFF?|BSQ|BIL|BIP|JP2)"
FIELDS = ("wavelengthCenterOfBand", "FWHMOfBand", "GainOfBand", "OffsetOfBand")
USUAL_NO_DATA = -32768
QUALITY_LAYERS = {"cloud": "CLOUD", "cirrus": "CIRRUS", "cloud shadow": "CLOUDSHADOW"}
"""QL_PIXELMASK is not among them: it marks values that the processor has already repaired."""
_NAME = re.compile(rf"(.+-)(METADATA\.XML|SPECTRAL_IMAGE(?:_(VNIR|SWIR))?(\.HDR|{ENDING}))", re.IGNORECASE)
DETECTORS = ("VNIR", "SWIR")


def is_enmap(evidence: Evidence) -> bool:
    """DESIS names its files alike, but not the keys of its metadata."""
    metadata = _metadata_of(evidence.path)
    return metadata is not None and (metadata.name.upper().startswith("ENMAP") or "<GainOfBand>" in read_text(metadata))


def _metadata_of(path: Path) -> Path | None:
    if path.is_dir():
        found = [each for each in path.iterdir() if each.name.upper().endswith("-METADATA.XML")]
        return found[0] if len(found) == 1 else None
    named = _NAME.fullmatch(path.name)
    return named and beside(path, re.escape(named[1]) + r"METADATA\.XML")


def read_enmap(path: Path, choice: Choice) -> Scene:
    metadata, opened = _metadata_of(path), _NAME.fullmatch(path.name)
    assert metadata is not None
    product = metadata.name[: -len("METADATA.XML")]

    def part(name: str) -> Path | None:
        pattern = re.escape(product) + name + ENDING
        return path if re.fullmatch(pattern, path.name, re.IGNORECASE) else beside(metadata, pattern)

    detectors = [each for each in DETECTORS if part(f"SPECTRAL_IMAGE_{each}")]
    detector = (choice.variable or (opened and opened[3]) or "").upper() if detectors else ""
    if len(detectors) > 1 and detector not in detectors:
        raise SeveralCubesError(metadata.name, detectors, " At Level 1B they do not lie on the same ground.")
    detector = detector if detector in detectors else "".join(detectors)
    suffix = f"_{detector}" * bool(detector)
    if (image := part(f"SPECTRAL_IMAGE{suffix}")) is None:
        raise InputError(f"{metadata.name} describes an EnMAP product, but its SPECTRAL_IMAGE file is not beside it.")
    scene = read_raster(image)
    try:
        entries = sorted(
            read_xml(metadata).iterfind("specific/bandCharacterisation/bandID"),
            key=lambda band: int(band.get("number", 0)),
        )
        if detector and len(entries) > scene.bands:
            entries = entries[: scene.bands] if detector == DETECTORS[0] else entries[-scene.bands :]
        centres, widths, gain, offset = (
            np.array([[float(band.findtext(field, "")) for field in FIELDS] for band in entries]).reshape(-1, 4).T
        )
    except InputError:
        raise
    except ValueError:
        raise InputError(f"In {metadata.name}, a band lacks its wavelength, width, gain or offset.") from None
    if len(centres) != scene.bands:
        raise InputError(f"{metadata.name} describes {len(centres)} bands, but {image.name} has {scene.bands}.")
    scene = replace(
        scene,
        name=image.name,
        source=Source(str(path), (detector and choice.variable) or None, files=(metadata, *scene.source.files)),
        wavelengths_nm=centres,
        fwhm_nm=widths,
        scaling=Scaling(gain, offset, "the gains and offsets in EnMAP's metadata"),
        no_data=USUAL_NO_DATA if scene.no_data is None and scene.cube.dtype.kind == "i" else scene.no_data,
        notices=(
            note("Values are scaled by the gains and offsets in EnMAP's metadata."),
            *[note(f"This is the {detector} detector alone, since Level 1B does not align the two.")] * bool(detector),
        ),
        quantity=quantity_of(product),
    )
    files = {name: part(f"QL_QUALITY_{ending}") for name, ending in QUALITY_LAYERS.items() if detector != "SWIR"}
    flags = {name: file for name, file in files.items() if file}

    def read() -> ProductMasks:
        return ProductMasks({name: is_flagged(first_band(read_raster(file))) for name, file in flags.items()})

    return with_masks_from(scene, read, *flags.values())


def quantity_of(product: str) -> Quantity | None:
    """What a product of DLR's holds, by the level in its name."""
    return "radiance" if re.search("L1[BC]", product) else "reflectance" if "L2A" in product else None


def read_raster(path: Path) -> Scene:
    """Read one file of a product of DLR's, in any of the formats in which they are delivered."""
    located = locate_envi(path) if path.suffix.upper() in (".BSQ", ".BIL", ".BIP") else None
    return read_envi(*located) if located else read_with_gdal(path)
