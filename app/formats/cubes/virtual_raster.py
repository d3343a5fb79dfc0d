"""GDAL's virtual rasters, whose sources are held to the rule for files that point at others."""

import re
import warnings
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.gdal_labels import UNCHECKABLE_VRT, vrt_sources
from app.formats.cubes.gdal_pointers import OFFLINE, open_checked
from app.formats.cubes.geotiff_and_gdal import scene_of_raster
from app.formats.evidence import Evidence
from app.formats.pointers import named_file, refusal
from app.formats.text_decoding import read_xml
from app.model.notice import note
from app.model.scene import Scaling, Scene

LONGEST_SIDE = 1_000_000
CHANGING_VALUES = {"scaleratio", "scaleoffset", "exponent", "lut"}


def is_virtual_raster(evidence: Evidence) -> bool:
    return re.match(r"\s*(<\?xml[^>]*>\s*)?<VRTDataset", evidence.text) is not None


def read_virtual_raster(path: Path) -> Scene:
    """Open a VRT through a copy of it, in which each source has been checked and is tied to its own driver."""
    import rasterio
    from rasterio.io import DatasetReader

    root, open_source = read_xml(path), cache(partial(_opened_source, path))
    # Overviews are never needed, and would be further files to open.
    for parent in list(root.iter()):
        parent[:] = [each for each in parent if not _is_of_overviews(each)]
    with rasterio.Env(**OFFLINE), warnings.catch_warnings(action="ignore"):
        try:
            rasters = {}
            for name, element, is_raw in list(vrt_sources(root, path)):
                file = _existing(name, path)
                if element.tag != "SourceFilename" or len(element) or "?" in str(file):
                    raise refusal(path, UNCHECKABLE_VRT)
                if not is_raw:
                    rasters[element] = open_source(file)
                element.text = str(file) if is_raw else f"vrt://{file}?if={rasters[element].driver}"
                element.attrib = {"relativeToVRT": "0"}
            raster = DatasetReader(tostring(root, "unicode"), driver=["VRT"])
            if not raster.count or max(raster.shape) > LONGEST_SIDE or "complex" in "".join(raster.dtypes):
                raise InputError(
                    f"{path.name} has no bands of real numbers, or is over {LONGEST_SIDE:,} pixels a side."
                )
            return _with_what_sources_say(scene_of_raster(raster, path, (path,)), root, rasters)
        except (rasterio.errors.RasterioError, UnicodeError) as error:
            raise InputError(f"{path.name} or one of its sources is damaged: {str(error)[-200:]}") from None


def _is_of_overviews(element: Element) -> bool:
    words = (
        element.tag,
        *element.attrib.values(),
        *(each.text or "" for each in element if each.tag.lower() in ("domain", "key")),
    )
    return any(word.strip().lower().startswith("overview") for word in words)


def _existing(name: str, vrt: Path) -> Path:
    if not (file := named_file(name.replace("\\", "/"), vrt.resolve() if vrt.is_symlink() else vrt)).is_file():
        raise InputError(f"{vrt.name} only points at other files, and {name} is missing.")
    return file


def _opened_source(vrt: Path, file: Path) -> Any:
    raster = open_checked(str(file), file, seen={vrt, file})
    for each in map(Path, raster.files):
        named_file(str(each), vrt)  # so that no export replaces its header
    return raster


def _with_what_sources_say(scene: Scene, root: Element, rasters: dict[Element, Any]) -> Scene:
    """Take the wavelengths and scale that a VRT lacks from each band's first source, since gdalbuildvrt drops them."""
    scene_of, origins = cache(_scene_of_source), []
    for band in root.findall("VRTRasterBand"):
        source = next((each for each in band if each.find("SourceFilename") in rasters), None)
        if source is None or not (number := source.findtext("SourceBand", "1").strip()).isdecimal():
            return scene
        origins.append((scene_of(rasters[source.findall("SourceFilename")[0]]), int(number) - 1))
    if len(origins) != scene.bands or not all(0 <= at < each.bands for each, at in origins):
        return scene

    def gathered(values: list[Any]) -> Any:
        is_whole = all(each is not None for each in values)
        return np.array([each[at] for each, (_, at) in zip(values, origins, strict=True)]) if is_whole else None

    sources = [each for each, _ in origins]
    if scene.wavelengths_nm is None and (centres := gathered([it.wavelengths_nm for it in sources])) is not None:
        scene = scene.with_notice(
            note("The wavelengths are those of its sources."),
            wavelengths_nm=centres,
            fwhm_nm=gathered([each.fwhm_nm for each in sources]),
            bad_bands=scene.bad_bands | {band for band, (each, at) in enumerate(origins) if at in each.bad_bands},
        )
    is_rescaled = scene.scaling or any(each.tag.lower() in CHANGING_VALUES for each in root.iter())
    if not is_rescaled and (gain := gathered([it.scaling and it.scaling.gain for it in sources])) is not None:
        scaling = Scaling(gain, gathered([it.scaling and it.scaling.offset for it in sources]), "its sources' scales")
        scene = scene.with_notice(note(f"Values are scaled by {scaling.description}."), scaling=scaling)
    return scene


def _scene_of_source(raster: Any) -> Scene:
    path = Path(raster.name)
    located = locate_envi(path) if raster.driver == "ENVI" else None
    return read_envi(*located) if located else scene_of_raster(raster, path, ())
