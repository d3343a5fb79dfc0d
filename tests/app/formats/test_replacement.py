"""What a kill leaves, at every step of a swap."""

import shutil
import subprocess
import sys

import pytest

from app.formats.scratch_folders import sweep
from tests.support.killed_swaps import NEW, OLD
from tests.support.real_data import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it forks and kills")
BEFORE, AFTER = OLD | {"own.csv": b"mine"}, NEW | {"own-kept.csv": b"mine"}


def readable(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def killed_at_each_step(tmp_path, disk):
    (original := tmp_path / "original").mkdir()
    for name, data in BEFORE.items():
        (original / name).write_bytes(data)
    words = [sys.executable, "-m", "tests.support.killed_swaps", original, disk]
    count = int(subprocess.run(words, cwd=ROOT, capture_output=True, check=True).stdout)
    assert count > len(BEFORE) + len(AFTER)
    return [tmp_path / str(step) for step in range(count)]


def test_one_whole_set_is_there_at_every_moment_and_becomes_plain_files_later(tmp_path):
    folders = killed_at_each_step(tmp_path, "links")
    seen = list(map(readable, folders))
    assert seen == [BEFORE] * seen.count(BEFORE) + [AFTER] * seen.count(AFTER)
    assert (seen[0], seen[-1]) == (BEFORE, AFTER)
    for folder, files in zip(folders, seen, strict=True):
        moved = folder.rename(folder.with_name(f"moved {folder.name}"))
        sweep(moved)
        assert readable(moved) == files
        assert {path.name for path in moved.iterdir() if not path.is_symlink()} == files.keys()
        assert len(list(moved.iterdir())) == len(files)


@pytest.mark.long
def test_without_links_the_sets_are_never_mixed_and_the_old_one_is_put_back(tmp_path):
    for folder in killed_at_each_step(tmp_path, "moves"):
        seen = readable(folder)
        assert b"mine" in seen.values()
        assert len({data[:3] for data in seen.values()} - {b"min"}) <= 1
        assert "seal" not in seen or seen in (BEFORE, AFTER)
        sweep(copy := shutil.copytree(folder, tmp_path / f"copy {folder.name}", copy_function=shutil.copyfile))
        assert readable(copy) in (BEFORE, AFTER)


def test_a_scratch_folder_that_leads_elsewhere_takes_nothing_from_there(tmp_path):
    (scratch := tmp_path / "out/.endmix-x").mkdir(parents=True)
    (tmp_path / "notes.txt").write_text("mine")
    (scratch / "shown").symlink_to(tmp_path)
    (tmp_path / "out/notes.txt").symlink_to(".endmix-x/shown/notes.txt")
    sweep(tmp_path / "out")
    assert (tmp_path / "notes.txt").read_text() == "mine"
