"""The coordinate system that ENVI's `map info` names. Beyond the commonest, GDAL works it out."""

import re
import uuid
import warnings

from app.formats.cubes.envi.header import EnviHeader
from app.model.georeference import Georeference, Transform
from app.model.notice import doubt, note

# EPSG codes: geographic, then what to add to a UTM zone in the north and in the south. GDAL lacks ETRS89.
_COMMONEST = {"wgs84": (4326, 32600, 32700, range(1, 61)), "etrs89": (4258, 25800, None, range(28, 39))}
_DATUMS_FOR_GDAL = {"nad83": "North America 1983", "nad27": "North America 1927", "": "WGS-84"}
UNITS_OF_GDAL = ("meters", "km", "feet", "yards", "miles", "nautical miles", "degrees", "minutes", "seconds", "radians")


def plain_unit(text: str) -> str:
    """As GDAL spells it."""
    unit = " ".join(text.lower().split())
    spellings = {
        r"m|met(er|re)s?|": "meters",
        r"(us.*|int.*)?(ft|f[eo]{2}t)(.*us)?": "feet",
        "kilomet.*": "km",
        "deg.*": "degrees",
    }
    return next((plain for pattern, plain in spellings.items() if re.fullmatch(pattern, unit)), unit)


def placed_by(header: EnviHeader, transform: Transform, fields: list[str], unit: str) -> Georeference:
    """`fields` are those of `map info` that are not options."""
    projection, details = fields[0].lower(), fields[7:]
    if projection.startswith("arbitrary"):
        return Georeference(transform)
    if unit not in UNITS_OF_GDAL:
        header.notices.append(doubt(f"'map info' is in the unknown unit '{unit[:30]}', so only its grid is kept."))
        return Georeference(transform)
    is_utm, is_geographic = projection.startswith("utm"), projection.startswith("geographic")
    datum = re.sub(r"\W|_", "", "".join(details[2:3] if is_utm else details[-1:]).lower())
    if is_utm or is_geographic:
        header.notices += [note("'map info' names no datum, so WGS-84 is assumed.")] * (not datum)
        if unit in ("meters", "degrees") and (code := _common_code(datum or "wgs84", details, is_utm=is_utm)):
            return Georeference(transform, f"EPSG:{code}")
        if datum in _DATUMS_FOR_GDAL:
            details = [*details[: 2 * is_utm], _DATUMS_FOR_GDAL[datum]]
    crs = _by_gdal(header, [fields[0], *["1"] * 6, *details, *[f"units={unit}"] * (not is_geographic)])
    per_degree = {"minutes": 60, "seconds": 3600, "radians": 0.017453292519943295}.get(unit, 1) if is_geographic else 1
    placed = Georeference(tuple(each / per_degree for each in transform), crs)  # type: ignore[arg-type]
    if crs is None:
        header.notices.append(note("The coordinate system in 'map info' is not known, so only its grid is kept."))
    elif "WGS_1984" in crs and re.search("[a-z]", datum) and "wgs84" not in datum:
        text = (
            f"The datum '{details[-1][:40]}' is not known, so WGS-84 is assumed. "
            "Positions may be off by hundreds of metres."
        )
        header.notices.append(doubt(text))
    return placed


def _common_code(datum: str, details: list[str], *, is_utm: bool) -> int | None:
    if datum not in _COMMONEST:
        return None
    geographic, north, south, zones = _COMMONEST[datum]
    if not is_utm:
        return geographic
    if len(details) < 2 or not re.fullmatch(r"[0-9]{1,2}(\.0*)?", details[0]) or float(details[0]) not in zones:
        return None
    first = south if details[1].lower().startswith("s") else north
    return first and first + int(float(details[0]))


def _by_gdal(header: EnviHeader, fields: list[str]) -> str | None:
    """Through a header of two pixels in memory."""
    import rasterio
    from rasterio.io import MemoryFile

    if fields[0].lower().startswith("utm") and not (
        len(fields) > 8 and re.fullmatch(r"0?([1-9]|[1-5][0-9]|60)(\.0*)?", fields[7])
    ):
        return None
    entries = {"map info": ", ".join(fields), "projection info": header.values.get("projection info", "")}
    lines = (f"{key} = {{{' '.join(re.sub('[{}]', '', value).split())}}}\n" for key, value in entries.items() if value)
    text, folder = "ENVI\nsamples = 2\nlines = 1\nbands = 1\ndata type = 1\n" + "".join(lines), uuid.uuid4().hex
    with (
        rasterio.Env(),
        warnings.catch_warnings(action="ignore"),
        MemoryFile(text.encode("ascii", "replace"), dirname=folder, filename="grid.hdr"),
        MemoryFile(b"\0\0", dirname=folder, filename="grid.img") as data,
    ):
        try:
            with rasterio.open(data.name, driver="ENVI") as raster:
                crs = raster.crs
        except rasterio.errors.RasterioError:
            return None
        return crs.to_wkt() if crs and (crs.is_projected or crs.is_geographic) else None
