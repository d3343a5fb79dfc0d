"""ENVI's `map info`, in both directions. The affine follows GDAL's reading, so that a GIS agrees with us."""

import math
import re

from app.formats.cubes.envi.header import EnviHeader
from app.model.georeference import Georeference, Transform
from app.model.notice import note

# EPSG codes of each datum: geographic, then what to add to a UTM zone in the north and in the south.
_DATUMS = {
    "wgs84": (4326, 32600, 32700),
    "wgs72": (4322, 32200, 32300),
    "northamerica1983": (4269, 26900, None),
    "nad83": (4269, 26900, None),
    "northamerica1927": (4267, 26700, None),
    "nad27": (4267, 26700, None),
    "european1950": (4230, 23000, None),
    "etrs89": (4258, 25800, None),
    "geocentricdatumofaustralia1994": (4283, None, 28300),
}


def read_georeference(header: EnviHeader) -> Georeference | None:
    text = header.values.get("map info")
    if text is None:
        return None
    if re.search(r"\d,\d", text) and "." not in text and text.count(", ") >= 6:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    items = [item.strip() for item in text.split(",")]
    fields = [item for item in items if item and "=" not in item]
    options = {key.strip().lower(): value for key, _, value in (item.partition("=") for item in items)}
    try:
        tie_col, tie_row, east, north, width, height = numbers = [float(field) for field in fields[1:7]]
        degrees = float(options.get("rotation") or 0)
        if not all(map(math.isfinite, [*numbers, degrees])) or width == 0 or height == 0:
            raise ValueError
    except ValueError:
        header.notices.append(note("'map info' cannot be understood, so the scene has no map position."))
        return None
    x0, y0 = east - (tie_col - 1) * width, north + (tie_row - 1) * height
    transform = _transform(x0, y0, width, height, degrees)
    stated = Georeference(transform, " ".join(header.values.get("coordinate system string", "").split()) or None)
    if stated.system is not None:
        return stated
    if stated.crs is not None:
        header.notices.append(note("'coordinate system string' cannot be understood, so 'map info' is used alone."))
    return Georeference(transform, _named_system(fields[0].lower(), fields[7:], header))


def map_entries(georeference: Georeference) -> dict[str, str] | None:
    """The header lines for it, or None for a sheared grid, which ENVI cannot describe."""
    x0, x_per_col, x_per_row, y0, y_per_col, y_per_row = georeference.transform
    width, height = math.hypot(x_per_col, x_per_row), math.hypot(y_per_col, y_per_row)
    south_up = x_per_row == y_per_col == 0 and x_per_col > 0 and y_per_row > 0
    degrees = 180.0 if south_up else round(math.degrees(math.atan2(x_per_row, x_per_col)), 12)
    rebuilt = _transform(x0, y0, width, height, degrees)
    if any(abs(ours - true) > 1e-9 * width for ours, true in zip(rebuilt, georeference.transform, strict=True)):
        return None
    system = georeference.system
    code = (system.to_epsg() if system else None) or 0
    projection, details = "Arbitrary", []
    if code // 100 in (326, 327) and 1 <= code % 100 <= 60:
        projection = "UTM"
        details = [str(code % 100), "North" if code < 32700 else "South", "WGS-84", "units=Meters"]
    elif code == 4326:
        projection, details = "Geographic Lat/Lon", ["WGS-84", "units=Degrees"]
    if degrees:
        details.append(f"rotation={degrees!r}")
    grid = [repr(float(number)) for number in (x0, y0, width, height)]
    entries = {"map info": "{" + ", ".join([projection, "1", "1", *grid, *details]) + "}"}
    if system:
        entries["coordinate system string"] = "{" + system.to_wkt(version="WKT1_ESRI") + "}"
    return entries


def _transform(x0: float, y0: float, width: float, height: float, degrees: float) -> Transform:
    if abs(degrees) == 180:
        return (x0, width, 0.0, y0, 0.0, height)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return (x0, width * cos, width * sin, y0, height * sin, -height * cos)


def _named_system(projection: str, details: list[str], header: EnviHeader) -> str | None:
    is_utm = projection.startswith("utm") and len(details) >= 2 and re.fullmatch(r"\d\d?(\.0*)?", details[0])
    if is_utm or projection.startswith("geographic"):
        datum = re.sub(r"\W|_", "", "".join(details[2:3] if is_utm else details[:1]).lower())
        if not datum:
            header.notices.append(note("'map info' names no datum, so WGS-84 is assumed."))
        geographic, north, south = _DATUMS.get(datum or "wgs84", (None, None, None))
        if geographic and not is_utm:
            return f"EPSG:{geographic}"
        first = is_utm and (south if details[1].lower().startswith("s") else north)
        if first and 1 <= (zone := int(float(details[0]))) <= 60:
            return f"EPSG:{first + zone}"
    if not projection.startswith("arbitrary"):
        header.notices.append(note("The coordinate system in 'map info' is not known, so only its grid is kept."))
    return None
