"""The cache, and room on the disk."""

import shutil
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from algorithms import InputError
from app.model import cache
from tests.support.refusals import raises_with_hint
from tests.support.scenes import mixed_cube, write_envi


@pytest.fixture
def all_on_disk(monkeypatch, tmp_path):
    def begin():
        monkeypatch.setenv("ENDMIX_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(cache, "MEMORY_BUDGET", 0)
        monkeypatch.setattr(cache, "TOO_SMALL_FOR_A_FILE", 0)

    return begin


def test_a_cached_array_lasts_as_long_as_any_view_of_it(all_on_disk, tmp_path):
    all_on_disk()
    before, view = cache.bytes_on_disk(), np.asarray(cache.allocate((10, 100))[2:].T)
    assert cache.bytes_on_disk() == before + 4000
    del view
    assert cache.bytes_on_disk() == before
    assert list((tmp_path / "cache").iterdir()) == []


@pytest.mark.parametrize(("tool", "interleave"), [("nfindr", "bsq"), ("mnf", "bil"), ("rx", "bip")])
def test_results_on_disk_equal_those_in_memory(tool, interleave, all_on_disk, endmix, tmp_path):
    cube = write_envi(tmp_path, mixed_cube()[0], interleave)
    endmix.run(tool, cube, tmp_path / "a")
    all_on_disk()
    endmix.run(tool, cube, tmp_path / "b")
    first, second = ([file.read_bytes() for file in sorted((tmp_path / name).glob("*.img"))] for name in "ab")
    assert first == second != []


def test_a_full_disk_is_found_before_writing(all_on_disk, endmix, monkeypatch, tmp_path):
    cube = write_envi(tmp_path, mixed_cube()[0])
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3_000_000))
    assert "has 3 MB free" in endmix.refusal("run", "pca", cube, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    all_on_disk()
    with raises_with_hint(InputError, match="ENDMIX_CACHE"):
        cache.allocate((10, 10))


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a nameless file be given a name")
def test_a_whole_cached_array_becomes_a_file_once(all_on_disk, tmp_path):
    all_on_disk()
    array = cache.allocate((3, 50))
    array[:] = expected = np.arange(150).reshape(3, 50)
    assert not any(cache.hand_over(other, tmp_path / "other") for other in (array[:2], array.T, np.array(array)))
    (shared := tmp_path / "of a group").mkdir()
    shared.chmod(0o2775)
    assert not cache.hand_over(array, shared / "file")
    assert cache.hand_over(array, tmp_path / "first")
    assert not cache.hand_over(array, tmp_path / "other")
    del array
    np.testing.assert_array_equal(np.fromfile(tmp_path / "first", "f4").reshape(3, 50), expected)
    assert not (tmp_path / "other").exists()
