import numpy as np
import pytest
from scipy import ndimage

from algorithms.detection.false_alarms import peaks_of


@pytest.mark.parametrize("separation", [1, 2, 5, 100])
@pytest.mark.parametrize("decimals", [1, 12])
@pytest.mark.parametrize("shape", [(37, 23), (1, 30)])
def test_peaks_are_those_of_scipys_maximum_filter(separation, decimals, shape):
    score = np.random.default_rng(0).random(shape).round(decimals)
    tops = (score == ndimage.maximum_filter(score, 2 * separation + 1)) & (score > 0)
    plateaus, count = ndimage.label(tops, np.ones((3, 3)))
    assert peaks_of(score, separation).tolist() == [np.argwhere(plateaus == at + 1)[0].tolist() for at in range(count)]
