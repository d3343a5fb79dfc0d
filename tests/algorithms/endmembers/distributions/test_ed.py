import numpy as np
import pytest

from algorithms import ed, unmix, unmix_distributions
from algorithms.scoring import match_endmembers
from app.formats.cubes.opening import open_scene
from tests.support.real_data import SAMSON, real, reference
from tests.support.scenes import last, made_up_spectra, smoothly_varying_mixture, varying_mixture


@pytest.mark.parametrize(("seed", "finish", "unit"), [(0, True, 1), (1, True, 1e4), (2, False, 1e-3)])
def test_ed_learns_means_and_deviations(seed, finish, unit):
    spectra, deviations = made_up_spectra(3, 80, np.random.default_rng(seed)), np.array([0.005, 0.01, 0.02])
    pixels, fractions = varying_mixture(spectra, deviations, seed, pixels=1500)
    found = last(ed(pixels * unit, count=3, finish=finish))
    matching = match_endmembers(found.endmembers, spectra)
    assert matching.angle < 0.02
    assert matching.fraction_rmse(unmix(pixels * unit, found.endmembers).fractions, fractions) < 0.06
    np.testing.assert_allclose(np.sqrt((found.spread**2).mean(axis=1))[matching.partners] / unit, deviations, rtol=0.3)


def test_ed_finds_the_bands_in_which_a_material_varies():
    random = np.random.default_rng(0)
    spectra = made_up_spectra(3, 60, random)
    pixels, fractions = varying_mixture(spectra, [0.004] * 3, 0)
    pixels[:, :15] += fractions[:, :1] * random.normal(0, 0.02, (len(pixels), 15))
    found = last(ed(pixels, count=3))
    spread = found.spread[match_endmembers(found.endmembers, spectra).partners[0]]
    assert spread[:15].mean() > 3 * spread[15:].mean()


@pytest.mark.parametrize(("seed", "shapes", "unit"), [(0, None, 1), (1, 3, 1e4)])
@pytest.mark.first_is_enough
def test_smooth_variation_is_learnt_and_used(seed, shapes, unit):
    spectra, deviations = made_up_spectra(3, 80, np.random.default_rng(seed)), np.array([0.005, 0.01, 0.02])
    pixels, fractions = smoothly_varying_mixture(spectra, deviations, seed, 2000, shapes=shapes)
    found = last(ed(pixels := pixels * unit, count=3))
    matching = match_endmembers(found.endmembers, spectra)
    np.testing.assert_allclose(np.sqrt((found.spread**2).mean(axis=1))[matching.partners] / unit, deviations, rtol=0.2)
    ours, plain = (
        unmix_distributions(pixels, found.endmembers, found.spread, found.modes),
        unmix(pixels, found.endmembers),
    )
    assert matching.fraction_rmse(ours.fractions, fractions) < matching.fraction_rmse(plain.fractions, fractions) / 2


@pytest.mark.long
def test_a_scene_that_is_no_mixture_of_gaussians_keeps_its_finished_means():
    pixels = open_scene(str(real(SAMSON))).pixels()[::4]
    found = last(ed(pixels, count=3))
    assert found.modes == () and match_endmembers(found.endmembers, reference(SAMSON)[0]).angle < 0.03
