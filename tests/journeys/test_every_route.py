"""One model gives a pixel the same fractions by every route."""

import json

import numpy as np
import pytest

from algorithms import FittedModel, fit_model
from app.formats.cubes.opening import open_scene
from app.formats.projects.reader import open_project
from app.formats.spectra.opening import open_spectra
from tests.support.batches import covers_in, summary, write_scenes
from tests.support.projects import rewritten
from tests.support.real_data import BERLIN, POTSDAM, SAMSON, real, reference
from tests.support.scenes import bent_mixture, envi_list, made_up_spectra, planes_in, write_envi

NM = np.linspace(400, 2400, 50)
PIXELS, SPECTRA, _ = bent_mixture(made_up_spectra(3, 50, np.random.default_rng(3)), 3, 0, variation=0.03, side=36)
CUBE = PIXELS.reshape(36, 36, 50).astype(np.float32)


def cube_file(folder, name, cube, wavelengths=NM):
    return write_envi(folder, cube, name=name, extra=envi_list("wavelength", wavelengths) + "wavelength units = nm\n")


def fractions_in(folder):
    return planes_in(folder, "fractions")


def assert_same(found, wanted):
    np.testing.assert_allclose(found, wanted, atol=1e-4)


def choose_other_scene(analyst, place):
    menu = analyst.window.workbench.other_scene.menu
    analyst.click_in_menu(menu, menu.actions()[place])


def applied_in_the_window(analyst, file):
    choose_other_scene(analyst, -1)
    analyst.give_file(file)
    assert analyst.errors == []
    return analyst.session.result


@pytest.mark.parametrize("tool", ["spice", "cover"])
@pytest.mark.long
def test_potsdam(tool, analyst, new_window, endmix, tmp_path):
    scene, berlin = open_scene(str(file := real(POTSDAM))), open_spectra(str(real(BERLIN)))
    given, words = ({"library": real(BERLIN)}, []) if tool == "cover" else ({}, ["--same-endmembers"])
    report = endmix.run(tool, file, tmp_path / "one", **given)
    wanted, middle = fractions_in(tmp_path / "one"), scene.rows // 2

    endmix(
        "run",
        tool,
        file,
        "--batch",
        "--same-endmembers",
        "--out",
        tmp_path,
        *(f"--set=library={each}" for each in given.values()),
    )
    assert_same(fractions_in(tmp_path / file.stem), wanted)
    crop, recipe = f"--crop={middle}-{scene.rows - 1},0-{scene.cols - 1}", tmp_path / "one/recipe.json"
    half = endmix.run(tool, file, tmp_path / "half", "--recipe", recipe, crop, *words)
    assert_same(fractions_in(tmp_path / "half"), wanted[middle:])
    assert half["model"] == report["model"] and not any("much worse" in each for each in half["doubts"])

    analyst.open(file)
    if given:
        analyst.open(real(BERLIN))
    assert_same(analyst.run().part("fractions").data.transpose(1, 2, 0), wanted)
    analyst.check_saved_whole(tmp_path, later := new_window())
    assert_same(applied_in_the_window(later, file).part("fractions").data.transpose(1, 2, 0), wanted)

    facts = {"wavelengths_nm": scene.wavelengths_nm, "fwhm_nm": scene.fwhm_nm, "bad_bands": sorted(scene.bad_bands)}
    library = {"spectra": berlin.values, "spectra_nm": berlin.wavelengths_nm, "classes": berlin.attributes["level_1"]}
    for model in (
        fit_model(scene.read(), **facts, **(library if given else {})),
        FittedModel.load(tmp_path / "one/model.json"),
    ):
        assert list(model.names) == report["names"]
        assert_same(model.apply(scene.read()).fractions, wanted)


@pytest.mark.long
def test_python_gets_the_commands_numbers_blind_with_endmembers_and_with_labels(endmix, tmp_path):
    file, labels = (
        cube_file(tmp_path, "cube", CUBE),
        (np.argmax(np.linalg.lstsq(SPECTRA.T, PIXELS.T)[0], axis=0) + 1).reshape(36, 36),
    )
    np.savetxt(tmp_path / "e.csv", np.c_[NM, 100 * SPECTRA.T], delimiter=",")
    cases = {
        "spice": ({}, {}),
        "unmix": ({"endmembers": tmp_path / "e.csv"}, {"spectra": 100 * SPECTRA}),
        "cover": ({"labels": write_envi(tmp_path, labels[..., None], dtype="<u1", name="labels")}, {"labels": labels}),
    }
    for tool, (settings, arguments) in cases.items():
        report, model = endmix.run(tool, file, tmp_path / tool, **settings), fit_model(CUBE, **arguments)
        assert model.method == report["unmixing"]
        assert_same(model.apply(CUBE).fractions, fractions_in(tmp_path / tool))
        assert_same(model.apply(CUBE).uncertainty, planes_in(tmp_path / tool, "uncertainty"))


def test_samson_with_its_published_spectra(endmix, tmp_path):
    report = endmix.run("unmix", real(SAMSON), tmp_path / "out", endmembers=real("samson/Samson_GT.mat"))
    np.testing.assert_allclose(report["shares"], reference(SAMSON)[1].mean(axis=0), atol=0.05)


