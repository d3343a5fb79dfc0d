"""The fixtures were written by the releases themselves, with the fractions that those gave."""

import json
import zipfile

import numpy as np
import pytest

from app.engine.runs.endmember_edits import recipe_with_model
from app.engine.runs.recipe_replaying import replay
from app.engine.work import complete
from app.formats.migrations.documents import UNEVEN_LIGHT, upgrade_project
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.formats.recipes import read_recipe
from app.model.recipe import Step
from tests.support.projects import VERSION_1, plain
from tests.support.scenes import made_up_spectra, mixed_cube, planes_in, scene_of

FIXTURES = VERSION_1.parent
PROJECTS, RECIPES = (sorted(FIXTURES.glob(pattern)) for pattern in ("*/*.endmix", "*/*-recipe.json"))


def in_brief(path):
    return f"{path.parent.name}/{path.name}"


@pytest.mark.parametrize("path", PROJECTS, ids=in_brief)
def test_a_project_opens_with_its_stored_numbers_and_is_saved_as_todays(path, tmp_path):
    project, view = open_project(str(path))
    with zipfile.ZipFile(path) as archive:
        for result, record in zip(project.results, json.loads(archive.read("project.json"))["results"], strict=True):
            assert plain(result.figures) == plain(record["figures"])
            for planes, stored in zip(result.planes, record["planes"], strict=True):
                np.testing.assert_array_equal(planes.data, np.load(archive.open(stored["data"])))
    save_project(tmp_path / "again.endmix", project, view)
    assert plain(open_project(str(tmp_path / "again.endmix"))[0]) == plain(project)


@pytest.mark.parametrize("path", RECIPES, ids=in_brief)
def test_a_recipe_gives_the_fractions_that_it_gave(path, endmix, tmp_path):
    endmix("run", VERSION_1 / "cube.hdr", "--recipe", path, "--same-endmembers", "--out", tmp_path)
    stored = np.load(path.with_name(path.name.replace("recipe.json", "fractions.npy")))
    np.testing.assert_allclose(planes_in(tmp_path, "fractions"), stored, atol=1e-5)


def test_only_a_plain_search_keeps_the_title_spice():
    assert open_project(str(VERSION_1 / "survey.endmix"))[0].results[0].title == "Find materials"
    results = [
        {"tool": "spice", "title": "SPICE", "parameters": {"search": "plain"}},
        {"tool": "spice", "title": "SPICE (2)", "parameters": {}},
        {"tool": "unmix", "title": "Unmix", "inputs": {"a": "cube: SPICE", "b": "cube: SPICE (2)"}},
    ]
    upgrade_project({"version": 2, "results": results})
    assert [each["title"] for each in results] == ["SPICE", "Find materials (2)", "Unmix"]
    assert results[2]["inputs"] == {"a": "cube: SPICE", "b": "cube: Find materials (2)"}


def test_a_result_without_a_model_lends_one_that_is_fitted_on_its_own_scene():
    project, _ = open_project(str(FIXTURES / "version-2/variants.endmix"))
    (scene,), (result,) = project.scenes, project.results
    half = scene_of(scene.read()[:4], wavelengths_nm=scene.wavelengths_nm, bad_bands=scene.bad_bands)
    assert result.model is None
    applied = complete(replay(recipe_with_model(result, scene), half)).result
    np.testing.assert_allclose(applied.planes[0].data, result.planes[0].data[:, :4], atol=1e-6)


@pytest.mark.parametrize(("version", "unmixing"), [(1, "fcls"), (2, "fcls"), (3, None)])
def test_a_recipe_that_names_no_unmixing_keeps_the_default_of_its_day(version, unmixing, tmp_path):
    document = {"format": "endmix-recipe", "version": version, "steps": [{"tool": "unmix"}]}
    (tmp_path / "r.json").write_text(json.dumps(document))
    recipe = read_recipe(str(tmp_path / "r.json"))
    assert recipe.parameters.get("unmixing") == unmixing
    assert recipe.overrides.product_masks is (False if version == 1 else None)


def test_a_run_recorded_before_growth_does_not_grow(tmp_path):
    cube, spectra, _ = mixed_cube()
    cube[5:7, 5:7] = made_up_spectra(1, 40, np.random.default_rng(9))
    members = [
        {"name": name, "colour": "#000000", "spectrum": each.tolist()}
        for name, each in zip("abc", spectra, strict=True)
    ]
    steps = [{"tool": "spice", "endmembers": {"members": members}}]
    (tmp_path / "r.json").write_text(json.dumps({"format": "endmix-recipe", "version": 1, "steps": steps}))
    recipes = read_recipe(str(tmp_path / "r.json")), Step("spice")
    assert [len(complete(replay(each, scene_of(cube))).result.endmembers) for each in recipes] == [3, 4]


def test_an_earlier_search_keeps_its_doubt_of_the_light():
    results = [{"figures": {"light_is_uneven": each}, "notices": [], "doubts": []} for each in (True, False)]
    upgrade_project({"version": 2, "results": results})
    assert results[0]["notices"] == results[0]["doubts"] == [UNEVEN_LIGHT]
    assert results[1]["doubts"] == []
