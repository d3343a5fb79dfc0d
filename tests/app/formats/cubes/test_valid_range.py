"""Measurements just outside a netCDF variable's valid range stay, and codes go."""

import numpy as np
import pytest

from app.formats.cubes.opening import open_scene
from tests.support.product_files import CUBE, write_netcdf

TRUTH = CUBE.astype("f8").round(4)
TRUTH[:2, :, 6:], TRUTH[5, :4, :3] = -0.02 * TRUTH[:2, :, 6:].round(2), 1 + 0.2 * TRUTH[5, :4, :3].round(2)
PACKED = {"scale_factor": 1e-4}


@pytest.mark.parametrize(
    ("dtype", "attributes", "codes"),
    [
        ("f4", {"valid_range": np.float32([0, 1])}, (-1, 2)),
        ("f8", {"valid_min": 0, "valid_max": 1}, (-9999, 65535)),
        ("f4", {"valid_min": 0.0}, (-9999, -5)),
        ("i2", {"valid_range": np.int16([0, 10000]), "_FillValue": -32768, **PACKED}, (-9999, 20000)),
        ("i2", {"valid_range": np.int16([0, 10000]), "_FillValue": 0, **PACKED}, (-999, 32767)),
        ("i2", {"valid_range": [0.0, 1.0], **PACKED}, (-28672, 20000)),
        ("i2", {"valid_range": np.int16([0, 1]), **PACKED}, (-28672, 20000)),
        ("i2", {"valid_min": np.int16(-30000), "valid_max": np.int16(25000), **PACKED}, (-32768, 32767)),
        ("u2", {"valid_range": [0.0, 1.0], "add_offset": -0.2, **PACKED}, (65534, 30000)),
        ("f4", {"valid_range": [0.0, 1.0], **PACKED}, (-9999, 20000)),
    ],
)
def test_dark_and_bright_ground_stay_and_codes_go(tmp_path, dtype, attributes, codes):
    stored = (TRUTH - attributes.get("add_offset", 0)) / attributes.get("scale_factor", 1)
    stored, expected = (stored.round() if dtype[0] != "f" else stored).astype(dtype), TRUTH.copy()
    (stored[3, 3, 2], stored[4, 4, 9]), expected[3, 3, 2], expected[4, 4, 9] = codes, np.nan, np.nan
    scene = open_scene(str(write_netcdf(tmp_path / "a.nc", {"rfl": ("y x band", stored, attributes)})))
    np.testing.assert_allclose(scene.read(), expected, atol=1e-4)
    assert any("Codes outside" in each.text and f"{codes[1]:g}" in each.text for each in scene.notices)


def test_a_value_just_outside_that_fills_whole_pixels_is_a_code(tmp_path):
    stored = (TRUTH * 1e4).round().astype("i2")
    stored[:, 8] = -50
    variable = ("y x band", stored, {"valid_range": np.int16([0, 10000]), **PACKED})
    values = open_scene(str(write_netcdf(tmp_path / "a.nc", {"rfl": variable}))).read()
    assert np.isnan(values[:, 8]).all()
    np.testing.assert_allclose(values[:, :8], np.where(stored == -50, np.nan, TRUTH)[:, :8], atol=1e-4)


def test_a_range_that_was_left_from_another_scale_drops_nothing(tmp_path):
    path = write_netcdf(tmp_path / "a.nc", {"rfl": ("y x band", 100 * CUBE, {"valid_range": [0.0, 1.0]})})
    np.testing.assert_array_equal(open_scene(str(path)).read(), 100 * CUBE)
