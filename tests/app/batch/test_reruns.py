"""What a rerun of a batch skips, redoes and refuses, once its files have been moved or changed."""

import errno
import os

import numpy as np
import pytest

from tests.support.batches import summary, write_scenes
from tests.support.scenes import write_envi


@pytest.fixture
def raw(tmp_path):
    (tmp_path / "raw").mkdir()
    write_scenes(tmp_path / "raw", 2)
    return tmp_path / "raw"


def edit_unseen(path):
    """Change a file's middle, and keep its size and date."""
    facts = path.stat()
    with path.open("r+b") as file:
        file.seek(facts.st_size // 8 * 4)
        file.write(np.float32(0.123).tobytes())
    os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))


def test_a_star_passes_over_repeats_thumbnails_and_the_batchs_own_results(endmix, raw):
    (raw / "Thumbs.db").write_bytes(b"thumbnails")
    for out in (raw, raw, raw / "maps", raw / "maps"):
        endmix("run", "pca", raw / "*", raw / "scene00.hdr", "--out", out)
        assert [row["folder"] for row in summary(out)] == ["scene00", "scene01"]


def test_results_that_were_moved_are_finished_but_are_not_another_years(endmix, raw, tmp_path):
    endmix("run", "pca", raw / "*.hdr", "--out", tmp_path / "out")
    (tmp_path / "done/2030").mkdir(parents=True)
    moved = (tmp_path / "out").rename(tmp_path / "done/2030/maps")
    assert "report.json" not in endmix("run", "pca", raw / "*.hdr", "--out", moved)
    (later := tmp_path / "2031").mkdir()
    write_envi(later, np.random.default_rng(0).random((24, 30, 40)), name="scene00")
    assert "another file" in endmix.refusal("run", "pca", later / "*.hdr", "--out", moved)


@pytest.mark.long
@pytest.mark.skipif(os.name == "nt", reason="Windows has no date of change that a program cannot set")
def test_an_edit_to_a_large_file_is_seen_although_its_date_was_put_back(endmix, tmp_path):
    cube = write_envi(tmp_path, np.random.default_rng(0).random((100, 100, 40)))
    words = ("run", "prepare", cube, "--scale=2", "--batch", "--out", tmp_path / "out")
    endmix(*words)
    edit_unseen(cube.with_suffix(".img"))
    assert "report.json" in endmix(*words)
    edit_unseen(result := tmp_path / "out/cube/scene.img")
    edited = result.read_bytes()
    assert "report.json" in endmix(*words)
    assert result.with_name("scene-kept.img").read_bytes() == edited != result.read_bytes()


def test_results_whose_report_was_deleted_are_still_known_as_unchanged(endmix, raw, tmp_path):
    words = ("run", "pca", raw / "scene00.hdr", "--batch", "--out", tmp_path / "out")
    endmix(*words)
    (tmp_path / "out/scene00/report.json").unlink()
    edit_unseen(raw / "scene00.img")
    assert "report.json" in endmix(*words)
    assert not list((tmp_path / "out").rglob("*kept*"))


def test_a_folder_that_may_not_be_entered_gets_a_plain_error(endmix, raw, tmp_path, monkeypatch):
    stat, locked = os.stat, tmp_path / "locked"

    def refusing(path, **options):
        if f"{locked}{os.sep}" in str(path):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return stat(path, **options)

    # Modes cannot lock out the administrator, whom tests may run as.
    monkeypatch.setattr(os, "stat", refusing)
    for scenes in ("scene00.hdr", "*.hdr"):
        assert "Cannot write to" in endmix.refusal("run", "pca", raw / scenes, "--out", locked / "out")
    monkeypatch.setenv("ENDMIX_RULES", str(locked / "rules.toml"))
    endmix("run", "pca", locked / "a.hdr", raw / "scene00.hdr", "--out", tmp_path / "out", status=2)
    assert [row["status"] for row in summary(tmp_path / "out")] == ["failed", "done"]
