"""ENVI's `map info`, in both directions. The affine follows GDAL's reading, so that a GIS agrees with us."""

import math
import re

from app.formats.cubes.envi.header import EnviHeader
from app.formats.cubes.envi.systems import placed_by, plain_unit
from app.model.georeference import ControlPoints, Georeference, Transform
from app.model.notice import note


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
    unit = plain_unit(options.get("units", ""))
    # As in GDAL, a unit other than the metre holds even against a system in metres.
    if stated.system is not None:
        is_contradicted = (
            unit in ("feet", "km") and stated.system.is_projected and stated.system.linear_units_factor[1] == 1
        )
        return _in_unit(stated, unit) if is_contradicted else stated
    if stated.crs is not None:
        header.notices.append(note("'coordinate system string' cannot be understood, so 'map info' is used alone."))
    return placed_by(header, transform, fields, unit)


def _in_unit(placed: Georeference, unit: str) -> Georeference:
    system = placed.system.from_dict({**placed.system.to_dict(), "units": {"feet": "ft", "km": "km"}[unit]})
    return Georeference(placed.transform, system.to_wkt())


def read_control_points(header: EnviHeader) -> ControlPoints | None:
    """Each is a column and row from 1, a latitude and a longitude."""
    numbers = header.numbers("geo points")
    if numbers is None:
        return None
    if not len(numbers) or len(numbers) % 4 or not all(map(math.isfinite, numbers)):
        header.notices.append(note("'geo points' cannot be understood, so the scene has no map position."))
        return None
    points = numbers.reshape(-1, 4).tolist()
    return ControlPoints(tuple((col - 1, row - 1, east, north) for col, row, north, east in points), "EPSG:4326")


def point_entries(control: ControlPoints) -> dict[str, str] | None:
    """None if they cannot be brought to longitude and latitude."""
    from rasterio.warp import transform

    cols, rows, x, y = zip(*control.points, strict=True)
    if control.system is None:
        return None
    if control.crs != "EPSG:4326":
        try:
            x, y = transform(control.system, "EPSG:4326", x, y)
        except Exception:  # rasterio passes on GDAL's errors, which have no public base class
            return None
    lines = (
        f" {col + 1!r}, {row + 1!r}, {north!r}, {east!r}"
        for col, row, east, north in zip(cols, rows, x, y, strict=True)
    )
    return {"geo points": "{\n" + ",\n".join(lines) + "}"}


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
