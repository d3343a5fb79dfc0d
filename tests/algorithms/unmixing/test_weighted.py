import numpy as np
import pytest
from quadprog import solve_qp

from algorithms import unmix
from algorithms.simulation.mixtures import with_noise
from algorithms.unmixing.choice import UnmixingChooser
from algorithms.unmixing.variation import Variation
from algorithms.unmixing.weighted import LEAST_SAY, WeightedUnmixer
from tests.support.scenes import bent_mixture, made_up_spectra, rms, simulated_mixture

LIBRARY = made_up_spectra(8, 50, np.random.default_rng(3))


def varying(seed=0):
    return bent_mixture(LIBRARY, 4, seed, variation=0.05, patchy=True, snr_db=45, side=50)


def test_it_lowers_the_error_where_spectra_vary():
    ratios = []
    for pixels, spectra, truth in map(varying, range(8)):
        weighted = unmix(pixels, spectra, mode="weighted").fractions
        ratios.append(rms(weighted - truth) / rms(unmix(pixels, spectra).fractions - truth))
        assert weighted.min() >= 0
        np.testing.assert_allclose(weighted.sum(axis=1), 1)
    assert max(ratios) < 1
    assert np.mean(ratios) < 0.75


def test_it_is_the_average_of_quadprogs_answers_under_each_materials_variation(monkeypatch):
    monkeypatch.setattr("algorithms.unmixing.weighted.LARGEST_TRACE", 0)
    pixels, spectra, _ = varying()
    rough, constraints = unmix(pixels, spectra, mode="scaled").fractions, np.column_stack([np.ones(4), np.eye(4)])
    variation, unmixer = Variation(spectra, pixels, rough), WeightedUnmixer.fit(spectra, pixels)
    assert len(variation.well_known) == 4
    says, expected = np.maximum(rough - LEAST_SAY * rough.max(axis=1, keepdims=True), 0)[::10], 0
    for material, say in enumerate((says / says.sum(axis=1, keepdims=True)).T):
        basis = variation.weigh(spectra, material)
        basis /= np.abs(basis).max()
        answers = [solve_qp(basis @ spectra.T, basis @ x, constraints, np.eye(5)[0], 1)[0] for x in pixels[::10]]
        expected += say[:, None] * answers
    unmixed = unmixer(pixels)
    np.testing.assert_allclose(unmixed.fractions[::10], expected, atol=1e-6)
    np.testing.assert_allclose(unmixed.residual, np.sqrt(np.mean((pixels - unmixer.mixture(unmixed)) ** 2, axis=1)))


def test_materials_that_do_not_vary_share_one_weighting():
    pixels, spectra, truth = simulated_mixture(LIBRARY, 3, 0, patchy=True, side=50)
    assert (truth > 0.8).sum(axis=0).min() > 100
    assert not len(Variation(spectra, pixels, truth).well_known)


def test_the_shade_of_trees_puts_none_of_them_in_dim_water():
    random = np.random.default_rng(0)
    spectra = LIBRARY[:2] * [[1], [0.15]]
    trees, water = (spectra[at] * random.uniform(low, 2 - low, (1500, 1)) for at, low in enumerate((0.4, 0.9)))
    pixels = with_noise(np.vstack([trees, water, np.tile(0.7 * spectra[1], (20, 1))]), 50, random)
    assert unmix(pixels, spectra, mode="weighted").fractions[-20:, 0].mean() < 0.1


def test_noise_does_not_swell_a_rare_materials_share():
    pixels, spectra, _ = simulated_mixture(LIBRARY[:4], 4, 0, patchy=True, snr_db=25, side=50)
    pixels[:5], spectra = LIBRARY[7], np.vstack([spectra, LIBRARY[7]])
    plain, weighted = (unmix(pixels, spectra, mode=mode).fractions[:, 4].sum() for mode in ("fcls", "weighted"))
    assert plain > 15
    assert weighted == pytest.approx(5, abs=1)
    assert UnmixingChooser(pixels)(spectra)[0] == "weighted"


def test_pixels_without_data_and_a_single_pixel_are_no_obstacle():
    pixels, spectra, _ = varying()
    pixels[3, 7] = np.nan
    assert np.flatnonzero(np.isnan(unmix(pixels, spectra, mode="weighted").residual)).tolist() == [3]
    np.testing.assert_allclose(unmix(spectra[1], spectra, mode="weighted").fractions, [0, 1, 0, 0], atol=1e-9)


def test_the_simplest_kind_that_explains_the_scene_is_chosen():
    random = np.random.default_rng(0)
    library = LIBRARY / LIBRARY.max(axis=1, keepdims=True)
    exact, spectra, truth = simulated_mixture(library, 4, 0, snr_db=300, side=40)
    light = random.uniform(0.6, 1.2, (len(exact), 1))
    scenes = (
        exact,
        with_noise(exact, 30, random),
        with_noise(light * exact, 35, random),
        bent_mixture(library, 4, 0, variation=0.05, side=40)[0],
    )
    assert [UnmixingChooser(each)(spectra)[0] for each in scenes] == ["fcls", "fcls", "scaled", "weighted"]
    one_dark = spectra * [[0.2], [1], [1], [1]]
    assert UnmixingChooser(with_noise(light * truth @ one_dark, 35, random))(one_dark)[0] == "weighted"


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(("precision", "count", "bands"), [("f4", 4, 21), ("f8", 3, 16), ("f4", 2, 3)])
def test_the_linear_terms_are_those_of_numpy(order, precision, count, bands):
    random = np.random.default_rng(0)
    pixels, edges = np.array(random.random((401, bands)), precision, order=order), random.random((3, count, bands))
    unmixer = WeightedUnmixer(random.random((count, bands)), edges, np.zeros(count), np.arange(2))
    chosen = random.random((3, 401)) < np.c_[[0.5, 0, 1]]
    terms = list(unmixer._linear_terms(unmixer._seen(pixels), chosen))
    assert [at for at, _, _ in terms] == [0, 2]
    for at, some, linear in terms:
        np.testing.assert_array_equal(some, np.flatnonzero(chosen[at]))
        np.testing.assert_allclose(linear, (pixels[some] - unmixer.spectra.mean(axis=0)) @ edges[at].T, atol=1e-12)
