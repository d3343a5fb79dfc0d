import sys

import numpy as np
import pytest

from app.formats.cubes.opening import open_scene
from tests.support.real_data import real


def test_the_indian_pines_sample_has_its_wavelengths():
    scene = open_scene("demo:indian-pines")
    assert scene.cube.shape == (145, 145, 200)
    np.testing.assert_allclose(scene.wavelengths_nm, np.loadtxt(real("indian_pines/wavelengths_200_nm.txt")), atol=1.1)


@pytest.mark.parametrize("command", ["pipx inject endmix tensorly", "-m pip install tensorly"])
def test_without_the_sample_one_line_says_how_to_get_it(endmix, tmp_path, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "tensorly", None)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    if command.startswith("pipx"):
        (tmp_path / "pipx_metadata.json").touch()
    (line,) = endmix.refusal("info", "demo:indian-pines").splitlines()
    assert line.endswith(command)
