import errno
import itertools
import json
import os
import shutil
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely

from algorithms.errors import InputError
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.fingerprints import mark_of
from app.formats.paths import safe_name
from app.formats.rois.opening_and_saving import save_rois
from app.formats.safe_writing import staged
from app.formats.scratch_folders import sweep
from app.model.roi import Pixels, Roi
from app.report.export import ExportOptions, export_result
from tests.support.long_cases import long
from tests.support.scenes import mixed_cube, run_tool, write_envi

PLACED = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84}\n"


@pytest.fixture
def cube(tmp_path):
    return write_envi(tmp_path, mixed_cube()[0], extra=PLACED)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.skipif(sys.platform == "win32", reason="there a lasting failure can leave the old files aside")
@pytest.mark.parametrize("is_lasting", [*long(False), True], ids=["once", "from then on"])
def test_a_failure_at_any_step_leaves_the_old_results_or_the_new(cube, tmp_path, monkeypatch, is_lasting):
    scene, out = open_scene(str(cube)), tmp_path / "out"
    first, second = (run_tool("vca", scene, count=count) for count in (5, 3))
    complete(export_result(first, scene, ExportOptions(tmp_path / "old", "geotiff")))
    complete(export_result(second, scene, ExportOptions(tmp_path / "new")))
    old, new, outcomes = contents(tmp_path / "old"), contents(tmp_path / "new"), []
    for failing in itertools.count():
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(tmp_path / "old", out)
        steps, message = itertools.count(), ""

        def faulty(real, steps=steps, failing=failing):
            def call(*given, **named):
                if (step := next(steps)) == failing or (is_lasting and step > failing):
                    raise OSError(errno.EIO, "Input/output error", str(given[0]), None, str(given[-1]))
                return real(*given, **named)

            return call

        with monkeypatch.context() as patch:
            for name in ("replace", "unlink", "mkdir", "fsync", "rmdir"):
                patch.setattr(os, name, faulty(getattr(os, name)))
            try:
                complete(export_result(second, scene, ExportOptions(out, overwrite=True)))
            except InputError as error:
                message = str(error)
        seen = {name: data for name, data in contents(out).items() if data is not False}
        assert seen == (old if message else new), (failing, message)
        sweep(out)
        assert contents(out) == (old if message else new), (failing, message)
        outcomes.append(message)
        if next(steps) <= failing:
            break
    assert any("fractions.tif. Input/output error" in message for message in outcomes)
    assert len(outcomes) > len(old) + len(new)


def test_a_run_that_is_still_writing_is_not_swept(tmp_path):
    with staged(tmp_path, overwrite=False) as stage:
        (stage / "a").write_text("a")
        sweep(tmp_path)
    assert contents(tmp_path) == {"a": b"a"}


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks an open file")
def test_a_file_that_is_open_elsewhere_is_named_and_nothing_changes(endmix, cube, tmp_path):
    endmix.run("vca", cube, out := tmp_path / "out", count=5)
    before = contents(out)
    with (out / "fractions.img").open("rb"):
        message = endmix.refusal("run", "vca", cube, "--out", out, "--set=count=3", "--overwrite")
    assert "fractions.img. It is open in another program" in message
    assert contents(out) == before


def test_overwriting_removes_what_the_earlier_run_wrote_and_nothing_else(endmix, cube, tmp_path):
    out = tmp_path / "out"
    endmix.run("vca", cube, out, "--format", "geotiff", count=4)
    report = json.loads((out / "report.json").read_text())
    report["files"]["../cube.hdr"] = mark_of(cube)
    (out / "report.json").write_text(json.dumps(report))
    for name in ("notes.txt", "my fractions.tif", "fractions.tif.ovr", "residual.tif"):
        (out / name).write_text("mine")
    os.utime(out / "residual.tif", (4e9, 4e9))
    endmix.run("vca", cube, out, "--overwrite", count=3)
    left = sorted(path.name for path in out.glob("*.t*"))
    assert left == ["fractions-kept.tif.ovr", "my fractions.tif", "notes.txt", "residual.tif"]
    assert cube.exists()
    (out / "fractions.tif").write_text("not of this run")
    assert json.loads(endmix("compare", out, out, "--json"))["summary"][1]["RMSE"] == 0


