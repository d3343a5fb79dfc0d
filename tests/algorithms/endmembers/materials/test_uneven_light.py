import numpy as np
import pytest

from algorithms import find_endmembers
from algorithms.endmembers.materials.uneven_light import light_is_uneven, may_be_misled_by_light
from algorithms.simulation.mixtures import with_noise
from tests.support.scenes import bent_mixture, fields_on_slopes, last, made_up_spectra


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("slopes", "expected"), [(0.0, False), (0.02, False), (0.35, True)])
def test_it_follows_the_slopes_in_any_units(seed, slopes, expected):
    pixels = fields_on_slopes(slopes, seed).reshape(-1, 40)
    assert light_is_uneven(pixels) is light_is_uneven(1e4 * pixels) is expected


@pytest.mark.parametrize(("variation", "expected"), [(0.0, False), (0.02, True)])
def test_a_search_is_trusted_only_if_brightness_explains_all_but_noise(variation, expected):
    random = np.random.default_rng(0)
    pixels = bent_mixture(0.4 + made_up_spectra(3, 40, random), 3, 0, variation=variation, snr_db=300, side=40)[0]
    pixels = with_noise(pixels * random.uniform(0.5, 1.3, (1600, 1)), 45, random)
    assert light_is_uneven(pixels)
    assert may_be_misled_by_light(last(find_endmembers(pixels)).path, pixels) is expected


def test_a_dark_material_is_not_shade():
    cube = fields_on_slopes(0.0)
    cube[:, :20] *= 0.2
    assert not light_is_uneven(cube.reshape(-1, 40))


def test_fill_few_pixels_and_signed_data_give_no_alarm():
    even, uneven = (fields_on_slopes(slopes).reshape(-1, 40) for slopes in (0.0, 0.35))
    even[::3], even[1::200] = 0, 1e4
    for pixels in (even, uneven[::100], uneven[:, :3], uneven - uneven.mean(axis=0), np.zeros((200, 40))):
        assert not light_is_uneven(pixels)
