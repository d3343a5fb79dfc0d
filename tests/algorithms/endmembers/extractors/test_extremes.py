from dataclasses import replace

import numpy as np
import pytest

from algorithms.endmembers.extractors import extremes
from algorithms.tiles import Tiles


@pytest.mark.parametrize("held", [1, 200, 10**6])
@pytest.mark.parametrize("seed", range(3))
def test_the_highest_pixels_are_those_of_a_full_search(held, seed, monkeypatch):
    monkeypatch.setattr(extremes, "VALUES_HELD", held * 6)
    pixels, reads = np.random.default_rng(seed).normal(size=(2000, 6)), []
    pixels[::37] = np.nan
    whole = Tiles.of(pixels.reshape(40, 50, 6))
    search = extremes.Extremes(
        replace(whole, pixels_per_tile=100, read=lambda rows: reads.append(rows.start) or whole.read(rows))
    )
    taken = np.empty(0, np.intp)
    for step in range(8):

        def falling(some, step=step):
            return some**2 @ 0.9 ** (step * np.arange(6))

        positions, scores, spectra = search.highest(falling, 3, taken)
        expected = [at for at in np.argsort(-falling(pixels))[:30] if at not in taken][:3]
        assert positions.tolist() == expected
        np.testing.assert_allclose(scores, falling(pixels[expected]))
        np.testing.assert_array_equal(spectra, pixels[expected])
        taken = np.append(taken, positions[0])
    assert held == 1 or reads.count(0) <= 2
