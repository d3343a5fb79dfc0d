import json
from dataclasses import replace

import numpy as np
import pytest

from algorithms.errors import InputError
from app.engine.inputs.libraries import regrouped, regrouping
from app.engine.runs.endmember_edits import relabelled, remapped, with_edit
from app.engine.runs.recipe_replaying import replay
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.model.classes import classes_from_names
from app.model.notice import doubts_in, texts_of
from tests.support.cover_scores import COVER_SCENES, taught_errors
from tests.support.libraries import NM, library_and_scene, write_library
from tests.support.refusals import raises_with_hint
from tests.support.scenes import envi_list, fractions_of, read_raster, rms, run_on_files, scene_of, write_envi

EXAMPLES, CUBE, TRUTH = library_and_scene()
PURE = (TRUTH.argmax(axis=2) + 1) * (TRUTH.max(axis=2) > 0.93)


@pytest.fixture
def cube(tmp_path):
    return write_envi(tmp_path, 1e4 * CUBE, extra=envi_list("wavelength", NM) + "wavelength units = nm\n")


def cover(files, values=CUBE, **settings):
    return run_on_files("cover", scene_of(values, wavelengths_nm=NM), files, **{"method": "fcls", **settings})


def test_a_library_in_percent_maps_a_scene_in_ten_thousandths(endmix, tmp_path, cube):
    report = endmix.run("cover", cube, tmp_path / "out", library=write_library(tmp_path, EXAMPLES, 100))
    fractions, widths = (read_raster(tmp_path / f"out/{name}.img") for name in ("fractions", "uncertainty"))
    assert (report["count"], report["names"], report["doubts"]) == (3, ["Roof", "Plant", "Soil"], [])
    assert report["method"] in report["held_out_rmse"]
    assert rms(fractions - TRUTH) < 0.06
    assert np.mean(np.abs(fractions - TRUTH) <= widths) > 0.8
    np.testing.assert_allclose(report["shares"], fractions.mean(axis=(0, 1)), atol=1e-5)
    np.testing.assert_array_equal(read_raster(tmp_path / "out/dominant.img")[..., 0], fractions.argmax(axis=2) + 1)
    assert all(words in " ".join(report["notices"]) for words in ("multiplied by 100", "field level_1", "held out"))


def test_mesma_writes_its_models_and_counts_what_none_fits(endmix, tmp_path):
    values = 0.8 * EXAMPLES.spectra[np.arange(500) % 36].reshape(20, 25, -1)
    values[:2] = 0.9 * (np.arange(40) % 2)
    values[19, 24] = np.nan
    cube, out = write_envi(tmp_path, 1e4 * values), tmp_path / "out"
    report = endmix.run("cover", cube, out, library=write_library(tmp_path, EXAMPLES), max_rmse=0.02)
    assert (report["method"], report["unmodelled"], report["pixels"]) == ("mesma", 50, 449)
    assert "50 pixels (10% of those with data) fit no model" in " ".join(report["doubts"])
    models, shade = read_raster(out / "models.img"), read_raster(out / "shade.img")
    assert np.isnan(read_raster(out / "fractions.img")[:2]).all()
    np.testing.assert_array_equal(models.sum(axis=2).ravel()[50:-1], np.arange(50, 499) % 36 + 1)
    np.testing.assert_allclose(shade.ravel()[50:-1], 0.2, atol=1e-4)


@pytest.mark.parametrize(
    ("table", "settings", "names"),
    [
        (True, {"class_field": "GROUP"}, ("built", "open")),
        (True, {"class_field": "names"}, ("roof", "plant", "soil")),
        (False, {}, ("roof", "plant", "soil")),
        (False, {"regroup": "Open = plant + soil; tile = #1 + #2"}, ("tile", "roof", "Open")),
        (False, {"regroup": "none = roof"}, ("plant", "soil")),
        (False, {"regroup": "a = RO*; b = soil; none = *"}, ("a", "b")),
    ],
)
def test_where_classes_come_from(tmp_path, table, settings, names):
    assert cover({"library": write_library(tmp_path, EXAMPLES, table=table)}, **settings).endmembers.names == names


def test_names_lose_their_numbers_unless_that_is_all_they_have():
    names = ["grass (dry)3", "Grass (dry) 1", "oak_02", "03 oak", "oak (2)", "Material 1", "Material 2", "7"]
    assert classes_from_names(names) == ["grass (dry)"] * 2 + ["oak"] * 3 + names[5:]
    assert classes_from_names(["plot 1", "plot 2"]) == ["plot 1", "plot 2"]
    assert classes_from_names(["soil00008.asd", "soil_1_0", "oak 2-1.sed"]) == ["soil", "soil", "oak"]


@pytest.mark.parametrize(("key", "is_doubted"), [("{name}.asd", False), ("x{at}", True)])
def test_a_table_beside_a_library_is_matched_by_name_or_else_doubted(tmp_path, key, is_doubted):
    library = write_library(tmp_path, EXAMPLES)
    rows = [line.split(",") for line in (tmp_path / "library.csv").read_text().splitlines()[:0:-1]]
    lines = (f"{key.format(name=row[0], at=at)},{row[2]}\n" for at, row in enumerate(rows))
    (tmp_path / "library.csv").write_text("file,class\n" + "".join(lines))
    result = cover({"library": library})
    assert ("taken in their order" in " ".join(doubts_in(result.notices))) == is_doubted
    assert (result.endmembers.names == ("Roof", "Plant", "Soil")) != is_doubted


