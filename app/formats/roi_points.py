"""A table of points, as one ROI of single pixels."""

import re
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.roi_vectors import LONGITUDE_LATITUDE, feature
from app.formats.table import Row, parse_table
from app.formats.text import read_text
from app.model.roi import Feature
from app.model.scene import Scene

HEADINGS = {
    "pixels": (("col", "column", "sample"), ("row", "line")),
    "map": (("x", "easting", "east"), ("y", "northing", "north")),
    "degrees": (("lon", "long", "longitude", "lng"), ("lat", "latitude")),
}


def read_points(path: Path, scene: Scene) -> list[Feature]:
    import shapely

    table = parse_table(read_text(path), path.name)
    for at, header in enumerate(table.rows):
        labels = [re.sub(r"[(\[].*|[\W_]", "", cell.lower()) for cell in header.cells]
        for kind, pair in HEADINGS.items():
            columns = [labels.index(name) for names in pair for name in sorted(set(names) & set(labels))[:1]]
            if len(columns) < 2:
                continue
            body = [row for row in table.rows[at + 1 :] if row.cells != header.cells and _is_point(row, columns)]
            points = np.array([table.numbers(row, columns) for row in body]).reshape(-1, 2)
            if np.isnan(points).any():
                raise InputError(
                    f"In {path.name}, line {body[np.isnan(points).any(axis=1).argmax()].line} has no position."
                )
            crs, grid = (
                LONGITUDE_LATITUDE if kind == "degrees" else None,
                scene.unplaced() if kind == "pixels" else scene,
            )
            return [feature({}, shapely.MultiPoint(points + 0.5 * (kind == "pixels")), crs, grid, path)]
    raise InputError(f"{path.name} needs columns headed row and col, or x and y, or longitude and latitude.")


def _is_point(row: Row, columns: list[int]) -> bool:
    """And not a note, a row of units or a total."""
    positions = [cell for at, cell in enumerate(row.cells) if at in columns]
    are_units = len(positions) == 2 and all(
        re.fullmatch(r"[(\[].*[)\]]|px|pixels?|m|deg\w*|°", each) for each in positions
    )
    return sum(map(bool, row.cells)) > 1 and not are_units and row.cells[0].lower() not in ("total", "sum", "mean")
