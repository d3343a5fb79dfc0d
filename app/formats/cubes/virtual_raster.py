"""GDAL's virtual rasters, whose sources are held to the rule for files that point at others."""

import re
import warnings
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, tostring

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.band_file_names import band_names_of, wavelengths_in_file_names
from app.formats.cubes.choices import Choice
from app.formats.cubes.envi.data_file import too_short
from app.formats.cubes.envi.reader import locate_envi, read_envi
from app.formats.cubes.gdal_labels import UNCHECKABLE_VRT, vrt_sources
from app.formats.cubes.gdal_pointers import OFFLINE, open_checked
from app.formats.cubes.geotiff_and_gdal import scene_of_raster
from app.formats.cubes.stacking import no_data_of
from app.formats.cubes.tiff import read_tiff
from app.formats.evidence import Evidence
from app.formats.pointers import named_file, refusal
from app.formats.text_decoding import read_xml
from app.formats.wavelength_units import Bands, with_alpha_band
from app.model.band_cubes import RefilledCube
from app.model.cube import StackedCube
from app.model.notice import note
from app.model.scene import Scaling, Scene

LONGEST_SIDE, DEEPEST, LONGEST_COPY = 1_000_000, 3, 2**26
CHANGING_VALUES = {"scaleratio", "scaleoffset", "exponent", "lut"}


class _Checked(NamedTuple):
    """A file that has passed the rule, and a name under which GDAL can take it for nothing else."""

    name: str
    scene: Scene


class _Origin(NamedTuple):
    """One band of a source."""

    scene: Scene
    band: int

    @property
    def scale(self) -> tuple[float, float]:
        scaling = self.scene.scaling
        return (scaling.gain[self.band], scaling.offset[self.band]) if scaling else (1.0, 0.0)


def is_virtual_raster(evidence: Evidence) -> bool:
    # Every raw cube is asked too, and decoding its values as text is slow.
    if b"VRTDataset" not in evidence.start.replace(b"\0", b""):
        return False
    return re.match(r"\s*(<\?xml[^>]*>\s*)?<VRTDataset", evidence.text) is not None


def read_virtual_raster(path: Path) -> Scene:
    """Open a VRT through a copy of it, in which each source has been checked and is tied to its own driver."""
    import rasterio

    with rasterio.Env(**OFFLINE), warnings.catch_warnings(action="ignore"):
        try:
            return _checked_copy(path, 0).scene
        except (rasterio.errors.RasterioError, UnicodeError) as error:
            raise InputError(f"{path.name} or one of its sources is damaged: {str(error)[-200:]}") from None


def _checked_copy(path: Path, depth: int) -> _Checked:
    from rasterio.io import DatasetReader

    root, check = read_xml(path), cache(partial(_checked_source, path, depth))
    # Overviews are never needed, and would be further files to open.
    for parent in list(root.iter()):
        parent[:] = [each for each in parent if not _is_of_overviews(each)]
    sources, length = dict[Element, Scene](), 0
    for name, element, is_raw in list(vrt_sources(root, path)):
        file = named_file(name.replace("\\", "/"), path.resolve() if path.is_symlink() else path)
        if not file.is_file():
            raise InputError(f"{path.name} only points at other files, and {name} is missing.")
        if element.tag != "SourceFilename" or len(element) or "?" in str(file) or depth > DEEPEST:
            raise refusal(path, UNCHECKABLE_VRT)
        element.text, element.attrib = str(file), {"relativeToVRT": "0"}
        if not is_raw:
            element.text, sources[element] = check(file)
        if (length := length + len(element.text)) > LONGEST_COPY:
            raise refusal(path, UNCHECKABLE_VRT)
    raster = DatasetReader(text := tostring(root, "unicode"), driver=["VRT"])
    if not raster.count or max(raster.shape) > LONGEST_SIDE or "complex" in "".join(raster.dtypes):
        raise InputError(f"{path.name} has no bands of real numbers, or is over {LONGEST_SIDE:,} pixels a side.")
    scene, bands = _with_each_no_data(scene_of_raster(raster, path, (path,)), raster), root.findall("VRTRasterBand")
    for band in bands:
        _check_raw_size(band, scene)
    origins = [_origins_of(band, sources) for band in bands[: scene.bands - scene.has_alpha_band]]
    if len(bands) == scene.bands and all(origins):
        scene = _with_scales_of(origins, _with_bands_of([each[0] for each in origins], scene), bands)
    return _Checked(text, scene)


def _is_of_overviews(element: Element) -> bool:
    keys = (each.text or "" for each in element if each.tag.lower() in ("domain", "key"))
    return any(word.strip().lower().startswith("overview") for word in (element.tag, *element.attrib.values(), *keys))