def test_nothing_is_removed_from_a_folder_whose_report_lists_no_files(endmix, cube, tmp_path):
    endmix.run("vca", cube, out := tmp_path / "out", "--format", "geotiff", count=4)
    (out / "report.json").write_text('{"tool": "vca", "version": "0.1.0"}')
    before = contents(out).keys()
    assert endmix.run("pca", cube, out, "--overwrite")["tool"] == "pca"
    assert before < contents(out).keys()


def test_an_edit_that_keeps_the_size_keeps_the_file(endmix, cube, tmp_path):
    endmix.run("vca", cube, out := tmp_path / "out", count=3)
    for name, old, new in (("endmembers.csv", b"Material 1", b"Vegetation"), ("dominant.img", b"\2", b"\1")):
        (out / name).write_bytes((out / name).read_bytes().replace(old, new, 1))
    endmix.run("pca", cube, out, "--overwrite")
    left = {path.name for key in ("endmembers", "dominant", "fractions") for path in out.glob(f"{key}.*")}
    assert left == {"endmembers.csv", "dominant.img", "dominant.hdr", "dominant.qml"}


def roi_on(scene, name="Plot"):
    return [Roi(name, "#112233", scene.id, (scene.rows, scene.cols), (("add", Pixels(1, 2, np.ones((3, 3), bool))),))]


def test_a_shapefile_without_a_system_does_not_inherit_the_old_one(cube, tmp_path):
    scene = open_scene(str(cube))
    save_rois(tmp_path / "rois.shp", roi_on(scene), scene)
    assert (tmp_path / "rois.prj").exists()
    save_rois(tmp_path / "rois.shp", roi_on(scene), replace(scene, georeference=None))
    assert not (tmp_path / "rois.prj").exists()


def test_rois_join_a_geopackage_and_replace_only_earlier_rois(cube, tmp_path):
    scene, path = open_scene(str(cube)), tmp_path / "site.gpkg"
    for layer in ("site", "roads"):
        point, owner = shapely.to_wkb([shapely.Point(1, 2)]), [np.array([layer], object)]
        pyogrio.raw.write(path, point, owner, ["owner"], layer=layer, geometry_type="Point", crs="EPSG:4326")
    for name in ("First", "Second"):
        save_rois(path, roi_on(scene, name), scene)
    held = {layer: list(pyogrio.raw.read(path, layer=layer)[3][0]) for layer, _ in pyogrio.list_layers(path)}
    assert held == {"site": ["site"], "roads": ["roads"], "rois": ["Second"]}
    with closing(sqlite3.connect(path)) as gis:
        gis.executescript("PRAGMA journal_mode=WAL; UPDATE gpkg_contents SET description = 'edited'")
        with pytest.raises(InputError, match="open in another program"):
            save_rois(path, roi_on(scene), scene)


@pytest.mark.parametrize("stem", ["trees", "gpkg_trees"])
def test_points_with_the_columns_of_rois_are_kept(cube, tmp_path, stem):
    scene, path = open_scene(str(cube)), tmp_path / f"{stem}.gpkg"
    point, values = shapely.to_wkb([shapely.Point(1, 2)]), [np.array([text], object) for text in ("Oak", "green")]
    pyogrio.raw.write(path, point, values, ["name", "colour"], layer="trees", geometry_type="Point", crs="EPSG:4326")
    save_rois(path, roi_on(scene), scene)
    assert pyogrio.list_layers(path).tolist() == [["trees", "Point"], ["rois", "MultiPolygon"]]


def test_a_geopackage_of_rasters_keeps_them(cube, tmp_path):
    import rasterio

    scene, path = open_scene(str(cube)), tmp_path / "maps.gpkg"
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 0, 0, -10, 0)}
    with rasterio.open(path, "w", "GPKG", 4, 4, 1, dtype="uint8", **place) as raster:
        raster.write(np.full((1, 4, 4), 7, np.uint8))
    save_rois(path, roi_on(scene), scene)
    with rasterio.open(path) as raster:
        assert (raster.read(1) == 7).all()
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["rois"]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("CON", "_CON"),
        ("aux.pdf", "_aux.pdf"),
        ("res:1 ", "res-1"),
        ("a/b?.", "a-b-"),
        ("..", "file"),
        ("cone", "cone"),
    ],
)
def test_names_that_windows_refuses_are_changed(text, name):
    assert safe_name(text) == name
