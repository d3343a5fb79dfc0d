"""EnMAP: an image, and the XML file beside it that describes its bands."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.sensors.quality import with_masks_from
from app.formats.text_decoding import read_xml
from app.model.notice import note
from app.model.preparation import ProductMasks
from app.model.scene import Scaling, Scene, Source

ENDING = r"(_COG)?\.(TIFF?|BSQ|BIL|BIP|JP2)"
IMAGE = f"SPECTRAL_IMAGE{ENDING}"
FIELDS = ("wavelengthCenterOfBand", "FWHMOfBand", "GainOfBand", "OffsetOfBand")
USUAL_NO_DATA, OUTSIDE = -32768, 255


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
    scene = _raster(image)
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
    scene = replace(
        scene,
        name=image.name,
        source=Source(str(path), files=(metadata, *scene.source.files)),
        wavelengths_nm=centres,
        fwhm_nm=widths,
        scaling=Scaling(gain, offset, "the gains and offsets in EnMAP's metadata"),
        no_data=USUAL_NO_DATA if scene.no_data is None and scene.cube.dtype.kind == "i" else scene.no_data,
        notices=(note("Values are scaled by the gains and offsets in EnMAP's metadata."),),
        quantity="radiance" if re.search("L1[BC]", named[1]) else "reflectance" if "L2A" in named[1] else None,
    )
    flags = {name: file for name in ("cloud", "cirrus") if (file := beside(f"QL_QUALITY_{name}{ENDING}"))}
    defects = beside(f"QL_PIXELMASK{ENDING}")

    def read() -> ProductMasks:
        layers = {name: _raster(file).read(bands=[0])[:, :, 0] for name, file in flags.items()}
        flagged = {name: (layer > 0) & (layer < OUTSIDE) for name, layer in layers.items()}
        return ProductMasks(flagged, _raster(defects).cube if defects else None)

    return with_masks_from(scene, read, *flags.values(), *filter(None, [defects]))


def _raster(path: Path) -> Scene:
    located = locate_envi(path) if path.suffix.upper() in (".BSQ", ".BIL", ".BIP") else None
    return read_envi(*located) if located else read_with_gdal(path)
