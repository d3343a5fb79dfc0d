import numpy as np
import pytest

from algorithms.interruption import outcome_of
from algorithms.sampling import LearningPixels


@pytest.mark.parametrize("kept", [slice(None), slice(150, 160), slice(None, None, 4), slice(1, None, 4)])
def test_the_lowest_lots_win_however_the_rows_mislead_the_guess(kept):
    cube = np.full((256, 20, 3), np.nan)
    cube[kept] = np.random.default_rng(0).random(cube[kept].shape)
    runs = [slice(start, start + 4) for start in range(0, 256, 4)]
    pixels, positions = outcome_of(LearningPixels(cube.shape, cube.__getitem__).draw(runs, 100, 7))
    usable = np.flatnonzero(np.isfinite(cube[..., 0]))
    expected = np.sort(usable[np.argsort(np.random.default_rng(7).random(len(usable)))[:100]])
    np.testing.assert_array_equal(positions, expected)
    np.testing.assert_array_equal(pixels, cube.reshape(-1, 3)[expected])
