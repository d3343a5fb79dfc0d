from dataclasses import replace

import numpy as np
import pytest

from algorithms import fit_model
from algorithms.fitted.ranges import about
from tests.support.scenes import mixed_cube

CUBE, SPECTRA, TRUTH = mixed_cube(bands=60)


def widths_of(spectra, cube=CUBE):
    model = fit_model(cube, spectra, method="fcls")
    mapped = model.apply(cube)
    widening = model.ranges.widening(mapped.residual).mean()
    return np.ptp(model.ranges.of_shares(mapped.fractions.mean(axis=(0, 1)), widening), axis=1), mapped.uncertainty


def test_they_never_collapse_even_for_an_exact_fit_or_an_absent_material():
    shares, pixels = widths_of(SPECTRA, TRUTH @ SPECTRA)
    assert shares.min() > 0.02
    assert pixels.min() > 0.02
    assert np.ptp(about(np.array([0.0, 1.0]), 0.05, 0.05), axis=1).min() > 0.002


def test_they_widen_when_the_materials_fit_poorly():
    bent = SPECTRA * (1 + 0.2 * np.sin(np.linspace(0, 9, 60)))
    for good, poor in zip(widths_of(SPECTRA), widths_of(bent), strict=True):
        assert poor.mean() > 2 * good.mean()


def test_and_on_ground_that_fits_worse_than_the_model_s_own():
    model = fit_model(CUBE, SPECTRA, method="fcls")
    noisy = CUBE + np.random.default_rng(0).normal(0, 0.01, CUBE.shape)
    assert model.apply(noisy).uncertainty.mean() > 1.8 * model.apply(CUBE).uncertainty.mean()


def test_few_bands_cannot_vouch_for_a_fit():
    assert widths_of(SPECTRA[:, ::20], (TRUTH @ SPECTRA)[:, :, ::20])[0].min() > 0.1


def test_plots_set_the_pixels_ranges_once_there_are_enough():
    ranges, found = fit_model(CUBE, SPECTRA).ranges, np.full((99, 3), 0.5)
    truth = found + np.linspace(0.005, 0.495, 99)[:, None]
    truth[8:, 2] = np.nan
    taught, halves = ranges.with_errors_at(truth, found), (found[:1], np.zeros(1))
    assert taught.of_pixels(*halves)[0] == pytest.approx([0.45, 0.45, ranges.of_pixels(*halves)[0, 2]])
    assert replace(taught, at_plots=np.zeros(3)).of_pixels(*halves) == pytest.approx(ranges.of_pixels(*halves))
