"""TIFF files that GDAL alone would misread: stacks of pages, and those that an ENVI header describes."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.formats.cubes.axis_order import FIRST, in_order
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.choices import Choice
from app.formats.cubes.envi.data_file import data_beside, header_beside
from app.formats.cubes.envi.header import EnviHeader, read_header
from app.formats.cubes.envi.reader import described_by
from app.formats.cubes.geotiff_and_gdal import cube_of, open_raster, read_with_gdal
from app.formats.cubes.undeclared_fill import MOST_BANDS
from app.formats.evidence import Evidence
from app.formats.paths import named_like
from app.model.cache import allocate
from app.model.cube import ArrayCube, Cube
from app.model.mapped_files import guarded
from app.model.notice import doubt, note
from app.model.scene import ALL, Scene

PREVIEW_OR_MASK = 0b101


def is_tiff_or_its_header(evidence: Evidence) -> bool:
    if evidence.suffix != ".hdr":
        return evidence.is_tiff or (evidence.suffix in (".tif", ".tiff") and not evidence.text)
    return evidence.text.lstrip().upper().startswith("ENVI") and _tiff_of(evidence.path) is not None


def read_tiff(path: Path, choice: Choice) -> Scene:
    tiff = path if path.suffix.lower() != ".hdr" else _tiff_of(path)
    assert tiff is not None
    scene = _with_pages(read_with_gdal(tiff), tiff, choice)
    header = path if path != tiff else header_beside(tiff)
    try:
        if header is None or (path == tiff and _tiff_of(header) != tiff):
            return scene
        described = read_header(header)
    except InputError as error:
        return scene.with_notice(doubt(f"The header beside it is not used. {error}", hint=error.hint))
    source = replace(scene.source, location=str(path), files=(*scene.source.files, header))
    return _under_header(replace(scene, source=source), described)


def _tiff_of(header: Path) -> Path | None:
    """The TIFF beside it, if the header says that it is of one, or has no other data."""
    names = [f"{header.stem}{ending}".lower() for ending in ("", ".tif", ".tiff")]
    beside = [each for each in named_like(header.parent, header.stem) if each.name.lower() in names and each.is_file()]
    tiff = next((each for each in beside if Evidence(each).is_tiff), None)
    if tiff is None or tiff.name.lower() == names[0] or "tif" in (read_header(header).text("file type") or "").lower():
        return tiff
    try:
        data_beside(header)
    except InputError:
        return tiff
    return None


def _under_header(scene: Scene, header: EnviHeader) -> Scene:
    """Its pixels and grid stay the TIFF's."""
    try:
        size = tuple(
            header.whole(key, default=own)
            for key, own in zip(("lines", "samples", "bands"), scene.cube.shape, strict=True)
        )
        if size[2] != scene.bands:
            raise InputError(f"It describes {size[2]} bands, and the TIFF has {scene.bands}.")
        if (
            size[:2] != scene.cube.shape[:2]
            and scene.cube.dtype.kind == "f"
            and header.whole("data type") not in (4, 5)
        ):
            raise InputError("It describes an image of another size and type of number.")
        told = described_by(header, scene.cube, scene.source)
    except InputError as error:
        return scene.with_notice(doubt(f"{header.name} is not used. {error}", hint=error.hint))
    kept = (each for each in scene.notices if not (told.scaling and each.text.startswith("Values are scaled")))
    own = told if scene.wavelengths_nm is None else scene
    return replace(
        scene,
        wavelengths_nm=own.wavelengths_nm,
        stated_wavelengths=own.stated_wavelengths,
        fwhm_nm=own.fwhm_nm if own.fwhm_nm is not None else told.fwhm_nm,
        band_names=told.band_names or scene.band_names,
        bad_bands=scene.bad_bands | told.bad_bands,
        no_data=scene.no_data if told.no_data is None else told.no_data,
        scaling=told.scaling or scene.scaling,
        display_bands=told.display_bands or scene.display_bands,
        notices=tuple(dict.fromkeys((*kept, *told.notices))),
    )


def _with_pages(scene: Scene, path: Path, choice: Choice) -> Scene:
    import rasterio

    with rasterio.Env(), open_raster(path) as raster:
        is_array = raster.tags().get("TIFFTAG_IMAGEDESCRIPTION", "").startswith('{"shape"') and not raster.crs
        if raster.count > 1 and not raster.subdatasets:
            is_bare = is_array and raster.count > 4 and raster.profile.get("interleave") == "pixel"
            return _as_array(scene, choice) if is_bare else scene
    import tifffile

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    try:
        with tifffile.TiffFile(path) as file:
            return _stack(scene, path, file, choice)
    except InputError:
        raise
    except Exception as error:  # tifffile raises many kinds for a damaged file
        raise InputError(f"{path.name} is damaged or truncated: {error}") from None


