from dataclasses import replace

import numpy as np
import pytest

from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from app.engine.inputs.fractions import fractions_of as as_input
from app.engine.runs.endmember_edits import relabelled, remapped, with_edit
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.model.notice import texts_of
from app.tools.checks.validate_tool import REFERENCE
from tests.support.libraries import NM, library_and_scene, write_library
from tests.support.real_data import real
from tests.support.refusals import raises_with_hint
from tests.support.scenes import fractions_of, read_raster, rms, run_on_files, run_tool, scene_of, write_envi

EXAMPLES, CUBE, TRUTH = library_and_scene()
SCENE, FLAT = scene_of(CUBE, wavelengths_nm=NM), TRUTH.reshape(-1, 3)
PLACES = np.random.default_rng(0).permutation(len(FLAT))[:60]


def plots_file(folder, headings="Roof,Plant,Soil", cells=lambda cover: cover, places=PLACES, name="plots.csv"):
    rows = (",".join(map(str, (*divmod(at, CUBE.shape[1]), *cells(FLAT[at])))) for at in places)
    (folder / name).write_text("\n".join([f"row,col,{headings}", *rows]))
    return folder / name


@pytest.mark.parametrize(
    ("headings", "cells", "names"),
    [
        ("Roof,Plant,Soil", lambda cover: cover, ("Roof", "Plant", "Soil")),
        ("id,roof_pct,plant_pct,soil_pct", lambda cover: (7, *np.round(100 * cover)), ("roof", "plant", "soil")),
        ("Roof,Plant,Soil,slope,height", lambda cover: (*100 * cover, 9 * cover[0], 1200), ("Roof", "Plant", "Soil")),
        ("Roof,Plant,Soil", lambda cover: [each if each > 0.004 else "" for each in cover], ("Roof", "Plant", "Soil")),
        ("Roof,Plant,Soil", lambda cover: np.round(cover * (92 + 1e4 * cover[0] % 16)), ("Roof", "Plant", "Soil")),
        ("Roof %,Plant %,gps_error", lambda cover: (*100 * cover[:2], 3), ("Roof", "Plant", "Other")),
    ],
)
def test_plots_alone_define_the_classes(tmp_path, headings, cells, names):
    result = run_on_files("cover", SCENE, {"plots": plots_file(tmp_path, headings, cells)})
    assert (result.endmembers.names, result.method) == (names, "plots")
    assert rms(fractions_of(result) - FLAT) < 0.06


def test_plots_correct_a_library_and_leave_a_class_that_they_do_not_record(tmp_path):
    library = write_library(tmp_path, EXAMPLES)
    plots = plots_file(tmp_path, "plant_cover", lambda cover: [0.6 * cover[1]])
    alone, corrected = (
        fractions_of(run_on_files("cover", SCENE, {"library": library, **more}, method="fcls"))
        for more in ({}, {"plots": plots})
    )
    assert rms(corrected[:, 1] - 0.6 * FLAT[:, 1]) < 0.3 * rms(alone[:, 1] - 0.6 * FLAT[:, 1])
    np.testing.assert_allclose(corrected.sum(axis=1), 1, atol=1e-5)
    np.testing.assert_allclose(corrected[:, 0] * alone[:, 2], corrected[:, 2] * alone[:, 0], atol=1e-5)


@pytest.mark.parametrize("raster", ["fractions.img", "fractions.tif"])
def test_plots_that_taught_a_map_are_cross_validated(endmix, tmp_path, raster):
    noise = iter(np.random.default_rng(1).normal(0, 0.1, 200))
    cube, out = write_envi(tmp_path, CUBE), tmp_path / "cover"
    plots = plots_file(tmp_path, "Roof", lambda cover: [np.clip(cover[0] + next(noise), 0, 1)], PLACES[:25])
    taught = endmix.run("cover", cube, out, f"--format={'envi' if raster.endswith('img') else 'geotiff'}", plots=plots)
    checked = endmix.run("validate", out / raster, tmp_path / "same", reference=plots)
    known = np.loadtxt(plots, delimiter=",", skiprows=1)[:, 2]
    assert checked["rmse"] == pytest.approx(taught["held_out_rmse"]["plots"], rel=1e-5)
    assert checked["rmse"] > rms(read_raster(out / raster)[..., 0].flat[PLACES[:25]] - known)
    assert (checked["cross_validated"], "cross-validated" in " ".join(checked["notices"])) == (25, True)
    partly = endmix.run("validate", out / raster, tmp_path / "more", reference=plots_file(tmp_path, name="more.csv"))
    assert "25 of these 60 plots taught the map" in " ".join(partly["notices"])
    np.testing.assert_allclose(
        FittedModel.load(out / "model.json").apply(CUBE).fractions, read_raster(out / raster), atol=1e-5
    )