def test_a_batch_applies_one_model_whatever_the_pixels_bands_or_units_and_doubts_a_poor_fit(endmix, tmp_path):
    spoilt, random = CUBE.copy(), np.random.default_rng(0)
    spoilt[:2] = CUBE[:2] * random.uniform(0.9, 1.1, (2, 36, 1))
    cubes = {"a": CUBE, "b": spoilt, "c": 10_000 * CUBE, "d": CUBE[..., ::2], "e": 0.5 * CUBE, "f": CUBE[..., :15]}
    files = [
        cube_file(tmp_path, name, cube, {"d": NM[::2], "f": NM[:15]}.get(name, NM)) for name, cube in cubes.items()
    ]
    endmix("run", "vca", *files, "--set=count=3", "--same-endmembers", "--out", out := tmp_path / "out")
    assert len({(out / name / "model.json").read_bytes() for name in cubes}) == 1
    wanted = fractions_in(out / "a")
    assert_same(fractions_in(out / "b")[2:], wanted[2:])
    assert_same(fractions_in(out / "c"), wanted)
    np.testing.assert_allclose(planes_in(out / "c", "residual"), 10_000 * planes_in(out / "a", "residual"), atol=0.01)
    np.testing.assert_allclose(fractions_in(out / "d").mean(axis=(0, 1)), wanted.mean(axis=(0, 1)), atol=0.01)
    problems = [row["problem"] for row in summary(out)]
    assert ["much worse" in each for each in problems[:5]] == [False] * 4 + [True]
    assert "rests on little" in problems[5]


def test_a_recipe_is_fitted_anew_only_when_its_spectra_or_settings_are_changed(endmix, tmp_path):
    np.savetxt(tmp_path / "e.csv", np.c_[NM, SPECTRA.T], delimiter=",")
    first = endmix.run("unmix", cube_file(tmp_path, "a", CUBE), tmp_path / "first", endmembers=tmp_path / "e.csv")
    half, recipe = cube_file(tmp_path, "b", CUBE[:18]), tmp_path / "first/recipe.json"

    def run(*words, **settings):
        return endmix.run("unmix", half, tmp_path / "out", "--overwrite", "--recipe", recipe, *words, **settings)

    assert run()["model"] == first["model"] != run("--new-endmembers")["model"]
    dead = np.where(np.arange(50) == 7, np.nan, 10_000 * CUBE[:18])
    assert (
        endmix.run("unmix", cube_file(tmp_path, "c", dead), tmp_path / "c", "--recipe", recipe)["model"]
        == first["model"]
    )
    assert run(band_range="400-2000")["model"] != first["model"]
    assert run("--same-endmembers", unmixing="fcls")["unmixing"] == "fcls"
    np.savetxt(tmp_path / "e.csv", np.c_[NM, 1.01 * SPECTRA.T], delimiter=",")
    assert run("--same-endmembers")["model"] == first["model"] != run()["model"]
    assert any("model is not used" in each for each in run()["notices"])
    document = json.loads(recipe.read_text())
    document["steps"][0]["endmembers"]["members"][0]["spectrum"][3] += 0.01
    recipe.write_text(json.dumps(document))
    assert run("--same-endmembers")["model"] != first["model"]
    document["models"][0]["fitted"]["gain"] = 3
    recipe.write_text(json.dumps(document))
    assert "checksum" in endmix.refusal("run", half, "--recipe", recipe, "--out", tmp_path / "no")


@pytest.mark.parametrize("part", ["components", "denoised"])
def test_a_model_behind_a_step_that_learns_from_each_scene_holds_only_on_its_own(part, endmix, tmp_path):
    steps = [{"tool": "pca", "parameters": {"components": 3, "denoise": True}}]
    steps += [{"tool": "vca", "parameters": {"count": 3}, "scene": {"kind": "step", "step": 1, "part": part}}]
    (tmp_path / "r.json").write_text(json.dumps({"format": "endmix-recipe", "version": 3, "steps": steps}))
    files = cube_file(tmp_path, "a", CUBE), cube_file(tmp_path, "b", CUBE[:18])
    words = ("--recipe", tmp_path / "r.json", "--same-endmembers", "--out", tmp_path / "out")
    endmix("run", *files, *words, status=2 * (part == "components"))
    own, other = (row["problem"] for row in summary(tmp_path / "out"))
    assert own == "" and ("other axes in every scene" if part == "components" else "depend on its scene") in other


def test_each_files_own_materials_have_columns_of_their_own(endmix, tmp_path):
    files, _ = write_scenes(tmp_path, 2)
    endmix("run", "vca", *files, "--set=count=3", "--out", tmp_path / "out")
    rows = summary(tmp_path / "out")
    assert "scene01: Material 1 (%)" in rows[0]
    assert np.isfinite(covers_in(rows)).sum(axis=0).tolist() == [1] * 6
    np.testing.assert_allclose(np.nansum(covers_in(rows), axis=1), 100, atol=0.01)


def test_the_window_applies_a_model_to_another_scene_and_a_damaged_project_is_refused(analyst, endmix, tmp_path):
    analyst.open(cube_file(tmp_path, "other", CUBE[..., ::-1]))
    analyst.open(cube_file(tmp_path, "own", CUBE))
    analyst.run("vca", count=3)
    analyst.rename(analyst.views.endmembers.list, 0, "Sand")
    own, half = analyst.session.result, applied_in_the_window(analyst, cube_file(tmp_path, "half", CUBE[:18]))
    assert half.endmembers.names == own.endmembers.names and half.model is own.model
    assert_same(half.part("fractions").data, own.part("fractions").data[:, :18])

    choose_other_scene(analyst, 0)
    analyst.settle()
    assert analyst.session.scene.name == "other.hdr"
    assert any(each.is_doubt and "much worse" in each.text for each in analyst.session.result.all_notices)

    analyst.command("save")
    analyst.give_file(path := tmp_path / "work.endmix")
    assert {each.model for each in open_project(str(path))[0].results} == {own.model}
    rewritten(path, lambda _, entries: entries.update({"models.json": entries["models.json"].replace(b"A", b"B", 1)}))
    assert "checksum" in endmix.refusal("info", path)
