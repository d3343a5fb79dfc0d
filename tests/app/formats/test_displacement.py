"""Endmix destroys only what it wrote and nobody has changed."""

import hashlib
import json
import os
from dataclasses import replace

import numpy as np
import pyogrio
import pytest

from app.cli import main
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.fingerprints import mark_of
from app.formats.rois.opening_and_saving import save_rois
from app.model.roi import Pixels, Roi
from app.report.export import ExportOptions, export_result, export_scene
from tests.support.batches import summary, write_scenes
from tests.support.scenes import mixed_cube, read_raster, run_tool, write_envi


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    placed = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84}\n"
    return open_scene(str(write_envi(tmp_path_factory.mktemp("scene"), mixed_cube()[0], extra=placed)))


@pytest.fixture(scope="module")
def export(scene):
    results = {count: run_tool("vca", scene, count=count) for count in (3, 4)}

    def write(folder, count, raster_format="envi", **options):
        options = ExportOptions(folder, raster_format, overwrite=True, **options)
        return " ".join(notice.text for notice in complete(export_result(results[count], scene, options))[1])

    return write


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def edit_in_the_middle(path):
    """Change one byte, and leave the size and the date as they were."""
    facts, data = path.stat(), bytearray(path.read_bytes())
    at = data.index(b" ", len(data) // 2) if path.suffix in (".json", ".hdr") else len(data) // 2
    data[at] = ord("\t") if path.suffix in (".json", ".hdr") else data[at] ^ 1
    path.write_bytes(data)
    os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))


@pytest.mark.first_is_enough
@pytest.mark.parametrize(
    ("raster_format", "edited", "with_it"),
    [
        ("envi", "fractions.img", "fractions.hdr fractions.qml"),
        ("envi", "residual.hdr", "residual.img residual.qml"),
        ("envi", "endmembers.sli", "endmembers.hdr"),
        ("envi", "dominant.qml", ""),
        ("envi", "report.json", ""),
        ("envi", "recipe.json", ""),
        ("geotiff", "dominant.tif", "dominant.tif.aux.xml dominant.qml"),
        ("geotiff", "dominant.tif.aux.xml", ""),
    ],
)
def test_an_edited_file_is_kept_with_what_it_needs_and_nothing_else_is(
    export, tmp_path, raster_format, edited, with_it
):
    export(tmp_path / "fresh", 3, raster_format)
    export(out := tmp_path / "out", 4, raster_format)
    edit_in_the_middle(out / edited)
    before, said = contents(out), export(out, 3, raster_format)
    kept = {name.replace(".", "-kept.", 1): before[name] for name in (edited, *with_it.split())}
    assert contents(out) == contents(tmp_path / "fresh") | kept
    assert all(name in said for name in kept)
    assert export(out, 4, raster_format) == ""


def test_the_analysts_own_pair_stays_a_pair_and_earlier_kept_files_stay(export, tmp_path):
    for number, tag in enumerate(("kept", "kept-2")):
        own = write_envi(tmp_path, np.full((5, 6, 2), float(number)), name="fractions")
        own.with_suffix(".img").rename(tmp_path / "fractions.dat")
        (tmp_path / "fractions.dat.aux.xml").write_text("<PAMDataset/>")
        assert f"fractions.dat as fractions-{tag}.dat" in export(tmp_path, 3)
    assert [read_raster(tmp_path / f"fractions-{tag}.dat").max() for tag in ("kept", "kept-2")] == [0, 1]
    assert (tmp_path / "fractions-kept-2.dat.aux.xml").exists()
    assert open_scene(str(tmp_path / "fractions.hdr")).bands == 3


def test_a_link_of_the_analysts_is_kept_as_a_link(export, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "field.csv").write_text("mine")
    (tmp_path / "out/endmembers.csv").symlink_to("../field.csv")
    export(tmp_path / "out", 3)
    assert (tmp_path / "out/endmembers-kept.csv").is_symlink()
    assert (tmp_path / "out/endmembers-kept.csv").read_text() == (tmp_path / "field.csv").read_text() == "mine"