def _as_array(scene: Scene, choice: Choice) -> Scene:
    """A script saved it as one page, whatever its last axis was."""
    (cube, notices), source = in_order(scene.cube, choice.axes), replace(scene.source, axes=choice.axes)
    if cube is scene.cube:
        return replace(scene, source=source, notices=(*scene.notices, *notices))
    return Scene(scene.name, cube, source, no_data=scene.no_data, notices=notices)


def _ends_early(file: Any) -> bool:
    """Both libraries pass over a last page that points beyond the file."""
    file.filehandle.seek(file.pages.next_page_offset)
    return any(file.filehandle.read(file.tiff.offsetsize))


def _stack(scene: Scene, path: Path, file: Any, choice: Choice) -> Scene:
    if len(file.pages) > MOST_BANDS:
        raise InputError(f"{path.name} has {len(file.pages):,} pages; the limit is {MOST_BANDS:,}.")
    pages = {at: page for at, page in enumerate(file.pages) if not page.subfiletype & PREVIEW_OR_MASK}
    shapes = [page.shape for page in pages.values()]
    usual = max(shapes, key=lambda shape: (shapes.count(shape), np.prod(shape)))
    full = [at for at, page in pages.items() if page.shape == usual]
    if wanted := re.fullmatch(r"(?:page ?)?(\d{1,6})", choice.variable or "", re.IGNORECASE):
        full = [at for at in full if at + 1 == int(wanted[1])]
    if not full or (choice.variable and not wanted):
        raise InputError(f"{path.name} has no page '{choice.variable}'. Give a number from 1 to {len(file.pages)}.")
    series = file.series[0]
    stated = (file.imagej_metadata or {}).get("images", 1)
    if _ends_early(file) or (stated > 1 and series.size < stated * np.prod(usual)):
        raise InputError(f"{path.name} is truncated: some of its pages are missing. Copy or download it again.")
    if full == [0] and len(pages) == 1 and series.size == np.prod(usual):
        return scene
    is_plain = (
        series.dataoffset is not None and not wanted and series.size >= len(full) * np.prod(usual) and len(usual) == 2
    )
    if is_plain and len(file.series) == 1:
        planes = guarded(
            np.memmap(path, series.dtype.newbyteorder(file.byteorder), "r", series.dataoffset, series.size)
        )
        stored: Cube = ArrayCube(planes.reshape(-1, *usual))
    else:
        stored = _unpacked(path, full)
    # A script that saves (rows, columns, bands) gets a page for each row.
    cube, notices = in_order(stored, choice.axes or (None if file.is_shaped and len(usual) == 2 else FIRST), FIRST)
    told = [note(f"Each of the {len(full) if len(usual) > 2 else stored.shape[0]} full pages is taken as a band.")] * (
        not notices and not wanted and not choice.axes
    )
    if len(usual) > 2 and len(full) > 1:
        text = f"It has {len(full)} pages of several bands each, which are all stacked as one scene."
        told = [doubt(text, hint="Open one with --variable 1.")]
    if len(full) < len(pages) and not wanted:
        told.append(doubt(f"Left out for being of another size: {len(pages) - len(full)} of its pages."))
    labels = (file.imagej_metadata or {}).get("Labels") or [_label_of(pages[at]) for at in full]
    bands = wavelengths_in(labels if len(labels) == cube.shape[2] else None)
    scaling = scene.scaling and replace(
        scene.scaling,
        gain=np.resize(scene.scaling.gain, cube.shape[2]),
        offset=np.resize(scene.scaling.offset, cube.shape[2]),
    )
    told += [note("Every page is scaled as the first is.")] * bool(scaling)
    return Scene(
        scene.name,
        cube,
        replace(scene.source, variable=choice.variable, axes=choice.axes),
        bands.wavelengths_nm,
        stated_wavelengths=bands.stated,
        no_data=scene.no_data,
        scaling=scaling,
        georeference=scene.georeference if cube.shape[:2] == scene.cube.shape[:2] else None,
        control_points=scene.control_points,
        notices=(*notices, *told, *bands.notices),
    )


def _label_of(page: Any) -> str:
    return f"{getattr(page.tags.get('PageName'), 'value', '')} {page.description}"


def _unpacked(path: Path, pages: list[int]) -> Cube:
    """By GDAL, which knows every compression, into (bands, rows, cols)."""
    planes = None
    for at, page in enumerate(pages):
        stop_point()
        with open_raster(path, page=page + 1) as raster:
            cube = cube_of(raster, path.name)
            (rows, cols, count) = cube.shape
            planes = allocate((len(pages) * count, rows, cols), cube.dtype) if planes is None else planes
            if not np.can_cast(cube.dtype, planes.dtype):
                raise InputError(f"The pages of {path.name} hold different types of number.")
            planes[at * count : (at + 1) * count] = cube.read(ALL, ALL, np.arange(count)).transpose(2, 0, 1)
    assert planes is not None
    return ArrayCube(planes)
