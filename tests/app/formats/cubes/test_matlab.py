import numpy as np
import pytest
from scipy.io import loadmat, savemat

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from tests.support.real_data import JASPER, SAMSON, real

CUBE = np.random.default_rng(0).random((4, 6, 9))
FLAT = CUBE.reshape(24, 9, order="F")
WAVELENGTHS = np.linspace(400, 800, 9)


@pytest.fixture
def opened(tmp_path):
    def save_and_open(variables, variable=None):
        savemat(tmp_path / "scene.mat", variables)
        return open_scene(str(tmp_path / "scene.mat"), variable)

    return save_and_open


@pytest.mark.parametrize(
    "variables",
    [
        {"cube": CUBE, "preview": CUBE[:, :, :3], "labels": np.ones((4, 6))},
        {"nCol": 6, "nRow": 4, "Y": FLAT.T, "nBand": 224},
        {"W": 6.0, "H": 4.0, "Y": FLAT, "A": FLAT[:, :3].T, "p": 3},
        {"samples": 6, "lines": 4, "Y": FLAT.T},
        {"size": [4, 6], "Y": FLAT.T},
        {"m": 4, "n": 6, "Y": FLAT.T},
        {"hsi": {"Data": CUBE, "info": {"name": "x"}}},
    ],
    ids=lambda variables: ",".join(variables),
)
def test_published_layouts(opened, variables):
    np.testing.assert_array_equal(opened(variables).read(), CUBE)


@pytest.mark.parametrize(
    ("beside", "expected"),
    [
        ({"anything": WAVELENGTHS}, WAVELENGTHS),
        ({"wavlength": WAVELENGTHS[:, None] / 1000, "fwhm": np.linspace(5.1, 6, 9)}, WAVELENGTHS),
        ({"SlectBands": np.r_[4:9, 20:24]}, None),
        ({"tgt_spectra": np.linspace(0.3, 0.6, 9)}, None),
    ],
)
def test_wavelengths_under_any_name(opened, beside, expected):
    found = opened({"cube": CUBE, **beside}).wavelengths_nm
    assert found is None if expected is None else np.allclose(found, expected)


def test_a_vector_of_flags_marks_good_bands_and_a_target_map_masks_nothing(opened):
    scene = opened({"cube": CUBE, "use": [1, 1, 0, 1, 1, 1, 1, 0, 1], "mask": CUBE[:, :, 0] > 0.5})
    assert scene.bad_bands == {2, 7}
    assert np.isfinite(scene.read()).all()


def test_a_tie_asks_for_the_variable(opened):
    with pytest.raises(InputError, match="several cubes: clean, noisy"):
        opened({"clean": CUBE, "noisy": CUBE + 1})
    np.testing.assert_array_equal(opened({"clean": CUBE, "noisy": CUBE + 1}, "noisy").read(), CUBE + 1)
    with pytest.raises(InputError, match=r"no numeric variable 'Y'. It has clean \(4 × 6 × 9\)"):
        opened({"clean": CUBE}, "Y")
    with pytest.raises(InputError, match="row and column counts"):
        opened({"Y": FLAT})


@pytest.mark.parametrize(("name", "variable", "side"), [(JASPER, "Y", 100), (SAMSON, "V", 95)])
def test_real_benchmark_scenes(name, variable, side):
    scene = open_scene(str(real(name)))
    np.testing.assert_array_equal(scene.read(), loadmat(real(name))[variable].T.reshape(side, side, -1, order="F"))
    assert scene.wavelengths_nm is None


def test_the_real_no_data_corner_is_masked():
    path = real("muufl/an_hsi_image_sub_for_demo.mat")
    np.testing.assert_array_equal(np.isfinite(open_scene(str(path)).read()[:, :, 0]), loadmat(path)["mask_sub"] == 1)
