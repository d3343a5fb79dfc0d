import numpy as np
import pytest

from algorithms import unmix
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.missing_bands import unmix_with_gaps, with_short_gaps_bridged
from algorithms.unmixing.weighted import WeightedUnmixer
from tests.support.scenes import bent_mixture, made_up_spectra, rms

PIXELS, SPECTRA, TRUTH = bent_mixture(made_up_spectra(4, 50, np.random.default_rng(3)), 4, 0, variation=0.03, side=30)


def holed():
    pixels = np.where(np.random.default_rng(0).random(PIXELS.shape) < 0.05, np.nan, PIXELS)
    pixels[1, 20:32], pixels[0, :30] = np.nan, np.nan
    return pixels


@pytest.mark.parametrize("mode", ["fcls", "scaled", "unconstrained"])
def test_a_pixel_is_solved_as_if_its_missing_bands_had_never_been(mode):
    pixels, unmixer = holed()[:40], Unmixer(SPECTRA, mode)
    unmixed = unmix_with_gaps(unmixer, unmixer.mixture, pixels, 4)
    assert np.isnan(unmixed.fractions[0]).all()
    spectra = SPECTRA / SPECTRA.max(axis=1, keepdims=True) if mode == "scaled" else SPECTRA
    for at in range(1, 40):
        has = np.isfinite(pixels[at])
        alone = unmix(pixels[at, has], spectra[:, has], mode="nnls" if mode == "scaled" else mode)
        expected = alone.fractions / (alone.fractions.sum() if mode == "scaled" else 1)
        np.testing.assert_allclose(unmixed.fractions[at], expected, atol=2e-3)
        assert unmixed.residual[at] == pytest.approx(alone.residual, rel=1e-3)


def test_gaps_cost_a_weighted_fit_little():
    unmixer = WeightedUnmixer(SPECTRA, PIXELS)
    fractions = unmix_with_gaps(unmixer, unmixer.mixture, holed(), 4, unmixer.precision).fractions
    assert rms((fractions - TRUTH)[1:]) < 1.1 * rms(unmixer(PIXELS).fractions - TRUTH)


def test_only_short_gaps_are_bridged():
    pixels = np.tile(np.arange(30.0), (3, 1))
    pixels[0, [0, 5, 6, 7]], pixels[1, 5:9] = np.nan, np.nan
    bridged = with_short_gaps_bridged(pixels)
    np.testing.assert_array_equal(bridged[0], [1, *range(1, 30)])
    np.testing.assert_array_equal(bridged[1:], pixels[1:])
    assert np.isnan(pixels[0, 0])
