import pytest

from algorithms.endmembers.virtual_dimensionality import hfc, hysime, nsp, nwhfc
from algorithms.tiles import Tiles, moments_of
from tests.support.scenes import mixed_cube


@pytest.mark.parametrize("count", [3, 5])
def test_estimators_count_simulated_materials(count):
    moments = moments_of(Tiles.of(mixed_cube((100, 100), count, bands=80, snr_db=40)[0]))
    assert hysime(moments) == count
    assert all(2 <= method(moments, 1e-3) <= count for method in (hfc, nwhfc))
    assert nsp(moments, 1e-5) >= count - 1
