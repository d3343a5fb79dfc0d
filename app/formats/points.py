"""A table of points as GeoJSON."""

import json
from math import isfinite
from pathlib import Path

import numpy as np

from app.formats.roi_vectors import on_ground
from app.model.result import Table
from app.model.scene import Scene


def write_points(path: Path, table: Table, scene: Scene) -> None:
    """Each row becomes a point at its pixel's centre, with its cells as properties."""
    pixels = np.array([place[:2] for place in table.places], float).reshape(-1, 2)
    centres = scene.swath.map_pixels(pixels) if scene.swath else pixels
    placed = scene.swath.grid if scene.swath else scene.georeference
    features = [
        {
            "type": "Feature",
            "properties": {
                heading: None if isinstance(cell, float) and not isfinite(cell) else cell
                for heading, cell in zip(table.headings, row, strict=True)
            },
            "geometry": {"type": "Point", "coordinates": point.tolist()},
        }
        for row, point in zip(table.rows, on_ground(centres[:, ::-1] + 0.5, placed, in_degrees=True), strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="ascii")
