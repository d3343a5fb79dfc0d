import numpy as np
import pytest

from algorithms import InputError
from tests.support.real_data import emissivities
from tests.support.scenes import GROUNDS, THERMAL_NM, mask_shares, run_tool, scene_of, thermal_scene


@pytest.mark.parametrize(("ground", "noise"), list(zip(GROUNDS, (0, 0.05, 0.02, 0.02, 0.02), strict=True)))
@pytest.mark.first_is_enough
def test_the_mask_covers_vegetation_and_spares_ground(ground, noise):
    assert min(mask_shares(*thermal_scene(emissivities(THERMAL_NM), GROUNDS[ground], 0, noise=noise))) >= 0.9


def test_plants_of_different_emissivity_are_all_masked():
    library = emissivities(THERMAL_NM)
    kinds = np.array([library[name] for name in ("agave", "palm", "tree", *["granite", "phosphorite"] * 3)])
    kind = np.broadcast_to(np.arange(90) // 10, (40, 90))
    cube = kinds[kind] + np.random.default_rng(0).normal(0, 0.002, (40, 90, 70))
    assert min(mask_shares(np.round(cube * 10_000), kind < 3)) >= 0.9


def test_the_analyst_can_overrule_the_blackbody():
    radiance, cover = thermal_scene(emissivities(THERMAL_NM), GROUNDS["Rock"], 0, noise=0.01)
    scene = scene_of(radiance, wavelengths_nm=THERMAL_NM)
    rock = int(np.argmin([row[2] for row in run_tool("blackbody", scene).tables[0].rows])) + 1
    mask = run_tool("blackbody", scene, endmember=rock).part("mask").data[0]
    assert mask[cover < 0.1].mean() < 0.5 < mask[cover > 0.9].mean()
    with pytest.raises(InputError, match="no endmember 19"):
        run_tool("blackbody", scene, endmember=19)


def test_bare_rock_has_no_blackbody_and_says_so():
    radiance, _ = thermal_scene(emissivities(THERMAL_NM), GROUNDS["Two rocks"], 0, noise=0.01, cover=0)
    result = run_tool("blackbody", scene_of(radiance, wavelengths_nm=THERMAL_NM))
    assert "No endmember qualifies" in result.notices[0].text
    assert (result.part("mask").data == 1).all()
