import numpy as np
import pytest

from algorithms import unmix
from algorithms.arrays import evenly_chosen
from algorithms.endmembers.band_selection.band_errors import BandErrors
from algorithms.scoring import match_endmembers
from app.formats.cubes.opening import open_scene
from app.model.notice import doubts_in
from tests.support.real_data import JASPER, real
from tests.support.scenes import (
    csv_columns,
    envi_list,
    fractions_of,
    mixed_cube,
    narrow_features,
    read_raster,
    rms,
    run_tool,
    scene_of,
    write_envi,
)


@pytest.mark.long
def test_the_kept_bands_alone_give_the_same_fractions(endmix, tmp_path):
    file = write_envi(tmp_path, mixed_cube()[0])
    report = endmix.run("bspice", file, tmp_path / "a", "--bad-bands", "3", "--report", band_sparsity=0.4)
    assert report["count"] == 3 and len(report["bands"]) == 27 and 2 not in report["bands"]
    assert np.isfinite(csv_columns(tmp_path / "a/endmembers.csv")).sum() == 3 * 39
    assert np.flatnonzero(csv_columns(tmp_path / "a/band_weights.csv")).tolist() == report["bands"]
    endmix.run("unmix", file, tmp_path / "b", endmembers=tmp_path / "a/endmembers_kept.csv")
    np.testing.assert_allclose(*(read_raster(tmp_path / each / "fractions.img") for each in "ab"), atol=1e-5)


def test_the_ensemble_takes_the_modes_of_its_histograms(endmix, tmp_path):
    report = endmix.run("bspice-ensemble", write_envi(tmp_path, mixed_cube()[0]), tmp_path / "out", runs=8)
    (by_count,), (by_band,) = (csv_columns(tmp_path / f"out/runs_by_{name}.csv") for name in ("count", "band"))
    assert by_count.sum() == 8 and by_count.argmax() + 1 == report["count"] == 3
    assert by_band[report["bands"]].min() >= np.delete(by_band, report["bands"]).max()


def test_the_ensemble_recovers_the_materials_on_the_bands_that_it_dropped():
    cube, spectra, _ = mixed_cube((40, 50))
    found = run_tool("bspice-ensemble", scene_of(cube), runs=4).endmembers
    assert len(found.kept_bands) < 30
    assert match_endmembers(found.spectra, spectra).angle < 0.005


@pytest.mark.long
def test_auto_keeps_the_features_and_exports_them_as_a_table(endmix, tmp_path):
    (pixels, features), nm = narrow_features(0), np.arange(400, 1600, 10)
    file = write_envi(
        tmp_path, pixels.reshape(50, 50, -1), extra=envi_list("wavelength", nm) + envi_list("fwhm", [9] * 120)
    )
    report = endmix.run("bspice", file, tmp_path / "out")
    kept, path = report["bands"], {stop["bands"]: stop for stop in report["band_path"]}
    assert len(kept) == report["automatic_band_count"] < 30 and report["doubts"] == []
    assert all(np.isin(each, kept).any() for each in features)
    assert path[len(kept)]["error"] <= 1.3 * path[120]["error"] < path[len(kept)]["error_even"] / 2
    table = np.loadtxt(tmp_path / "out/bands.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")
    np.testing.assert_array_equal(table[:, :3].T, [np.add(kept, 1), nm[kept], [9] * len(kept)])
    assert sorted(table[:, 3]) == list(range(1, len(kept) + 1))


@pytest.mark.long
def test_the_stated_error_is_near_the_true_one_and_too_few_bands_are_doubted():
    cube, spectra, fractions = mixed_cube((40, 50), 4, 160, snr_db=28)
    for size in ("auto", 5):
        result = run_tool("bspice", scene_of(cube), count=4, band_count=size)
        error = match_endmembers(result.endmembers.spectra, spectra).fraction_rmse(
            fractions_of(result), fractions.reshape(-1, 4)
        )
        assert result.band_path.errors.chosen[len(result.endmembers.kept_bands)] == pytest.approx(error, rel=0.3)
        assert any("too few" in each for each in doubts_in(result.all_notices)) == (size == 5)


@pytest.mark.parametrize(
    ("tool", "shape"), [("bspice", (20, 30, 30)), ("bspice", (4, 4, 50)), ("bspice-ensemble", (20, 30, 6))]
)
@pytest.mark.first_is_enough
def test_no_band_of_pure_noise_matters(endmix, tmp_path, tool, shape):
    file = write_envi(tmp_path, np.random.default_rng(0).normal(0.3, 0.01, shape))
    report = endmix.run(tool, file, tmp_path / "out", **{"runs": 2} if tool != "bspice" else {})
    assert report["doubts"][0].startswith("No band matters") and report["automatic_band_count"] == 0
    assert len((tmp_path / "out/bands.csv").read_text().splitlines()) == 1


@pytest.mark.long
def test_a_few_chosen_bands_of_jasper_beat_evenly_spaced_ones():
    scene = open_scene(str(real(JASPER)))
    members = run_tool("bspice", scene, band_count=10).endmembers

    def fractions_on(bands):
        return unmix(scene.pixels(bands=bands), members.spectra[:, bands], mode="weighted").fractions

    whole, even = fractions_on(members.used_bands), evenly_chosen(members.used_bands, 10)
    assert rms(fractions_on(members.kept_bands) - whole) < 0.8 * rms(fractions_on(even) - whole)


def test_a_poor_fit_is_no_reason_to_keep_fewer_bands():
    errors = {4: 0.33, 8: 0.31, 16: 0.302, 100: 0.3}
    assert BandErrors(errors, errors).fewest == 16


def test_a_recipe_that_only_maps_still_lists_its_bands(endmix, tmp_path):
    file = write_envi(tmp_path, mixed_cube()[0])
    kept = endmix.run("bspice", file, tmp_path / "a", band_count=8)["bands"]
    endmix("run", file, "--recipe", tmp_path / "a/recipe.json", "--same-endmembers", "--out", tmp_path / "b")
    table = np.loadtxt(tmp_path / "b/bands.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")
    assert (table[:, 0] - 1).tolist() == kept
