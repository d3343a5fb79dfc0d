import numpy as np
import pytest
from scipy.optimize import nnls

from algorithms import InputError, unmix
from algorithms.unmixing.linear import Unmixer
from tests.support.scenes import made_up_spectra


@pytest.fixture
def mixture():
    random = np.random.default_rng(3)
    spectra = made_up_spectra(5, 40, random)
    return random.normal(0.2, 0.3, (70, 5)) @ spectra + random.normal(0, 0.01, (70, 40)), spectra


def test_modes_agree_with_scipy_and_numpy(mixture):
    pixels, spectra = mixture
    expected = {
        "nnls": [nnls(spectra.T, pixel)[0] for pixel in pixels],
        "unconstrained": np.linalg.lstsq(spectra.T, pixels.T)[0].T,
    }
    others = np.linalg.lstsq((spectra[1:] - spectra[0]).T, (pixels - spectra[0]).T)[0].T
    expected["sum-to-one"] = np.column_stack([1 - others.sum(axis=1), others])
    for mode, fractions in expected.items():
        np.testing.assert_allclose(unmix(pixels, spectra, mode=mode).fractions, fractions, atol=1e-8)


def test_scaled_unmixing_ignores_brightness(mixture):
    _, spectra = mixture
    fractions, brightness = np.random.default_rng(0).dirichlet(np.ones(5), 20), np.linspace(0.2, 3, 20)
    pixels = brightness[:, None] * (fractions @ (spectra / spectra.max(axis=1, keepdims=True)))
    unmixed = unmix(pixels, spectra * np.arange(1, 6)[:, None], mode="scaled")
    np.testing.assert_allclose(unmixed.fractions, fractions, atol=1e-8)
    np.testing.assert_allclose(unmixed.brightness, brightness, atol=1e-8)


@pytest.mark.parametrize("mode", ["fcls", "scaled", "nnls", "sum-to-one", "unconstrained"])
def test_residual_no_data_and_units(mixture, mode):
    pixels, spectra = mixture
    pixels = pixels.reshape(7, 10, 40)
    pixels[2, 3, 5] = np.nan
    unmixer = Unmixer(spectra, mode)
    unmixed = unmixer(pixels)
    np.testing.assert_allclose(unmixed.residual, np.sqrt(np.mean((pixels - unmixer.mixture(unmixed)) ** 2, axis=2)))
    assert np.argwhere(np.isnan(unmixed.fractions).all(axis=2)).tolist() == [[2, 3]]
    np.testing.assert_allclose(unmix(pixels * 1e4, spectra * 1e4, mode=mode).fractions, unmixed.fractions, atol=1e-8)


def test_bad_arguments_are_named(mixture):
    pixels, spectra = mixture
    with pytest.raises(InputError, match="40 bands"):
        unmix(pixels[:, :30], spectra)
    with pytest.raises(InputError, match="Choose from fcls"):
        unmix(pixels, spectra, mode="best")


def test_shadow_unmixing_recovers_shaded_mixtures():
    random = np.random.default_rng(2)
    spectra, ratio = random.random((3, 40)), np.geomspace(0.5, 0.03, 40)
    fractions, shade = random.dirichlet([1] * 3, 50), random.random((50, 1))
    found = unmix(fractions @ spectra * (1 - shade + shade * ratio), spectra, mode="shadow", shadow_ratio=ratio)
    np.testing.assert_allclose(found.fractions, fractions, atol=1e-6)
    np.testing.assert_allclose(found.shadow, shade[:, 0], atol=1e-6)