@pytest.mark.long
def test_of_a_released_export_only_what_its_marks_prove_is_replaced(export, tmp_path):
    export(tmp_path, 4, "geotiff")
    report, before = json.loads((tmp_path / "report.json").read_text()), contents(tmp_path)
    del report["mark"]
    for name in report["files"]:
        both_ends = f":{hashlib.sha256(before[name] * 2).hexdigest()}"
        report["files"][name] = f"{len(before[name])}{both_ends * (not name.endswith('.tif'))}"
    (tmp_path / "report.json").write_text(json.dumps(report))
    export(tmp_path, 3, "geotiff")
    assert (tmp_path / "fractions-kept.tif").read_bytes() == before["fractions.tif"]
    assert (tmp_path / "report-kept.json").exists()
    assert not (tmp_path / "endmembers-kept.csv").exists()


def test_an_edit_anywhere_in_a_long_file_changes_its_mark(tmp_path):
    data, marks = bytearray(3 * 2**20 + 5), set()
    for at in (0, 2**20, len(data) // 2, len(data) - 1):
        data[at] = 1
        (tmp_path / "a").write_bytes(data)
        marks.add(mark_of(tmp_path / "a"))
    assert len(marks) == 4


@pytest.mark.long
def test_equal_exports_have_equal_marks_and_an_annotated_pdf_is_kept(export, tmp_path):
    for name in "ab":
        export(tmp_path / name, 3, report=True, figure_format="svg", sheet=True)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    edit_in_the_middle(tmp_path / "a/report.pdf")
    assert "Kept report.pdf as report-kept.pdf." in export(tmp_path / "a", 4, report=True)


def test_a_batch_keeps_an_annotated_summary_and_an_edited_raster_without_overwrite(tmp_path, capsys):
    files, out = write_scenes(tmp_path, 2)[0], tmp_path / "out"
    words = ["run", "pca", *map(str, files), "--out", str(out)]
    assert main(words) == main(words) == 0
    assert sorted(path.name for path in out.glob("*.csv")) == ["summary.csv"]
    (out / "summary.csv").write_text(noted := (out / "summary.csv").read_text().replace("done", "seen"))
    edit_in_the_middle(out / "scene01/components.img")
    edited = read_raster(out / "scene01/components.img")
    assert main(words) == 0
    said = capsys.readouterr().err
    assert "summary.csv as summary-kept.csv" in said
    assert "components.img as components-kept.img" in said
    assert (out / "summary-kept.csv").read_text() == noted
    assert [row["status"] for row in summary(out)] == ["done", "done"]
    np.testing.assert_array_equal(read_raster(out / "scene01/components-kept.img"), edited)


@pytest.mark.long
def test_confirming_a_file_does_not_give_up_its_edited_companions(scene, tmp_path):
    rois = [Roi("Plot", "#112233", scene.id, (scene.rows, scene.cols), (("add", Pixels(1, 2, np.ones((3, 3), bool))),))]
    assert save_rois(tmp_path / "site.v2.shp", rois, scene) == []
    assert save_rois(tmp_path / "site.v2.shp", [replace(rois[0], name="Moss")], scene) == []
    (table := tmp_path / "site.v2.dbf").write_bytes(table.read_bytes().replace(b"Moss", b"Peat"))
    assert "site.v2.dbf as site.v2-kept.dbf" in save_rois(tmp_path / "site.v2.shp", rois, scene)[0].text
    names = [pyogrio.raw.read(tmp_path / name)[3][0][0] for name in ("site.v2.shp", "site.v2-kept.shp")]
    assert names == ["Plot", "Peat"]

    assert complete(export_scene(scene, tmp_path / "clean.img", ())) == []
    assert complete(export_scene(replace(scene, georeference=None), tmp_path / "clean.img", ())) == []
    (header := tmp_path / "clean.hdr").write_text(header.read_text() + "sensor type = mine\n")
    assert complete(export_scene(scene, tmp_path / "clean.img", ()))
    assert "mine" in (tmp_path / "clean-kept.hdr").read_text()
    assert read_raster(tmp_path / "clean-kept.img").shape == scene.cube.shape
