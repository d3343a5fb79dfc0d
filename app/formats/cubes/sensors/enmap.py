"""EnMAP: an image, and the XML file beside it that describes its bands."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.text_decoding import read_xml
from app.model.notice import note
from app.model.scene import Scaling, Scene, Source

IMAGE = r"SPECTRAL_IMAGE(_COG)?\.(TIFF?|BSQ|BIL|BIP|JP2)"
FIELDS = ("wavelengthCenterOfBand", "FWHMOfBand", "GainOfBand", "OffsetOfBand")
USUAL_NO_DATA = -32768


def read_enmap(path: Path) -> Scene | None:
    named = re.fullmatch(rf"(.+-)(METADATA\.XML|SPECTRAL_IMAGE\.HDR|{IMAGE})", path.name, re.IGNORECASE)
    if named is None:
        return None

    def beside(pattern: str) -> Path | None:
        candidates = [path, *sorted(path.parent.iterdir())]
        return next(
            (each for each in candidates if re.fullmatch(re.escape(named[1]) + pattern, each.name, re.IGNORECASE)), None
        )

    metadata, image = beside(r"METADATA\.XML"), beside(IMAGE)
    if metadata is None:
        return None
    if image is None:
        raise InputError(f"{metadata.name} describes an EnMAP product, but its SPECTRAL_IMAGE file is not beside it.")
    located = locate_envi(image) if image.suffix.upper() in (".BSQ", ".BIL", ".BIP") else None
    scene = read_envi(*located) if located else read_with_gdal(image)
    try:
        entries = sorted(
            read_xml(metadata).iterfind("specific/bandCharacterisation/bandID"),
            key=lambda band: int(band.get("number", 0)),
        )
        centres, widths, gain, offset = (
            np.array([[float(band.findtext(field, "")) for field in FIELDS] for band in entries]).reshape(-1, 4).T
        )
    except InputError:
        raise
    except ValueError:
        raise InputError(f"In {metadata.name}, a band lacks its wavelength, width, gain or offset.") from None
    if len(centres) != scene.bands:
        raise InputError(f"{metadata.name} describes {len(centres)} bands, but {image.name} has {scene.bands}.")
    return replace(
        scene,
        name=image.name,
        source=Source(str(path), files=(metadata, *scene.source.files)),
        wavelengths_nm=centres,
        fwhm_nm=widths,
        scaling=Scaling(gain, offset, "the gains and offsets in EnMAP's metadata"),
        no_data=USUAL_NO_DATA if scene.no_data is None and scene.cube.dtype.kind == "i" else scene.no_data,
        notices=(note("Values are scaled by the gains and offsets in EnMAP's metadata."),),
    )
