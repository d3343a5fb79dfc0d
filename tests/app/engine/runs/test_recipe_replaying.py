"""A recipe, written and read back, gives the same numbers."""

from dataclasses import replace

import numpy as np
import pytest

from algorithms import InputError
from app.engine.catalog import find_tool
from app.engine.inputs.base import Inputs, Shelf
from app.engine.inputs.learning_area import LearningArea
from app.engine.runs.endmember_edits import at_count, relabelled, remapped, with_edit, with_unmixing
from app.engine.runs.execution import execute
from app.engine.runs.recipe_replaying import replay
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.recipes import read_recipe, write_recipe
from app.model.endmembers import EndmemberSet
from app.model.overridden_scene import overridden
from app.model.project import Project
from tests.support.scenes import (
    HOSTILE_NAME,
    envi_list,
    mixed_cube,
    roi_of,
    run_tool,
    scene_of,
    write_envi,
)

WAVELENGTHS = np.arange(400.0, 2400, 50)


@pytest.fixture
def scene():
    return scene_of(mixed_cube(count=4)[0], wavelengths_nm=WAVELENGTHS)


@pytest.fixture
def check_replay(tmp_path):
    def check(result, scene):
        write_recipe(tmp_path / "recipe.json", result.origin.step)
        recipe = read_recipe(str(tmp_path / "recipe.json"))
        assert recipe == result.origin.step
        again = complete(replay(recipe, scene)).result
        assert [(each.key, each.names, each.classes) for each in again.planes] == [
            (each.key, each.names, each.classes) for each in result.planes
        ]
        for ours, theirs in zip(again.planes, result.planes, strict=True):
            np.testing.assert_array_equal(ours.data, theirs.data)
        return again

    return check


def run_with_offers(name, project, scene, offers, **settings):
    """`offers` holds the key of what the window would offer, by input."""
    tool, shelf = find_tool(name), Shelf(project, scene, (3, 4))
    given = {each.name: each.offers(shelf)[offers[each.name]].prepare() for each in tool.inputs if each.name in offers}
    return complete(execute(tool, Inputs(scene, given), tool.settle(settings, given)))


def test_a_search_with_its_seed_bands_rois_and_names(scene, check_replay):
    tool, mask = find_tool("spice"), np.random.default_rng(0).random((24, 30)) < 0.7
    inputs = Inputs(overridden(scene, bad_bands=(3, 9)), learning_area=LearningArea((roi_of(mask),)))
    result = complete(execute(tool, inputs, tool.settle({"seed": 5, "band_range": "500-2200", "starts": 1})))
    result = relabelled(result, result.endmembers.ids[1], name=HOSTILE_NAME, colour="#123456")
    assert check_replay(result, scene).origin.step.search


@pytest.mark.parametrize("count", [3, 6])
@pytest.mark.parametrize("tool", ["spice", "spa", "iea", "smacc"])
@pytest.mark.long
def test_the_count_slider_and_a_change_of_unmixing(tool, count, scene, check_replay):
    result = complete(remapped(with_unmixing(at_count(run_tool(tool, scene), count), "scaled"), scene))
    assert check_replay(result, scene).origin.step.search


@pytest.mark.parametrize("tool", ["nfindr", "bspice", "pce", "ed"])
@pytest.mark.first_is_enough
def test_edited_endmembers_travel_with_the_recipe(tool, scene, check_replay):
    result = run_tool(tool, scene, count=3)
    edited = replace(with_edit(result, "Add"), endmembers=result.endmembers.added("Mine", scene.good_spectrum(2, 2)))
    assert check_replay(complete(remapped(edited, scene)), scene).origin.edits == ("Add",)


def test_a_chain_through_a_layer_and_another_result(scene, check_replay):
    denoising = run_tool("mnf", scene, components=4, denoise=True)
    denoised = denoising.layer_as_scene(denoising.part("denoised"), scene)
    found = run_tool("vca", denoised, count=4)
    project = Project((scene, denoised), (denoising, found))
    result = run_with_offers("classify", project, denoised, {"endmembers": found.id})
    assert [step.tool for step in check_replay(result, scene).origin.step.chain] == ["mnf", "vca", "classify"]


@pytest.mark.long
def test_a_chain_through_sharpening_and_one_through_a_mask(check_replay):
    coarse, sharp = open_scene("demo:coarse"), overridden(open_scene("demo:sharp"), bad_bands=(0,))
    sharpened = run_with_offers("crisp", Project((coarse, sharp)), coarse, {"sharp": sharp.id}).product
    check_replay(run_tool("ndvi", sharpened), coarse)

    site = overridden(open_scene("demo:thermal"), crop=(0, 60, 0, 80))
    mask = run_tool("blackbody", site)
    check_replay(run_with_offers("rx", Project((site,), (mask,)), site, {"mask": f"{mask.id}/mask"}), site.as_read)


