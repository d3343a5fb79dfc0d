"""DESIS: an image, with an XML file that describes its bands, and quality layers."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice
from app.formats.cubes.sensors.enmap import ENDING, USUAL_NO_DATA, quantity_of, read_raster
from app.formats.cubes.sensors.quality import is_flagged, with_masks_from
from app.formats.cubes.tiff import read_tiff
from app.formats.evidence import Evidence
from app.formats.paths import beside
from app.formats.text_decoding import read_text, read_xml
from app.model.notice import note
from app.model.preparation import ProductMasks
from app.model.scene import ALL, Scaling, Scene, Source

_NAME = re.compile(rf"(.+-)(METADATA\.XML|SPECTRAL_IMAGE(?:\.HDR|{ENDING}(?:\.HDR)?))", re.IGNORECASE)
FIELDS = ("wavelengthCenterOfBand", "wavelengthWidthOfBand", "gainOfBand", "offsetOfBand")
QUALITY_LAYERS = {"cloud": (5, 6), "cloud shadow": (0,)}
"""Places in QL_QUALITY-2, from 0. Cloud over land and cloud over water have one each."""
FLAG_LAYERS = 8


def is_desis(evidence: Evidence) -> bool:
    """Whether it is the image, header, metadata or folder of one DESIS product."""
    return _member_of(evidence.path) is not None


def read_desis(path: Path) -> Scene:
    """Open a DESIS product from any path that `is_desis` claims."""
    member = _member_of(path)
    assert member is not None
    product = _product_of(member)

    def part(pattern: str) -> Path | None:
        pattern = re.escape(product) + pattern
        return member if re.fullmatch(pattern, member.name, re.IGNORECASE) else beside(member, pattern)

    if (image := part(f"SPECTRAL_IMAGE{ENDING}")) is None:
        raise InputError(f"{member.name} describes a DESIS product, but its SPECTRAL_IMAGE file is not beside it.")
    scene = read_tiff(image, Choice()) if Evidence(image).is_tiff else read_raster(image)
    scene = replace(scene, source=Source(str(path), files=scene.source.files))
    if metadata := part(r"METADATA\.XML"):
        scene = _described(scene, metadata)
    scene = replace(scene, quantity=quantity_of(product))
    quality = part(f"QL_QUALITY-2{ENDING}")
    return with_masks_from(scene, lambda: _masks(quality), quality) if quality else scene


def _product_of(member: Path) -> str:
    """How the names of its product's files begin, or empty."""
    return named[1] if (named := _NAME.fullmatch(member.name)) else ""


def _member_of(path: Path) -> Path | None:
    """A file of the one DESIS product that `path` means. A renamed one is known by the keys of its metadata."""
    members = {_product_of(each): each for each in (sorted(path.iterdir()) if path.is_dir() else [path])}
    members.pop("", None)
    if len(members) != 1:
        return None
    ((product, member),) = members.items()
    if product.upper().startswith("DESIS"):
        return member
    metadata = beside(member, re.escape(product) + r"METADATA\.XML")
    return member if metadata and f"<{FIELDS[2]}>" in read_text(metadata) else None


def _described(scene: Scene, metadata: Path) -> Scene:
    """Take from the metadata whatever the image and its ENVI header do not give."""
    scene = replace(scene, source=replace(scene.source, files=(metadata, *scene.source.files)))
    if scene.no_data is None and scene.cube.dtype.kind == "i":
        scene = replace(scene, no_data=USUAL_NO_DATA)
    # An image of floats has been converted from counts already.
    lacks_scaling = scene.scaling is None and scene.cube.dtype.kind != "f"
    if scene.wavelengths_nm is not None and not lacks_scaling:
        return scene
    entries = read_xml(metadata).findall(".//{*}bandCharacterisation/{*}band")
    try:
        entries.sort(key=lambda band: int(band.findtext("{*}bandNumber", "0")))
        table = np.array([[float(band.findtext("{*}" + field, "")) for field in FIELDS] for band in entries])
        centres, widths, gain, offset = np.asarray_chkfinite(table).reshape(-1, len(FIELDS)).T
    except ValueError:
        raise InputError(f"In {metadata.name}, a band lacks its wavelength, width, gain or offset.") from None
    if len(centres) != scene.bands:
        raise InputError(f"{metadata.name} describes {len(centres)} bands, but {scene.name} has {scene.bands}.")
    if scene.wavelengths_nm is None:
        scene = replace(scene, wavelengths_nm=centres, fwhm_nm=widths)
    if not lacks_scaling:
        return scene
    scaling = Scaling(gain, offset, "the gains and offsets in DESIS's metadata")
    return scene.with_notice(note(f"Values are scaled by {scaling.description}."), scaling=scaling)


def _masks(quality: Path) -> ProductMasks:
    layers = read_raster(quality).cube
    if layers.shape[2] < FLAG_LAYERS:
        raise InputError(f"{quality.name} has {layers.shape[2]} layers, where DESIS has {FLAG_LAYERS} of flags.")
    flagged = {name: is_flagged(layers.read(ALL, ALL, np.array(at))) for name, at in QUALITY_LAYERS.items()}
    return ProductMasks({name: np.logical_or.reduce(each, axis=2) for name, each in flagged.items()})
