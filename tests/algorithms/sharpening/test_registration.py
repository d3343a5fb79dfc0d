import numpy as np
import pytest

from algorithms.sharpening.images import Image
from algorithms.sharpening.registration import register
from algorithms.sharpening.warp import Warp, lattice
from tests.support.scenes import block_means, displaced, landscape, seen_by


@pytest.mark.parametrize("sensor", ["tm", "pan"])
@pytest.mark.parametrize(("shift", "degrees"), [((0, 0), 0), ((1.3, -2.2), 0), ((-8, 8), 0), ((5.5, -7), 1)])
@pytest.mark.first_is_enough
def test_known_shifts_and_turns_are_recovered(sensor, shift, degrees):
    cube, wavelengths, _ = landscape()
    sharp, truth = displaced(seen_by(sensor, cube, wavelengths), shift, degrees)
    found = register(Image.of(block_means(cube, 4)), Image.of(sharp), Warp.stretching((120, 144), (30, 36)))
    points = lattice((120, 144), 7)
    assert np.linalg.norm(4 * found.warp(points) - truth(points), axis=1).max() < 0.25
    assert found.outcome == ("moved" if any(shift) else "aligned")
