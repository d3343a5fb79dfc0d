import numpy as np

from app.formats.cubes.opening import open_scene
from tests.support.real_data import real


def test_the_indian_pines_sample_has_its_wavelengths():
    scene = open_scene("demo:indian-pines")
    assert scene.cube.shape == (145, 145, 200)
    np.testing.assert_allclose(scene.wavelengths_nm, np.loadtxt(real("indian_pines/wavelengths_200_nm.txt")), atol=1.1)
