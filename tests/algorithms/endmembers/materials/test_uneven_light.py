import numpy as np
import pytest

from algorithms.endmembers.materials.uneven_light import light_is_uneven
from tests.support.scenes import fields_on_slopes


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("slopes", "expected"), [(0.0, False), (0.02, False), (0.35, True)])
def test_it_follows_the_slopes_in_any_units(seed, slopes, expected):
    pixels = fields_on_slopes(slopes, seed).reshape(-1, 40)
    assert light_is_uneven(pixels) is light_is_uneven(1e4 * pixels) is expected


def test_a_dark_material_is_not_shade():
    cube = fields_on_slopes(0.0)
    cube[:, :20] *= 0.2
    assert not light_is_uneven(cube.reshape(-1, 40))


def test_fill_few_pixels_and_signed_data_give_no_alarm():
    even, uneven = (fields_on_slopes(slopes).reshape(-1, 40) for slopes in (0.0, 0.35))
    even[::3], even[1::200] = 0, 1e4
    for pixels in (even, uneven[::100], uneven[:, :3], uneven - uneven.mean(axis=0), np.zeros((200, 40))):
        assert not light_is_uneven(pixels)
