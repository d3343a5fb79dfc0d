import numpy as np
import pytest

from algorithms import InputError
from app.formats.cubes.opening import open_scene

CUBE = np.random.default_rng(0).random((4, 6, 9))


def test_npy_in_either_order_and_never_unpickled(tmp_path):
    path = tmp_path / "cube.npy"
    np.save(path, np.asfortranarray(CUBE))
    np.testing.assert_array_equal(open_scene(str(path)).read(), CUBE)
    np.save(tmp_path / "objects.npy", np.array([[[{}]]], dtype=object))
    with pytest.raises(InputError, match="not a NumPy array of numbers"):
        open_scene(str(tmp_path / "objects.npy"))