def test_edits_keep_what_the_plots_taught(tmp_path):
    first = run_on_files("cover", SCENE, {"plots": plots_file(tmp_path)})
    joined = first.endmembers.grouped(dict.fromkeys(first.endmembers.ids[1:], 0))
    edited = complete(remapped(replace(with_edit(first, "Group"), endmembers=joined), SCENE))
    edited = relabelled(edited, edited.endmembers.ids[0], name="Houses")
    assert rms(fractions_of(edited)[:, 1] - FLAT[:, 1:].sum(axis=1)) < 0.06
    assert edited.tables[-1].rows[0][2] == "Houses"
    reference = REFERENCE.read(str(plots_file(tmp_path, "Houses", lambda cover: cover[:1])), SCENE).value
    checked = run_tool("validate", SCENE, {"fractions": as_input(edited, SCENE).value, "reference": reference})
    assert checked.figures["cross_validated"] == 60


def test_a_recipe_learns_again_when_its_plots_change(endmix, tmp_path):
    cube, library = write_envi(tmp_path, CUBE), write_library(tmp_path, EXAMPLES)
    first = endmix.run("cover", cube, tmp_path / "a", library=library, method="fcls", plots=plots_file(tmp_path))
    plots_file(tmp_path, cells=lambda cover: cover[::-1])
    endmix("run", cube, "--recipe", tmp_path / "a/recipe.json", "--out", tmp_path / "b")
    assert read_raster(tmp_path / "b/fractions.img")[..., 0].mean() == pytest.approx(first["shares"][2], abs=0.03)


def test_lost_plots_are_counted(tmp_path):
    values = CUBE.copy()
    values.reshape(-1, 40)[PLACES[:2]] = np.nan
    plots = plots_file(tmp_path)
    plots.write_text(plots.read_text() + "\n900,1,1,0,0\n1,1,,,")
    said = " ".join(texts_of(run_on_files("cover", scene_of(values), {"plots": plots}).notices))
    assert all(words in said for words in ("no-data: 3 of the 62 plots", "no value: 1 plots"))


@pytest.mark.parametrize(
    ("plots", "settings", "words"),
    [
        ({"places": PLACES[:4]}, {}, "at least 5"),
        ({"headings": "a,b", "cells": lambda cover: (0.7 + 0.3 * cover[0], 0.8)}, {}, "do not add up to the whole"),
        ({}, {"plot_fields": "Roof, Tile"}, "no field 'Tile'"),
        ({}, {"method": "mesma"}, "needs a library or examples"),
    ],
)
def test_refusals_name_the_cause(tmp_path, plots, settings, words):
    with pytest.raises(InputError, match=words):
        run_on_files("cover", SCENE, {"plots": plots_file(tmp_path, **plots)}, **settings)


@pytest.mark.parametrize("seed", range(2))
def test_120_field_plots_teach_the_others(tmp_path, seed):
    table = real("field_plots/cover.csv")
    (header, *rows), truth = table.read_text().splitlines(), np.loadtxt(table, delimiter=",", skiprows=1)[:, 2:]
    some, others = np.split(np.random.default_rng(seed).permutation(len(rows)), [120])
    (tmp_path / "plots.csv").write_text("\n".join([header, *(rows[at] for at in some)]))
    result = run_on_files("cover", open_scene(str(real("field_plots/plots.hdr"))), {"plots": tmp_path / "plots.csv"})
    assert rms(fractions_of(result)[others] - truth[others]) <= 0.15


def test_fields_that_fall_short_of_the_whole_must_be_named(tmp_path):
    plots = plots_file(tmp_path, "Roof,Plant,gps_error", lambda cover: (*100 * cover[:2], 3))
    with raises_with_hint(InputError, match="Type the names of those that are.*plot_fields"):
        run_on_files("cover", SCENE, {"plots": plots})
    result = run_on_files("cover", SCENE, {"plots": plots}, plot_fields="Roof, Plant")
    assert result.endmembers.names == ("Roof", "Plant", "Other")


@pytest.mark.parametrize(("raster_format", "ending"), [("envi", ".img"), ("geotiff", ".tif")])
def test_a_map_that_is_moved_from_its_plots_is_doubted(endmix, tmp_path, raster_format, ending):
    plots, out = plots_file(tmp_path), tmp_path / "cover"
    endmix(
        "run", "cover", write_envi(tmp_path, CUBE), "--set", f"plots={plots}", "--format", raster_format, "--out", out
    )
    for file in out.glob("fractions.*"):
        file.rename(tmp_path / f"moved{file.suffix}")
    check = run_on_files("validate", open_scene(str(tmp_path / f"moved{ending}")), {"reference": plots})
    assert any(each.is_doubt and "taught_plots.csv" in each.text for each in check.notices)
