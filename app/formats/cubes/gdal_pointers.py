"""Opens a raster with GDAL, once every file that GDAL would go on to open has passed the rule for pointers."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from app.formats.cubes.gdal_labels import BYTES_IDENTIFIED_BY, SELF_CONTAINED, Label, label_in
from app.formats.cubes.hdf import opened_hdf
from app.formats.cubes.hdf_pointers import check_hdf
from app.formats.evidence import Evidence
from app.formats.pointers import check_link, named_file, refusal, refuse_network
from app.formats.vector_pointers import check_database

OFFLINE = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none"}
"""A second line of defence: GDAL's network file systems then open no address."""
BESIDE_ITSELF = ":::BASE:::"
HEADER_ENDINGS = {
    "EHdr": ".hdr", "ENVI": ".hdr", "GenBin": ".hdr", "PAux": ".aux", "ISCE": ".xml", "ROI_PAC": ".rsc", "RST": ".rdc",
    "SAGA": ".sgrd",
}  # fmt: skip
"""By driver, for formats whose values are bare."""
_PLAIN_IMAGE = re.compile(rb"$|.{0,4}\0|\x89PNG\r\n\x1a\n\0|EHFA_HEADER_TAG\0", re.DOTALL)
"""TIFF, JPEG 2000, JPEG, PNG or Imagine. The drivers that follow pointers look for text, and a zero byte ends that."""


def open_checked(name: str, path: Path, driver: str = "", seen: set[Path] | None = None) -> Any:
    """Open the dataset `name`, which is the file at `path` or a part of it. Call it in a `rasterio.Env(**OFFLINE)`.

    `seen` is given for a file that another led to, and holds those that have been checked.
    """
    from rasterio.io import DatasetReader

    # A virtual raster that the analyst picked has a reader of its own.
    unwanted, seen = {"VRT"} if seen is None else set(), seen or {path}
    drivers = sorted(set(_drivers_for(path, seen)) - unwanted)
    _check_sidecars(path, seen)
    raster = DatasetReader(name, driver=[driver] if driver in drivers else drivers)
    _check_overview_file(raster, path, seen)
    for file in (each for each in raster.files if each != name and Path(each) not in seen):
        if Path(file).parent != path.parent:
            _named(file, path)
            continue
        check_link(Path(file))
        # A header can make a cube of any file, so the rule holds from its side too.
        if raster.driver in HEADER_ENDINGS and file.lower().endswith(HEADER_ENDINGS[raster.driver]):
            named_file(f"./{path.name}", Path(file))
    return raster


def _check_overview_file(raster: Any, path: Path, seen: set[Path]) -> None:
    """GDAL opens the file that this tag names as soon as it is asked for a mask, or for its list of files."""
    if stated := raster.get_tag_item("OVERVIEW_FILE", "OVERVIEWS"):
        refuse_network(name := re.sub(f"(?i)^{BESIDE_ITSELF}", "", stated), path)
        place = Path(name).absolute() if name == stated else Path(f"{path.parent}/{name}")
        if os.path.lexists(place):
            _check_image(_named(str(place), path), seen)


def _named(name: str, by: Path) -> Path:
    """Apply the rule to a path that may already have been joined to the folder of `by`, which can be on a share."""
    return named_file(f"./{Path(name).relative_to(by.parent)}" if Path(name).is_relative_to(by.parent) else name, by)


def _drivers_for(path: Path, seen: set[Path]) -> tuple[str, ...]:
    """Check what a file names, and list the drivers that may then read it."""
    evidence = Evidence(path)
    label = label_in(evidence) or Label(())
    for name in label.raw:
        _in_any_case(name, path)
    for name in label.images:
        for image in _in_any_case(name, path):
            _check_image(image, seen)
    drivers = (*SELF_CONTAINED, *label.drivers)
    if evidence.is_hdf:
        with opened_hdf(path):
            if check_hdf(path):
                raise refusal(path, "keeps its values in other files, which GDAL would seek in the wrong folder")
        return (*drivers, "netCDF", "HDF5", "HDF5Image", "BAG")
    if "SQLite" in evidence.signature:
        check_database(path)
        return (*drivers, "GPKG", "MBTiles")
    return (*drivers, "netCDF") if evidence.signature == "a netCDF file" else drivers


def _in_any_case(name: str, label: Path) -> list[Path]:
    """Check a name, and list the files that GDAL may take for it. It joins even an absolute name to the folder."""
    named_file(name, label)
    spellings = dict.fromkeys((name, name.upper(), name.lower(), f"./{name}"))
    return [named_file(each, label) for each in spellings if os.path.lexists(label.parent / each)]


def _check_sidecars(path: Path, seen: set[Path]) -> None:
    images = [f"{path.name}.msk", f"{path.name}.ovr"]
    others = [f"{path.name}.aux.xml", f"{path.name}.aux", f"{path.stem}.aux"]
    wanted = {name.lower(): name in images for name in (*images, *others)}
    try:
        names = [name for name in os.listdir(path.parent) if name.lower() in wanted]  # noqa: PTH208
    except PermissionError:
        names = [each[:-3] + ending for each in (*images, *others) for ending in (each[-3:], each[-3:].upper())]
    for sidecar in filter(os.path.lexists, (path.parent / name for name in names)):
        check_link(sidecar)
        if wanted[sidecar.name.lower()] or (sidecar.is_file() and Evidence(sidecar).start[:4].upper() == b"EHFA"):
            _check_image(sidecar, seen)


def _check_image(path: Path, seen: set[Path]) -> None:
    """Check a file that GDAL will open with whichever of all its drivers takes it."""
    from rasterio.errors import RasterioError

    if path in seen:
        return
    seen.add(path)
    # GDAL would take the text of a broken link for a name of its own, and a folder for a product.
    if not path.is_file():
        raise refusal(path, "is needed for another file, but is a folder or a broken link. Mend it, or move it away")
    start = Evidence(path).start
    if not (
        _PLAIN_IMAGE.match(start) or re.match(rb"\s*(<\?xml[^<>\0]*>\s*)?<VRTDataset", start[:BYTES_IDENTIFIED_BY])
    ):
        raise refusal(path, "would be read with another file, but is not a plain image. Mend it, or move it away")
    # GDAL passes over one that is damaged.
    with suppress(RasterioError):
        open_checked(str(path), path, seen=seen).close()
