import json

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from algorithms.scoring import match_endmembers
from tests.support.scenes import (
    csv_columns,
    made_up_spectra,
    read_raster,
    separate_mixtures,
    smoothly_varying_mixture,
    varying_mixture,
    write_envi,
)


def test_ed_exports_each_deviation(endmix, tmp_path):
    pixels, _ = varying_mixture(made_up_spectra(3, 50, np.random.default_rng(0)), [0.005, 0.01, 0.02], 0, pixels=1200)
    report = endmix.run("ed", write_envi(tmp_path, pixels.reshape(30, 40, 50)), tmp_path / "out", count=3)
    np.testing.assert_allclose(sorted(report["spread"]), [0.005, 0.01, 0.02], rtol=0.3)
    np.testing.assert_allclose(
        np.sqrt((csv_columns(tmp_path / "out/spread.csv") ** 2).mean(axis=1)), report["spread"], rtol=1e-5
    )


@pytest.mark.parametrize("unmixing", ["fcls", "scaled"])
def test_pce_gives_each_pixel_the_fractions_of_its_region_alone(endmix, tmp_path, unmixing):
    pixels, labels = separate_mixtures(
        made_up_spectra(6, 30, np.random.default_rng(0)).reshape(2, 3, 30), 0, 0.002, 300
    )
    pixels[7] = np.nan
    file, out = write_envi(tmp_path, pixels.reshape(20, 30, 30)), tmp_path / "out"
    report = endmix.run("pce", file, out, unmixing=unmixing, start_regions=4)
    regions, fractions, probability = (
        read_raster(out / f"{name}.img").reshape(600, -1) for name in ("regions", "fractions", "probability")
    )
    assert report["regions"] == 2 and report["region_of"] == [1, 1, 1, 2, 2, 2]
    assert regions[7] == 0 and np.isnan(fractions[7]).all() and np.isnan(probability[7])
    assert adjusted_rand_score(labels, regions[:, 0]) > 0.98
    np.testing.assert_allclose(np.delete((fractions * (regions == report["region_of"])).sum(axis=1), 7), 1, atol=1e-5)


def test_eds_planes_use_what_it_learnt_and_its_recipe_maps_them_again(endmix, tmp_path):
    spectra = made_up_spectra(3, 50, np.random.default_rng(0))
    pixels, truth = smoothly_varying_mixture(spectra, [0.01, 0.01, 0.02], 0, 1200)
    file = write_envi(tmp_path, pixels.reshape(30, 40, 50))
    report = endmix.run("ed", file, tmp_path / "ours", count=3)
    endmix.run("unmix", file, tmp_path / "plain", endmembers=tmp_path / "ours/endmembers.csv", unmixing="fcls")
    endmix("run", file, "--recipe", tmp_path / "ours/recipe.json", "--same-endmembers", "--out", tmp_path / "again")
    ours, plain, again = (
        read_raster(tmp_path / each / "fractions.img").reshape(-1, 3) for each in ("ours", "plain", "again")
    )
    matching = match_endmembers(csv_columns(tmp_path / "ours/endmembers.csv"), spectra)
    assert "ED learnt" in report["unmixing_reason"]
    assert matching.fraction_rmse(ours, truth) < matching.fraction_rmse(plain, truth) / 2
    np.testing.assert_allclose(again, ours, atol=1e-5)


@pytest.mark.long
def test_a_region_of_one_material_is_mapped_and_reported(endmix, tmp_path):
    pixels, _ = separate_mixtures(np.split(made_up_spectra(4, 30, np.random.default_rng(0)), [3]), 0, 0.002, 300)
    file = write_envi(tmp_path, pixels[:500].reshape(20, 25, 30))
    report = endmix.run("pce", file, tmp_path / "out", "--report", start_regions=4, most_count=3)
    assert report["region_of"] == [1, 1, 1, 2] and report["shares"][3] == pytest.approx(0.4)


def test_distributions_are_set_aside_in_a_fit_to_a_scene_that_they_do_not_fit(endmix, tmp_path):
    spectra = made_up_spectra(3, 50, random := np.random.default_rng(0)) + random.normal(0, 0.01, (3, 50))
    file = write_envi(tmp_path, smoothly_varying_mixture(spectra, [0.01, 0.01, 0.02], 0, 1200)[0].reshape(30, 40, 50))
    first, recipe = endmix.run("ed", file, tmp_path / "a", count=3), tmp_path / "a/recipe.json"
    document = json.loads(recipe.read_text())
    del document["steps"][0]["model"]
    recipe.write_text(json.dumps(document))
    endmix("run", file, "--recipe", recipe, "--same-endmembers", "--smooth", "9", "--out", tmp_path / "b")
    second = json.loads((tmp_path / "b/report.json").read_text())
    assert "ED learnt" in first["unmixing_reason"] and "ED learnt" not in second["unmixing_reason"]
    np.testing.assert_allclose(second["shares"], first["shares"], atol=0.02)
