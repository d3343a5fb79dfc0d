import numpy as np
import pytest
from scipy.stats import chisquare

from algorithms.checking.design import MOST_PLACES, count_for, draw, expected_margin

PIXELS = np.array([6000, 3000, 900, 99, 1])


@pytest.mark.parametrize("seed", range(5))
def test_a_larger_sample_begins_with_the_smaller_and_repeats_no_pixel(seed):
    whole = np.column_stack(draw(PIXELS, 300, seed))
    for count in (9, 10, 37, 60, 299):
        np.testing.assert_array_equal(np.column_stack(draw(PIXELS, count, seed)), whole[:count])
    assert len(np.unique(whole, axis=0)) == 300
    assert (whole[:, 1] < PIXELS[whole[:, 0]]).all()


def test_every_stratum_comes_early_and_a_rare_one_gets_more_than_its_share():
    strata = draw(PIXELS, 60, 0)[0]
    assert np.bincount(strata[:9]).tolist() == [2, 2, 2, 2, 1]
    assert np.bincount(strata)[3] >= 4
    assert strata[:9].tolist() != draw(PIXELS, 60, 1)[0][:9].tolist()


def test_a_stratum_s_pixels_are_equally_likely():
    numbers = np.concatenate([draw(np.array([12]), 4, seed)[1] for seed in range(600)])
    assert chisquare(np.bincount(numbers)).pvalue > 0.01


def test_a_small_map_is_looked_at_whole():
    assert sorted(zip(*draw(np.array([3, 2]), 60, 0), strict=True)) == [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1)]


def test_the_count_is_the_least_that_gives_the_precision():
    for margin in (0.08, 0.03):
        count = count_for(PIXELS, margin, 0.9)
        assert expected_margin(PIXELS, count, 0.9) <= margin < expected_margin(PIXELS, count - 1, 0.9)
    assert count_for(PIXELS, 1e-3, 0.9) == MOST_PLACES
