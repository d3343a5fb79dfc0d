import csv
import json

import numpy as np
import pytest
import shapely

from algorithms.errors import InputError
from app.engine import districts as engine
from app.engine.inputs.cover_maps import cover_map_of
from app.engine.roi_measures import measure_rois
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.model.endmembers import EndmemberSet
from app.model.roi import Outline, Roi
from tests.app.tools.checks.test_sample_and_areas import MAPPED, UTM, drawn, saved, write_fractions
from tests.support.scenes import mixed_cube, run_on_files, run_tool, scene_of, write_envi

CELLS = shapely.box(*(np.mgrid[:40, :50][[1, 0, 1, 0]] + np.array([0, 0, 1, 1])[:, None, None]))


def write_polygons(folder, polygons, properties):
    on_map = shapely.transform(polygons, lambda points: points * [30, -30] + [368000, 5806000])
    features = [
        {"type": "Feature", "properties": own, "geometry": each.__geo_interface__}
        for each, own in zip(on_map, properties, strict=True)
    ]
    system = {"properties": {"name": "EPSG:32633"}}
    (file := folder / "districts.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": system, "features": features})
    )
    return file


def table_of(raster, file, files=None, **settings):
    (table,) = run_on_files(
        "districts", open_scene(str(raster)), {"districts": file, **(files or {})}, **settings
    ).tables
    return [dict(zip(table.headings, row, strict=True)) for row in table.rows]


def test_hectares_are_shapelys_for_any_polygon(tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "PIXELS_AT_ONCE", 300)
    random, values = np.random.default_rng(0), MAPPED.copy()
    values[10:13] = np.nan
    blobs = [shapely.MultiPoint(random.uniform(-5, 45, 2) + random.normal(0, 6, (6, 2))).convex_hull for _ in range(12)]
    ring = shapely.Point(25, 20).buffer(9).difference(shapely.Point(25, 21).buffer(4))
    polygons = [*blobs, ring, blobs[0].union(blobs[1]), shapely.box(3.1, 3.1, 3.4, 3.3), shapely.box(60, 0, 70, 9)]
    rows = table_of(write_fractions(tmp_path, values), write_polygons(tmp_path, polygons, [{}] * len(polygons)))
    for row, polygon in zip(rows, polygons, strict=True):
        parts = 0.09 * shapely.area(shapely.intersection(CELLS, polygon))
        assert (row["Grass (ha)"] or 0) == pytest.approx(np.nansum(parts * values[:, :, 1]), abs=1e-4)
        assert row["Hectares mapped"] == pytest.approx(np.sum(parts * np.isfinite(values[:, :, 0])), abs=1e-4)
    small, large = (row["Soil high (%)"] - row["Soil low (%)"] for row in (rows[-2], rows[12]))
    assert small > large > 10


def test_a_class_map_and_a_field_that_joins_polygons(endmix, tmp_path):
    classes = MAPPED.argmax(axis=2) + 1
    raster = write_envi(tmp_path, 10 * classes[:, :, None], dtype="<u1", extra=UTM.format(30))
    halves = [shapely.box(0, 0, 20.5, 40), shapely.box(20.5, 0, 50, 40)]
    file = write_polygons(
        tmp_path, halves, [{"id": 7, "parish": "West", "county": "=A"}, {"id": 8, "parish": "East", "county": "=A"}]
    )
    assert [row["District"] for row in table_of(raster, file)] == ["West", "East"]
    endmix.run("districts", raster, tmp_path / "out", districts=file, name_field="County")
    with (tmp_path / "out/districts.csv").open(encoding="utf-8-sig") as table:
        (row,) = csv.DictReader(table)
    assert float(row["Class 20 (ha)"]) == pytest.approx(0.09 * np.sum(classes == 2))
    assert not row["District"].startswith("=")
    with pytest.raises(InputError, match="has no field 'ward'"):
        table_of(raster, file, name_field="ward")


def test_a_bias_that_a_check_found_widens_the_ranges(tmp_path):
    raster, file = write_fractions(tmp_path), write_polygons(tmp_path, [shapely.box(0, 0, 30, 40)], [{}])
    answers = saved(tmp_path, [row | {"class": "Soil"} for row in drawn(raster)])
    (alone,), (checked,) = table_of(raster, file), table_of(raster, file, {"sample": answers})
    assert checked["Soil (ha)"] == alone["Soil (ha)"]
    assert alone["Soil high (%)"] < 75 < 95 < checked["Soil high (%)"]


def test_an_roi_of_several_outlines_is_measured_as_exactly():
    cube, spectra, _ = mixed_cube()
    scene, given = scene_of(cube), {"endmembers": EndmemberSet.of(spectra)}
    result = run_tool("unmix", scene, given)
    boxes = np.array([[[1.5, 2.25], [12.5, 9.5]], [[10, 4], [17.75, 20.5]], [[3.5, 3.5], [5.25, 30]]])
    parts = tuple(zip(("add", "add", "subtract"), (Outline("rectangle", each) for each in boxes), strict=True))
    (measured,) = complete(measure_rois([roi := Roi("A", "#000000", scene.id, (24, 30), parts)], scene, result))
    first, second, third = shapely.box(*boxes.reshape(3, 4).T)
    weights = shapely.area(shapely.intersection(CELLS[:24, :30], first.union(second).difference(third)))
    wanted = (result.planes[0].data * weights).sum(axis=(1, 2)) / weights.sum()
    assert (measured.pixels, measured.extent) == (roi.pixel_count, pytest.approx(weights.sum()))
    assert measured.fractions == pytest.approx(wanted, abs=1e-6)
    (table,) = run_tool("districts", scene, {"map": cover_map_of(result, scene).value, "districts": (roi,)}).tables
    assert table.rows[0][2:5] == pytest.approx(100 * np.append(wanted[0], measured.ranges[0]), abs=1e-4)
