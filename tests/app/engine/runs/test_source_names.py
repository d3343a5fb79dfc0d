"""A recipe takes the names that its library or labels have now, unless the analyst renamed a material."""

import json
import os

import numpy as np
import pytest

from app.engine.runs.endmember_edits import relabelled
from app.engine.runs.recipe_amending import searching
from app.engine.runs.recipe_replaying import replay
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.recipes import read_recipe, write_recipe
from app.model.recipe import FromFile, Step
from tests.support.batches import SPECTRA, summary, write_scenes
from tests.support.libraries import NM, library_and_scene, write_library
from tests.support.scenes import envi_list, scene_of, write_envi

BOTH_WAYS = pytest.mark.parametrize("same_model", [False, True], ids=["read again", "same model"])


def write_table(path, names, order=(0, 1, 2)):
    np.savetxt(path, np.c_[1:41, SPECTRA[list(order)].T], delimiter=",", header=f"band,{names}", comments="")
    return str(path)


def saved(result, folder):
    write_recipe(folder / "recipe.json", result.origin.step)
    return str(folder / "recipe.json")


def replayed(recipe, scene, same_model=False):
    step = read_recipe(recipe) if isinstance(recipe, str) else recipe
    return complete(replay(searching(step, anew=False) if same_model else step, scene)).result


def cover(result):
    return dict(zip(result.endmembers.names, 100 * np.array(result.figures["shares"]), strict=True))


@BOTH_WAYS
@pytest.mark.parametrize(
    ("names", "order", "wanted"),
    [("clay,moss,bog", (0, 1, 2), "clay,Mine,bog"), ("moss,sand,peat", (1, 2, 0), "peat,Mine,sand")],
    ids=["corrected", "swapped and reordered"],
)
def test_unmix_follows_its_library_but_for_the_analysts_name(tmp_path, same_model, names, order, wanted):
    files, truth = write_scenes(tmp_path, 2)
    library = FromFile(write_table(tmp_path / "library.csv", "sand,moss,peat"))
    first = replayed(Step("unmix", {"unmixing": "fcls"}, inputs={"endmembers": library}), open_scene(str(files[0])))
    recipe = saved(relabelled(first, first.endmembers.ids[1], name="Mine"), tmp_path)
    write_table(tmp_path / "library.csv", names, order)
    again = replayed(recipe, scene := open_scene(str(files[1])), same_model)
    assert cover(again) == pytest.approx(dict(zip(wanted.split(","), truth[1], strict=True)), abs=0.3)

    recipe = saved(again, tmp_path)
    write_table(tmp_path / "library.csv", "a,b,c")
    assert cover(replayed(recipe, scene)) == pytest.approx(
        dict(zip(["a", "Mine", "c"], truth[1], strict=True)), abs=0.3
    )


def test_a_spectrum_that_was_added_to_the_library_has_its_own_name(tmp_path):
    scene = open_scene(str(write_scenes(tmp_path, 1)[0][0]))
    library = FromFile(write_table(tmp_path / "library.csv", "sand,moss", (0, 1)))
    recipe = saved(replayed(Step("unmix", {"unmixing": "fcls"}, inputs={"endmembers": library}), scene), tmp_path)
    write_table(tmp_path / "library.csv", "sand,moss,peat")
    assert replayed(recipe, scene).endmembers.names == ("sand", "moss", "peat")


@pytest.mark.long
def test_a_batch_with_one_model_is_redone_under_the_corrected_names(endmix, tmp_path):
    files, truth = write_scenes(tmp_path, 2)
    library = write_table(tmp_path / "library.csv", "sand,moss,peat")
    endmix.run("unmix", files[0], tmp_path / "first", endmembers=library, unmixing="fcls")
    words = ("run", *files, "--recipe", tmp_path / "first/recipe.json", "--same-endmembers", "--out", tmp_path / "out")
    endmix(*words)
    write_table(tmp_path / "library.csv", "moss,sand,peat")
    endmix(*words)
    assert [float(row["moss (%)"]) for row in summary(tmp_path / "out")] == pytest.approx(truth[:, 0], abs=0.3)
    assert json.loads((tmp_path / "out/scene01/model.json").read_text())["names"] == ["moss", "sand", "peat"]
    (tmp_path / "library.csv").unlink()
    endmix(*words, "--overwrite")
    assert "could not be read" in (tmp_path / "out/scene01/report.json").read_text()


