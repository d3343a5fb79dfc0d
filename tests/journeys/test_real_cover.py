"""The default run on real scenes whose cover is known."""

import numpy as np
import pytest

from algorithms.simulation.mixtures import smooth_field
from app.formats.cubes.opening import open_scene
from tests.support.cover_scores import HYSU, POND, cover_errors, cover_scene, hysu_errors, pond_share
from tests.support.real_data import real
from tests.support.scenes import fractions_of, run_tool, scene_of


@pytest.mark.parametrize("name", HYSU)
@pytest.mark.long
def test_every_hysu_target_has_its_area(name):
    found, error = hysu_errors(name, run_tool("spice", open_scene(str(real(f"hysu/{name}.tif")))))
    assert found == 5
    assert error < 0.1


@pytest.mark.long
def test_the_pond_is_not_spread_over_the_shade():
    scene = open_scene(str(real(POND)))
    assert 0.02 < pond_share(scene, run_tool("spice", scene)) < 0.06


@pytest.mark.long
def test_asphalt_is_told_from_roof_and_shadow():
    result = run_tool("spice", cover_scene("muufl"))
    surplus, rmse, share = cover_errors("muufl", fractions_of(result).reshape(90, 90, -1))
    assert surplus <= 3 and rmse < 0.14 and share < 0.06
    assert not any(notice.is_doubt for notice in result.all_notices)


@pytest.mark.long
def test_trees_are_no_variant_of_grass():
    surplus, rmse, _ = cover_errors("urban", fractions_of(run_tool("spice", cover_scene("urban"))).reshape(80, 100, -1))
    assert surplus <= 3 and rmse < 0.19


@pytest.mark.long
def test_a_lake_that_fills_most_of_the_scene_is_one_material():
    result = run_tool("spice", scene_of(cover_scene("jasper").read()[:, :60]))
    water = np.load(real("cover/jasper/labels.npy"))[:, :60] == 2
    assert result.planes[0].data[:, water].mean(axis=1).max() > 0.95


@pytest.mark.long
def test_minerals_on_simulated_slopes_are_doubted_and_on_the_flat_are_not():
    cube = open_scene(str(real("cuprite/Rcuprite50x90x188.mat"))).read()
    light = np.exp(0.25 * smooth_field((50, 90), 6, np.random.default_rng(0)))[..., None]
    assert [run_tool("spice", scene_of(each)).figures["light_is_uneven"] for each in (cube, light * cube)] == [0, 1]


@pytest.mark.long
def test_a_refit_leaves_a_default_result_much_as_it_was():
    scene = cover_scene("jasper")
    found = run_tool("spice", scene)
    refitted = run_tool("refit", scene, {"endmembers": found.endmembers})
    assert found.endmembers.has_variants
    assert refitted.figures["shares"] == pytest.approx(found.figures["shares"], abs=0.01)
