import numpy as np
import pytest

from algorithms.detection.thresholds import first_valley


@pytest.mark.parametrize("matches", [100, 5000])
def test_the_threshold_parts_the_matches_from_the_rest(matches):
    random = np.random.default_rng(matches)
    near, far = random.lognormal(-4, 0.2, matches), random.lognormal(np.repeat([-2, 0], 10_000), 0.25)
    assert np.percentile(near, 99) < first_valley(np.r_[0, near, far]) < np.percentile(far, 0.1)