@BOTH_WAYS
def test_cover_follows_its_class_table(tmp_path, same_model):
    examples, cube, _ = library_and_scene(each=3, shape=(8, 9))
    library, scene = write_library(tmp_path, examples, scale=100), scene_of(cube, wavelengths_nm=NM)
    first = replayed(Step("cover", {"method": "mesma"}, inputs={"library": FromFile(str(library))}), scene)
    recipe, table = saved(first, tmp_path), tmp_path / "library.csv"
    table.write_text(table.read_text().replace("Roof", "?").replace("Soil", "Roof").replace("?", "Soil"))
    before = cover(first)
    assert cover(replayed(recipe, scene, same_model)) == {
        "Soil": before["Roof"],
        "Plant": before["Plant"],
        "Roof": before["Soil"],
    }


def test_renaming_a_class_does_not_stop_its_library_from_being_read_again(tmp_path):
    examples, cube, _ = library_and_scene(each=3, shape=(8, 9))
    library, scene = write_library(tmp_path, examples), scene_of(cube, wavelengths_nm=NM)
    step = Step("cover", {"method": "mesma"}, inputs={"library": FromFile(str(library))})
    first = replayed(step, scene)
    recipe = saved(relabelled(first, first.endmembers.ids[0], name="Tiles", colour="#123456"), tmp_path)
    table = tmp_path / "library.csv"
    table.write_text(table.read_text().replace("Roof", "Built").replace("soil 9,lab 0,Soil", "soil 9,lab 0,Mud"))
    again, fresh = replayed(recipe, scene), replayed(step, scene)
    assert (again.endmembers.names, again.endmembers.colours[0]) == (("Tiles", "Plant", "Soil", "Mud"), "#123456")
    assert again.figures["shares"] == fresh.figures["shares"]


def test_a_stored_model_follows_its_labels_on_a_scene_that_they_do_not_lie_on(tmp_path):
    def write_labels(*names):
        rows = (f"{row},{col},{name}\n" for row, name in enumerate(names) for col in range(3))
        (tmp_path / "labels.csv").write_text("row,col,class\n" + "".join(rows))
        return FromFile(str(tmp_path / "labels.csv"))

    cube = np.repeat(SPECTRA[:, None], 6, axis=1) + np.random.default_rng(0).normal(0, 0.002, (3, 6, 40))
    extra = envi_list("wavelength", NM)
    step = Step("cover", {"method": "mesma"}, inputs={"labels": write_labels("ash", "elm", "oak")})
    first = replayed(step, open_scene(str(write_envi(tmp_path, cube, extra=extra))))
    recipe = saved(relabelled(first, first.endmembers.ids[2], name="Mine"), tmp_path)
    write_labels("elm", "ash", "yew")
    only_the_first = open_scene(str(write_envi(tmp_path, cube[:1], extra=extra, name="other")))
    assert cover(replayed(recipe, only_the_first, same_model=True)) == pytest.approx(
        {"elm": 100, "ash": 0, "Mine": 0}, abs=2
    )


def test_a_released_recipe_keeps_a_name_that_may_be_the_analysts_until_its_library_is_edited(tmp_path):
    scene = open_scene(str(write_scenes(tmp_path, 1)[0][0]))
    library = write_table(tmp_path / "library.csv", "moss,sand,bog")
    members = [
        {"name": name, "colour": "#112233", "spectrum": spectrum.tolist()}
        for name, spectrum in zip(("sand", "moss", "peat"), SPECTRA, strict=True)
    ]
    step = {"inputs": {"endmembers": {"kind": "file", "location": library}}, "endmembers": {"members": members}}
    document = {"format": "endmix-recipe", "version": 2, "steps": [{"tool": "unmix", **step}]}
    (tmp_path / "recipe.json").write_text(json.dumps(document))
    result = replayed(str(tmp_path / "recipe.json"), scene)
    assert result.endmembers.names == ("moss", "sand", "peat")
    assert any("peat is now bog" in notice.text for notice in result.notices)
    os.utime(tmp_path / "recipe.json", (0, os.stat(library).st_mtime - 60))  # noqa: PTH116
    assert replayed(str(tmp_path / "recipe.json"), scene).endmembers.names == ("moss", "sand", "bog")
