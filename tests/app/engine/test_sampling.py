import numpy as np
import pytest

from app.engine.sampling import draw_sample, tiles_of
from app.engine.work import complete
from tests.support.scenes import scene_of


@pytest.mark.parametrize("seed", range(5))
def test_samples_and_tiles_learn_from_the_same_pixels_but_for_zeros(seed):
    random = np.random.default_rng(seed)
    cube, kinds = random.random((11, 13, 6), np.float32), random.integers(8, size=(11, 13))
    cube[kinds == 0, 2], cube[kinds == 1, 4], cube[kinds == 2], cube[kinds == 3] = np.nan, -np.inf, -3.4e38, 0
    scene, within, bands = scene_of(cube), random.random((11, 13)) < 0.7, np.arange(6)
    sample = complete(draw_sample(scene, bands, 1000, seed, within))
    np.testing.assert_array_equal(sample.positions, np.flatnonzero(within & (kinds > 2)))
    in_tiles = tiles_of(scene, bands, within).read(slice(0, 11))
    np.testing.assert_array_equal(np.isfinite(in_tiles).all(axis=1), (within & (kinds > 3)).ravel())
