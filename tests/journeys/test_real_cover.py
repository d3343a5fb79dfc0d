"""The default run on real scenes whose cover is known."""

import numpy as np
import pytest

from algorithms.simulation.mixtures import smooth_field
from app.formats.cubes.opening import open_scene
from tests.support.cover_scores import HYSU, POND, cover_errors, cover_scene, hysu_errors, pond_share, share_changes
from tests.support.real_data import real
from tests.support.scenes import fractions_of, run_tool, scene_of


@pytest.mark.parametrize("name", HYSU)
@pytest.mark.long
def test_every_hysu_target_has_its_area(name):
    found, error = hysu_errors(name, run_tool("spice", open_scene(str(real(f"hysu/{name}.tif")))))
    assert found == 5
    assert error < 0.1


@pytest.mark.parametrize("margin", [0, 6, 25])
@pytest.mark.long
def test_the_hysu_targets_are_found_in_a_close_crop(margin):
    cube = open_scene(str(real("hysu/Full.tif"))).read()[max(19 - margin, 0) : 61 + margin, 39 - margin : 63 + margin]
    assert hysu_errors("Large", run_tool("spice", scene_of(cube)))[0] == 5


@pytest.mark.long
def test_the_pond_is_not_spread_over_the_shade():
    scene = open_scene(str(real(POND)))
    assert 0.02 < pond_share(scene, run_tool("spice", scene)) < 0.05


@pytest.mark.long
def test_asphalt_is_told_from_roof_and_shadow():
    result = run_tool("spice", cover_scene("muufl"))
    surplus, rmse, share = cover_errors("muufl", fractions_of(result).reshape(90, 90, -1))
    assert surplus <= 3 and rmse < 0.14 and share < 0.06
    assert not any(notice.is_doubt for notice in result.all_notices)


@pytest.mark.long
def test_trees_are_no_variant_of_grass():
    surplus, rmse, _ = cover_errors("urban", fractions_of(run_tool("spice", cover_scene("urban"))).reshape(80, 100, -1))
    assert surplus <= 3 and rmse < 0.13


@pytest.mark.long
def test_a_lake_that_fills_most_of_the_scene_is_one_material():
    result = run_tool("spice", scene_of(cover_scene("jasper").read()[:, :60]))
    water = np.load(real("cover/jasper/labels.npy"))[:, :60] == 2
    assert result.planes[0].data[:, water].mean(axis=1).max() > 0.95


@pytest.mark.long
def test_minerals_keep_their_shares_on_simulated_slopes_and_steep_ones_are_doubted():
    cube = open_scene(str(real("cuprite/Rcuprite50x90x188.mat"))).read()
    relief = smooth_field((50, 90), 6, np.random.default_rng(0))[..., None]
    flat, sloping, steep = runs = [run_tool("spice", scene_of(cube * np.exp(each * relief))) for each in (0, 0.15, 0.3)]
    assert sorted(sloping.figures["shares"]) == pytest.approx(sorted(flat.figures["shares"]), abs=0.02)
    assert [each.figures["light_is_uneven"] for each in runs] == [False, False, True]
    assert any(each.is_doubt and "uneven" in each.text for each in steep.all_notices)


@pytest.mark.parametrize("name", ["cuprite/Rcuprite50x90x188.mat", "hysu/Full.tif"])
@pytest.mark.long
def test_shares_stay_put_when_the_ground_does(name):
    assert max(share_changes(open_scene(str(real(name))), ["same"])["same"]) < 0.04


@pytest.mark.parametrize("date", ["2000TM", "2003TM"])
@pytest.mark.long
def test_six_bands_give_a_few_materials_and_the_plain_ones_are_named(date):
    names = run_tool("spice", open_scene(str(real(f"taizhou/{date}")))).shown_names
    assert len(names) <= 4
    assert {"Green", "Water", "Bare,"} <= {name.rstrip("?").split()[0] for name in names}


@pytest.mark.long
def test_a_refit_leaves_a_default_result_much_as_it_was():
    scene = cover_scene("jasper")
    found = run_tool("spice", scene)
    refitted = run_tool("refit", scene, {"endmembers": found.endmembers})
    assert found.endmembers.has_variants
    assert refitted.figures["shares"] == pytest.approx(found.figures["shares"], abs=0.01)
