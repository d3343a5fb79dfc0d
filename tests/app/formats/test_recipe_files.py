"""A recipe names no folder, and still finds its files."""

import json
import shutil

import numpy as np
import pytest

from app.cli import main
from app.formats.routes import hint_of
from tests.support.batches import SPECTRA, write_scenes
from tests.support.scenes import read_raster, write_envi


def write_table(path, spectra=SPECTRA):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.c_[1:41, spectra.T], delimiter=",", header="band,sand,moss,peat", comments="")
    return path


@pytest.fixture
def job(endmix, tmp_path):
    """A tree with a scene, a library and a mask in folders of their own, and the export of a run on them."""
    for name in ("scenes", "masks"):
        (tmp_path / "job" / name).mkdir(parents=True)
    (cube,), _ = write_scenes(tmp_path / "job/scenes", 1)
    mask = write_envi(tmp_path / "job/masks", np.tri(24, 30)[..., None], dtype="<u1", name="plot")
    library = write_table(tmp_path / "job/spectra/field/library.csv")
    endmix.run("unmix", cube, tmp_path / "job/maps/first", "--mask", mask, endmembers=library, unmixing="fcls")
    return tmp_path / "job"


@pytest.fixture
def on_another_machine(monkeypatch, tmp_path):
    return lambda: monkeypatch.setenv("ENDMIX_RECORD", str(tmp_path / "another record"))


def replaying(job, first=None):
    return "run", job / "scenes/scene00.hdr", "--recipe", (first or job / "maps/first") / "recipe.json", "--out"


def assert_replays(endmix, job, first=None, *words):
    endmix(*replaying(job, first), job / "again", *words)
    made, again = (read_raster(each / "fractions.img") for each in (first or job / "maps/first", job / "again"))
    assert np.isnan(made).any()
    np.testing.assert_array_equal(again, made)


def test_a_tree_that_was_moved_to_another_machine_replays_from_any_folder(
    endmix, job, tmp_path, monkeypatch, on_another_machine
):
    on_another_machine()
    monkeypatch.chdir(moved := job.rename(tmp_path / "archive 2031"))
    assert_replays(endmix, moved)
    assert endmix.info("maps/first/recipe.json")["files"] == [
        {"name": "plot.hdr", "purpose": "mask", "path": str(moved / "masks/plot.hdr"), "state": "found"},
        {
            "name": "library.csv",
            "purpose": "endmembers",
            "path": str(moved / "spectra/field/library.csv"),
            "state": "found",
        },
    ]


@pytest.mark.long
def test_an_export_that_was_moved_alone_replays_on_this_machine(endmix, job, tmp_path):
    assert_replays(endmix, job, (job / "maps/first").rename(tmp_path / "sent"))


def test_a_file_of_the_same_name_is_taken_only_with_the_same_contents(endmix, job, tmp_path, on_another_machine):
    on_another_machine()
    sent = (job / "maps/first").rename(tmp_path / "sent")
    (job / "masks").rename(tmp_path / "outlines")
    (job / "spectra").rename(tmp_path / "old spectra")
    assert "--set plot.hdr=PATH" in endmix.refusal(*replaying(job, sent), job / "again")
    mask = f"--set=plot.hdr={tmp_path / 'outlines/plot.hdr'}"
    write_table(sent / "library.csv", SPECTRA[::-1])
    refusal = endmix.refusal(*replaying(job, sent), job / "again", mask)
    assert "--set endmembers=PATH" in refusal and f"There is {sent / 'library.csv'}" in refusal
    shutil.copy(tmp_path / "old spectra/field/library.csv", job / "scenes")
    assert_replays(endmix, job, sent, mask)


@pytest.mark.long
def test_a_file_that_changed_in_its_place_is_read_and_named(endmix, job):
    write_table(job / "spectra/field/library.csv", 0.9 * SPECTRA)
    report = endmix.run("unmix", job / "scenes/scene00.hdr", job / "again", "--recipe", job / "maps/first/recipe.json")
    assert any(text.startswith("library.csv has changed since") for text in report["notices"])


@pytest.mark.long
def test_a_recipe_copied_into_another_job_does_not_take_that_jobs_library(endmix, job, tmp_path):
    other = shutil.copytree(job, tmp_path / "other")
    write_table(other / "spectra/field/library.csv", SPECTRA[::-1])
    write_envi(other / "scenes", np.ones((24, 30, 40)), name="scene00")
    assert "--set endmembers=PATH" in endmix.refusal(*replaying(other), other / "again")


def correct_names(library):
    library.write_text(library.read_text().replace("sand,moss", "silt,fern"))


def names_in(folder):
    return json.loads((folder / "report.json").read_text())["names"]


def test_a_copy_of_a_whole_job_reads_its_own_corrected_library(endmix, job, tmp_path):
    copy = shutil.copytree(job, tmp_path / "copy")
    correct_names(copy / "spectra/field/library.csv")
    assert_replays(endmix, copy)
    assert names_in(copy / "again") == ["silt", "fern", "peat"]


@pytest.mark.long
def test_an_export_moved_alone_finds_files_in_the_folders_around_the_scene(endmix, job, tmp_path, on_another_machine):
    on_another_machine()
    (tmp_path / "mail/in").mkdir(parents=True)
    assert_replays(endmix, job, (job / "maps/first").rename(tmp_path / "mail/in/sent"))


@pytest.mark.long
def test_a_moved_recipe_does_not_prefer_another_jobs_uncorrected_copy_of_its_library(endmix, job, tmp_path):
    libraries = (shutil.copytree(job, tmp_path / f"job {number}") / "spectra/field/library.csv" for number in (2, 3))
    theirs = next(each for each in libraries if hint_of(str(each.parent)) != hint_of(str(job / "spectra/field")))
    endmix.run("unmix", job / "scenes/scene00.hdr", theirs.parents[2] / "maps/second", endmembers=theirs)
    correct_names(job / "spectra/field/library.csv")
    assert_replays(endmix, job, (job / "maps/first").rename(tmp_path / "sent"))
    assert names_in(job / "again") == ["silt", "fern", "peat"]


def test_a_path_that_is_written_out_is_listed_before_it_is_read_and_an_address_is_refused(endmix, job, capsys):
    def write_recipe(location):
        step = {"tool": "unmix", "inputs": {"endmembers": {"kind": "file", "location": location}}}
        (job / "recipe.json").write_text(json.dumps({"format": "endmix-recipe", "version": 2, "steps": [step]}))

    write_recipe(library := str(job / "spectra/field/library.csv"))
    assert main(list(map(str, (*replaying(job, job), job / "again")))) == 0
    assert f"Beside the scene, the recipe reads {library} (endmembers)." in capsys.readouterr().err
    write_recipe("/vsizip/spectra.zip/library.csv")
    assert "not a local file" in endmix.refusal(*replaying(job, job), job / "third")


@pytest.mark.parametrize("files", [[], {"a": 1}, {"a": {"name": "../a"}}, {"a": {"name": "a", "route": 1}}])
def test_a_damaged_list_of_files_is_refused(endmix, tmp_path, files):
    recipe = {"format": "endmix-recipe", "version": 3, "files": files, "steps": [{"tool": "pca"}]}
    (tmp_path / "recipe.json").write_text(json.dumps(recipe))
    assert "each of its files must have a name" in endmix.refusal("info", tmp_path / "recipe.json")
