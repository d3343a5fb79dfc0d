"""A batch runs each scene once, and redoes one when any file behind it has changed."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from app.batch.scene_files import one_for_each_scene
from app.engine.work import complete
from tests.support.batches import summary, write_scenes
from tests.support.captures import capture
from tests.support.libraries import library_and_scene, write_library
from tests.support.product_files import write_landsat, write_raster
from tests.support.scenes import mixed_cube, read_raster, write_envi


def scenes_in(folder):
    return [Path(each).name for each in complete(one_for_each_scene(sorted(map(str, folder.iterdir()))))]


def test_parts_sidecars_and_previews_are_no_scenes_but_a_damaged_or_stray_file_is_still_reported(tmp_path):
    cube = mixed_cube()[0]
    for name in ("plot.1", "plot.2", "cut", "bare"):
        write_envi(tmp_path, cube, name=name)
    (tmp_path / "cut.img").write_bytes(b"short")
    (tmp_path / "bare.img").rename(tmp_path / "bare")
    (tmp_path / "plot.2.hdr").rename(tmp_path / "plot.2.img.hdr")
    write_raster(tmp_path / "flight.tif", cube.astype("f4"))
    write_raster(tmp_path / "plot.1.tif", cube.astype("f4"))
    write_raster(tmp_path / "flight.tif.ovr", cube[::2, ::2].astype("f4"))
    write_raster(tmp_path / "plot.1.png", np.ones((4, 4, 3), "u1"), "PNG", grid=None)
    for name in ("flight.tif.aux.xml", "plot.1.img.aux.xml"):
        (tmp_path / name).write_text("<PAMDataset/>")
    for name in ("plot.1.prj", "flight.qml", "bare.sta", "cut.log", "notes.txt"):
        (tmp_path / name).write_text("text")
    wanted = ["bare.hdr", "cut.hdr", "flight.tif", "notes.txt", "plot.1.hdr", "plot.1.tif", "plot.2.img.hdr"]
    assert scenes_in(tmp_path) == wanted


def test_each_product_of_many_files_is_one_scene(tmp_path):
    starts = [write_landsat(tmp_path, satellite) for satellite in ("LC08", "LC09")]
    for start in starts:
        write_raster(Path(f"{start}_ST_B10.TIF"), np.ones((6, 9), "u2"))
        for ending in ("_ANG.txt", "_MTL.xml", "_stac.json"):
            Path(start + ending).write_text("text")
    assert scenes_in(tmp_path) == [f"{Path(start).name}_MTL.txt" for start in starts]


@pytest.mark.long
def test_a_star_gives_each_capture_one_plain_folder(endmix, tmp_path):
    (raw := tmp_path / "raw").mkdir()
    for seed, name in enumerate(("bark", "seed")):
        capture(raw, name, seed)
    endmix("run", "prepare", raw / "*", "--white=auto", "--dark=auto", "--out", tmp_path / "out")
    assert [(row["file"], row["folder"]) for row in summary(tmp_path / "out")] == [
        ("bark.hdr", "bark"),
        ("seed.hdr", "seed"),
    ]


def test_a_dark_frame_that_arrives_later_is_used_for_its_capture_alone(endmix, tmp_path):
    (late := tmp_path / "late").mkdir()
    (raw := tmp_path / "raw").mkdir()
    bark, _ = (capture(raw, name, seed) for seed, name in enumerate(("bark", "seed")))
    for part in raw.glob("DARKREF_bark.*"):
        part.rename(late / part.name)
    words = ("run", "prepare", raw / "*.hdr", "--white=auto", "--out", tmp_path / "out")
    endmix(*words)
    assert np.abs(read_raster(tmp_path / "out/bark/scene.img") - bark.reflectance).max() > 0.02
    shutil.copytree(late, raw, dirs_exist_ok=True)
    assert "seed/" not in Path(endmix(*words)).as_posix()
    np.testing.assert_allclose(read_raster(tmp_path / "out/bark/scene.img"), bark.reflectance, atol=1e-3)
    assert not list((tmp_path / "out/bark").glob("*kept*"))


@pytest.mark.long
def test_a_quality_layer_that_arrives_later_is_applied(endmix, tmp_path):
    quality = Path(f"{(start := write_landsat(tmp_path))}_QA_PIXEL.TIF")
    aside = quality.rename(tmp_path / "aside")
    words = ("run", "pca", f"{start}_MTL.txt", "--batch", "--set=components=2", "--out", tmp_path / "out")
    endmix(*words)
    before = int(summary(tmp_path / "out")[0]["pixels"])
    aside.rename(quality)
    endmix(*words)
    assert int(summary(tmp_path / "out")[0]["pixels"]) == before - 1


@pytest.mark.first_is_enough
@pytest.mark.parametrize("change", ["header", "class table", "sidecar", "own mask", "rules"])
def test_a_change_to_anything_that_is_read_ends_the_skipping(endmix, tmp_path, monkeypatch, change):
    examples, cube, _ = library_and_scene(each=1, shape=(5, 6))
    file, library = (
        write_envi(tmp_path, cube, extra="description = one\n"),
        write_library(tmp_path, examples, table=False),
    )
    mask = write_envi(tmp_path, np.ones((5, 6, 1)), dtype="<u1", name="mask of cube")
    monkeypatch.setenv("ENDMIX_RULES", str(rules := tmp_path / "rules.toml"))
    rules.write_text("")
    words = ("run", "classify", file, f"--set=endmembers={library}", f"--mask={tmp_path}/mask of {{stem}}.hdr")
    words += ("--batch", "--out", tmp_path / "out")
    assert "report.json" in endmix(*words)
    write_envi(tmp_path, cube, name="cube2")
    assert "report.json" not in endmix(*words)
    facts = file.stat()
    {
        "header": lambda: file.write_text(file.read_text().replace("one", "two")),
        "class table": lambda: library.with_suffix(".csv").write_text("name,class\nroof 1,a\nplant 2,b\nsoil 3,c\n"),
        "sidecar": lambda: file.with_suffix(".prj").write_text(""),
        "own mask": lambda: mask.with_suffix(".img").write_bytes(bytes([0] + [1] * 29)),
        "rules": lambda: rules.write_text("# none yet"),
    }[change]()
    os.utime(file, ns=(facts.st_atime_ns, facts.st_mtime_ns))
    assert "report.json" in endmix(*words)


@pytest.mark.long
def test_a_tree_that_was_moved_is_still_finished(endmix, tmp_path):
    (tmp_path / "job").mkdir()
    write_scenes(tmp_path / "job", 1)
    assert "report.json" in endmix("run", "pca", tmp_path / "job/*.hdr", "--out", tmp_path / "job/out")
    moved = (tmp_path / "job").rename(tmp_path / "moved")
    assert "report.json" not in endmix("run", "pca", moved / "*.hdr", "--out", moved / "out")