def test_clicked_pixels_and_drawn_classes(scene, check_replay):
    left = np.broadcast_to(np.arange(30) < 12, (24, 30))
    rois = tuple(replace(roi_of(mask, name), scene_id=scene.id) for name, mask in (("a", left), ("b", ~left)))
    project = Project((scene,), rois=rois)
    check_replay(run_with_offers("detect", project, scene, {"endmembers": "picked"}), scene)
    result = run_with_offers("classify", project, scene, {"endmembers": "means", "labels": "shown"})
    assert check_replay(result, scene).figures["accuracy"] == result.figures["accuracy"]
    with pytest.raises(InputError, match="must be the same size"):
        complete(replay(result.origin.step, scene_of(mixed_cube((9, 9))[0], wavelengths_nm=WAVELENGTHS)))


def test_names_follow_their_materials_into_another_scene(scene):
    found = run_tool("spice", scene)
    cube, spectra, fractions = mixed_cube(count=4)
    stranger = 0.2 + 0.3 * (WAVELENGTHS > 1200)
    other = scene_of(
        fractions[:, :, ::-1] @ np.vstack([spectra[:3], stranger]) + cube - fractions @ spectra,
        wavelengths_nm=WAVELENGTHS,
    )
    again = complete(replay(found.origin.step, other)).result.endmembers
    known = dict(zip(found.endmembers.names, found.endmembers.spectra, strict=True)) | {"Other": stranger}
    assert "Other" in again.names
    for member in again:
        np.testing.assert_allclose(member.spectrum, known[member.name], atol=0.03)


def test_the_command_line_replays_what_it_wrote(endmix, tmp_path):
    cube = write_envi(tmp_path, mixed_cube()[0], extra=envi_list("wavelength", WAVELENGTHS))
    endmix.run("vca", cube, tmp_path / "a", "--bad-bands=4-6", "--crop=2-20,0-25", count=3, seed=9)
    recipe = ("--recipe", tmp_path / "a/recipe.json")
    endmix("run", "vca", cube, *recipe, "--out", tmp_path / "b")
    endmix("run", *recipe, cube, "--out", tmp_path / "c")
    for name in ("fractions.img", "endmembers.csv", "recipe.json"):
        assert len({(tmp_path / folder / name).read_bytes() for folder in "abc"}) == 1
    assert endmix.run("vca", cube, tmp_path / "d", *recipe, count=2)["count"] == 2
    assert "ends with vca" in endmix.refusal("run", "spa", cube, *recipe, "--out", tmp_path / "e")


def test_an_input_is_sought_only_where_the_recipe_says(endmix, tmp_path):
    cube, spectra, _ = mixed_cube()
    file, table, recipe = write_envi(tmp_path, cube), tmp_path / "endmembers.csv", tmp_path / "a/recipe.json"
    np.savetxt(table, np.c_[1:41, spectra.T], delimiter=",")
    endmix.run("unmix", file, tmp_path / "a", endmembers=table)
    table.rename(tmp_path / "a/cube-spectra.csv")
    assert "was not found" in endmix.refusal("run", file, "--recipe", recipe, "--out", tmp_path / "b")
    recipe.write_text(recipe.read_text().replace('"location": "endmembers.csv"', '"location": "{stem}-spectra.csv"'))
    endmix.run("unmix", file, tmp_path / "b", "--recipe", recipe)
    assert (tmp_path / "a/fractions.img").read_bytes() == (tmp_path / "b/fractions.img").read_bytes()


def test_a_setting_selects_its_choice_over_the_recipes(endmix, tmp_path):
    file = write_envi(tmp_path, mixed_cube(bands=6)[0])
    endmix.run("rx", file, tmp_path / "a")
    local = endmix.run("rx", file, tmp_path / "b", "--recipe", tmp_path / "a/recipe.json", inner=3)
    assert local["parameters"]["background"] == "local"
    endmix.run("rx", file, tmp_path / "c", "--recipe", tmp_path / "b/recipe.json", background="global")
    assert (tmp_path / "a/score.img").read_bytes() == (tmp_path / "c/score.img").read_bytes()


def test_leaving_shadow_unmixing_and_coming_back(scene, check_replay):
    given = {"endmembers": EndmemberSet.of(mixed_cube(count=4)[1])}
    result = run_tool("unmix", scene, given, unmixing="shadow", haze=0.6)
    for mode in ("fcls", "shadow"):
        result = complete(remapped(with_unmixing(result, mode), scene))
        assert check_replay(result, scene).unmixing == mode