def test_classes_may_follow_the_wavelengths(tmp_path):
    rows = [[*NM, "class"], *([*each, "abc"[at]] for each, at in zip(EXAMPLES.spectra, EXAMPLES.classes, strict=True))]
    (tmp_path / "rows.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    assert rms(fractions_of(cover({"library": tmp_path / "rows.csv"})) - TRUTH.reshape(-1, 3)) < 0.08


def test_any_regrouping_reads_back():
    random, names = np.random.default_rng(0), ["a", "b + c", "x=y", "#2", "7", "", "new"]
    for _ in range(200):
        before, after = (random.choice(names, 8).tolist() for _ in range(2))
        assert regrouped(before, regrouping(before, after)) == after


def test_a_raster_gives_bands_in_the_order_of_its_values_and_joins_a_library(tmp_path):
    np.save(tmp_path / "labels.npy", np.array([0, 30, 4, 11])[PURE][..., None])
    result = cover({"labels": tmp_path / "labels.npy"}, method="auto")
    assert result.endmembers.names == ("Class 4", "Class 11", "Class 30")
    assert rms(fractions_of(result) - TRUTH[..., [1, 2, 0]].reshape(-1, 3)) < 0.07

    points = (f"{row},{col},p{row},{('plant', 'soil')[PURE[row, col] - 2]}\n" for row, col in np.argwhere(PURE > 1))
    (tmp_path / "points.csv").write_text("row,col,name,kind\n" + "".join(points))
    library = write_library(tmp_path, EXAMPLES.only(EXAMPLES.classes < 2), table=False)
    both = cover({"labels": tmp_path / "points.csv", "library": library}, class_field="kind").endmembers
    counts = dict(zip(both.names, both.variant_counts, strict=True))
    assert counts == {"plant": 12 + np.sum(PURE == 2), "soil": np.sum(PURE == 3), "roof": 12}


def test_spectra_and_pixels_with_gaps_cost_the_rest_nothing(tmp_path):
    spectra, values = EXAMPLES.spectra.copy(), CUBE.copy()
    spectra[0, 20:], values[0, :, 5:11], values[1, 0] = np.nan, np.nan, np.nan
    result = cover(
        {"library": write_library(tmp_path, replace(EXAMPLES, spectra=spectra))}, values, method="regression"
    )
    assert "Left out for lacking bands that the rest have: roof 1." in texts_of(result.notices)
    assert len(result.endmembers.used_bands) == 40
    assert result.figures["pixels"] == 499
    assert rms(fractions_of(result)[:25] - TRUTH[0]) < 0.08


def test_classes_that_cannot_be_told_apart_are_doubted(tmp_path):
    odd = " + ".join(f"#{number}" for number in (1, 2, 5, 6, 9, 10))
    result = cover({"library": write_library(tmp_path, EXAMPLES)}, regroup=f"Tile = {odd}")
    assert any("Tile" in text and "Roof" in text and "In a trial" in text for text in doubts_in(result.all_notices))


def test_edits_keep_the_method_and_recipes_keep_the_edits(tmp_path, cube):
    scene = open_scene(str(cube))
    first = run_on_files("cover", scene, {"library": write_library(tmp_path, EXAMPLES)}, method="mesma", max_rmse=0.05)
    joined = first.endmembers.grouped(dict.fromkeys(first.endmembers.ids[1:], 0))
    edited = complete(remapped(replace(with_edit(first, "Group"), endmembers=joined), scene))
    for result in (relabelled(first, first.endmembers.ids[0], name="Houses"), edited):
        again = complete(replay(result.origin.step, scene)).result
        assert (again.method, again.endmembers.names) == ("mesma", result.endmembers.names)
        assert result.part("models").names == result.endmembers.names
        np.testing.assert_allclose(fractions_of(again), fractions_of(result), atol=1e-6)


def test_a_recipe_takes_another_field(endmix, tmp_path, cube):
    endmix.run("cover", cube, tmp_path / "a", library=write_library(tmp_path, EXAMPLES), method="fcls")
    endmix("run", cube, "--recipe", tmp_path / "a/recipe.json", "--set=class_field=group", "--out", tmp_path / "b")
    assert json.loads((tmp_path / "b/report.json").read_text())["names"] == ["built", "open"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"class_field": "level_9"}, "may be source, level_1, group, names"),
        ({"regroup": "x = tree"}, "no class 'tree'"),
        ({"regroup": "all = roof + plant + soil"}, "only all"),
        ({"method": "mesma", "min_shade": 0.9}, "must be less than “Most shade”.*max_shade"),
        ({"method": "mesma", "library_scale": 30}, "No model fits any pixel.*not on the scene's scale"),
    ],
)
def test_refusals_name_the_cause(tmp_path, settings, words):
    with raises_with_hint(InputError, match=words):
        cover({"library": write_library(tmp_path, EXAMPLES)}, **settings)


@pytest.mark.long
def test_labelled_pixels_of_real_scenes():
    rmse, share, _ = np.mean([taught_errors(name) for name in COVER_SCENES], axis=0)
    assert rmse <= 0.10
    assert share <= 0.04
