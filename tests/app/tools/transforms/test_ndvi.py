import numpy as np
import pytest

from algorithms.errors import InputError
from tests.support.scenes import run_tool, scene_of


def test_normalised_differences():
    cube = np.random.default_rng(0).random((4, 5, 3))
    scene = scene_of(cube, wavelengths_nm=np.array([870.0, 555, 650]))
    np.testing.assert_allclose(
        run_tool("ndvi", scene).planes[0].data[0], (cube[..., 0] - cube[..., 2]) / cube[..., ::2].sum(2), atol=1e-6
    )
    assert run_tool("ndvi", scene_of(cube), first=2, second=1).figures["bands"] == [1, 0]
    with pytest.raises(InputError, match="no good band near 1610"):
        run_tool("ndvi", scene, index="ndmi")
    with pytest.raises(InputError, match="no wavelengths"):
        run_tool("ndvi", scene_of(cube))