def _checked_source(vrt: Path, depth: int, file: Path) -> _Checked:
    if is_virtual_raster(Evidence(file)):
        return _checked_copy(file, depth + 1)
    raster = open_checked(str(file), file)
    for each in raster.files:
        named_file(each, vrt)  # so that no export replaces its header
    if raster.driver == "ENVI" and (located := locate_envi(file)):
        scene = read_envi(*located)
    elif raster.driver == "GTiff" and len(raster.files) > 1:
        scene = read_tiff(file, Choice())  # which may have an ENVI header
    else:
        scene = scene_of_raster(raster, file, ())
    return _Checked(f"vrt://{file}?if={raster.driver}", scene)


def _check_raw_size(band: Element, scene: Scene) -> None:
    """GDAL would fill with zeros what a file of bare values lacks."""
    least = {"ImageOffset": 0, "LineOffset": scene.cols, "PixelOffset": 1}
    steps = [band.findtext(key, str(usual)).strip() for key, usual in least.items()]
    if (name := band.findtext("SourceFilename")) and all(re.fullmatch(r"[0-9]{1,18}", each) for each in steps):
        start, down, across = map(int, steps)
        needed = start + (scene.rows - 1) * down + (scene.cols - 1) * across + 1
        if Path(name).is_file() and (size := Path(name).stat().st_size) < needed:
            raise too_short(Path(name), size, needed)


def _with_each_no_data(scene: Scene, raster: Any) -> Scene:
    """Give bands that declare different no-data values NaN in their place."""
    fills = raster.nodatavals[: scene.bands - scene.has_alpha_band]
    if len(set(map(str, fills))) < 2:
        return scene
    planes = (StackedCube((scene.cube,), np.array([band])) for band in range(scene.bands))
    parts = (
        each if fill is None else RefilledCube(each, fill, np.nan)
        for each, fill in zip(planes, raster.nodatavals, strict=True)
    )
    return replace(scene, cube=StackedCube(tuple(parts), np.arange(scene.bands)), no_data=None)


def _origins_of(band: Element, sources: dict[Element, Scene]) -> list[_Origin]:
    named = (
        (name, each.findtext("SourceBand", "1").strip()) for each in band for name in each.findall("SourceFilename")
    )
    found = (
        _Origin(sources[name], int(number) - 1) for name, number in named if name in sources and number.isdecimal()
    )
    return [each for each in found if 0 <= each.band < each.scene.bands]


def _with_bands_of(origins: list[_Origin], scene: Scene) -> Scene:
    """Take the names, wavelengths, widths, bad bands and no-data value that a VRT lacks from its sources."""

    def of_sources(lists: list[Any]) -> Any:
        is_whole = all(each is not None for each in lists)
        return np.array([each[it.band] for each, it in zip(lists, origins, strict=True)]) if is_whole else None

    files = [Path(each.scene.source.location) for each in origins]
    is_stack = len(set(files)) == len(files) > 1
    bad = scene.bad_bands | {at for at, each in enumerate(origins) if each.band in each.scene.bad_bands}
    names = scene.band_names or (band_names_of(files) + ("Alpha",) * scene.has_alpha_band if is_stack else None)
    centres, notices = scene.wavelengths_nm, scene.notices
    bands = Bands(
        of_sources([it.scene.wavelengths_nm for it in origins]), of_sources([it.scene.fwhm_nm for it in origins])
    )
    if bands.wavelengths_nm is None and is_stack:
        bands = Bands(wavelengths_in_file_names(files))
    bands = with_alpha_band(bands) if scene.has_alpha_band else bands
    if centres is None and (centres := bands.wavelengths_nm) is not None:
        notices += (note("The wavelengths are those of its sources."),)
    widths = bands.fwhm_nm if scene.fwhm_nm is None else scene.fwhm_nm
    fills = {no_data_of(each.scene) for each in origins}
    no_data = fills.pop() if scene.no_data is None and len(fills) == 1 else scene.no_data
    return replace(
        scene, no_data=no_data, band_names=names, wavelengths_nm=centres, fwhm_nm=widths, bad_bands=bad, notices=notices
    )


def _with_scales_of(origins: list[list[_Origin]], scene: Scene, bands: list[Element]) -> Scene:
    """Give each band that has no scale of its own that of its sources, unless the VRT changes their values itself."""
    own = [_Origin(scene, at).scale for at in range(scene.bands)]
    scales = list(own)
    for at, (sources, band) in enumerate(zip(origins, bands, strict=False)):
        if not any(each.tag.lower() in CHANGING_VALUES for each in band.iter()):
            if len({each.scale for each in sources}) > 1:
                raise InputError(
                    f"The sources of {scene.name} have different scales, which a virtual raster cannot hold. "
                    "Choose them together instead, as tiles of one scene.",
                    hint="To join them, use --mosaic.",
                )
            scales[at] = sources[0].scale if own[at] == (1, 0) else own[at]
    if scales == own:
        return scene
    gain, offset = np.array(scales).T
    scaling = Scaling(gain, offset, "its sources' scales")
    return scene.with_notice(note(f"Values are scaled by {scaling.description}."), scaling=scaling)
