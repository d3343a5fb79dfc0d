import numpy as np

from algorithms.unmixing.missing_bands import with_short_gaps_bridged


def test_only_short_gaps_are_bridged():
    pixels = np.tile(np.arange(30.0), (3, 1))
    pixels[0, [0, 5, 6, 7]], pixels[1, 5:9] = np.nan, np.nan
    bridged = with_short_gaps_bridged(pixels)
    np.testing.assert_array_equal(bridged[0], [1, *range(1, 30)])
    np.testing.assert_array_equal(bridged[1:], pixels[1:])
    assert np.isnan(pixels[0, 0])
