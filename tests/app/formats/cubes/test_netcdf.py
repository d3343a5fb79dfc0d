from itertools import permutations

import h5py
import numpy as np
import pytest

from app.formats.cubes.choices import SeveralCubesError
from app.formats.cubes.opening import open_scene
from tests.support.product_files import CUBE, GRID, NM, UTM, X, Y, write_netcdf

MAPPED = {"x": ("x", X), "y": ("y", Y), "crs": ("", np.int32(0), {"crs_wkt": UTM.to_wkt()})}
PACKED = np.round((CUBE - 0.5) / 2e-5).astype("i2")
PACKING = {"scale_factor": 2e-5, "add_offset": 0.5, "_FillValue": np.int16(-32767)}


def check(path, grid=GRID, crs="EPSG:32633", expected=CUBE):
    scene = open_scene(str(path))
    np.testing.assert_allclose(scene.read(), expected, atol=2e-5)
    np.testing.assert_allclose(
        scene.read(slice(1, 5, 2), slice(2, 8), [7, 1]), expected[1:5:2, 2:8][..., [7, 1]], atol=2e-5
    )
    np.testing.assert_allclose(scene.wavelengths_nm, NM, rtol=1e-6)
    assert (scene.georeference and (pytest.approx(scene.georeference.transform), scene.georeference.crs_name)) == (
        grid and (grid, crs)
    )
    assert not any("EMIT" in notice.text or notice.is_doubt for notice in scene.notices)
    return scene


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_64BIT_OFFSET"])
def test_cf_axes_are_found_by_name_in_any_order(tmp_path, kind):
    stored, expected = PACKED.copy(), CUBE.copy()
    stored[0, 0], expected[0, 0] = -32767, np.nan
    for number, order in enumerate(permutations(range(3))):
        names = " ".join(["time"] * (number % 2) + [("y", "x", "band")[axis] for axis in order])
        values = stored.transpose(order)[None] if number % 2 else stored.transpose(order)
        variables = {
            "reflectance": (names, values, {**PACKING, "grid_mapping": "crs"}),
            "elevation": ("y x", CUBE[..., 0]),
            "wavelength": ("band", NM / 1000, {"units": "um"}),
        }
        check(write_netcdf(tmp_path / f"{number}.nc", variables | MAPPED, kind), expected=expected)


def test_aviris_3_has_its_cube_in_a_group(tmp_path):
    parameters = {"grid_mapping_name": "transverse_mercator", "crs_wkt": UTM.to_wkt()}
    variables = {
        "easting": ("easting", X),
        "northing": ("northing", Y),
        "transverse_mercator": ("", np.int8(0), parameters),
        "radiance/wavelength": ("wavelength", NM, {"units": "nm"}),
        "radiance/fwhm": ("wavelength", np.full(12, 8.0)),
        "radiance/radiance": (
            "wavelength northing easting",
            CUBE.transpose(2, 0, 1),
            {"grid_mapping": "transverse_mercator"},
        ),
    }
    scene = check(write_netcdf(tmp_path / "AV3.nc", variables))
    assert (scene.quantity, scene.fwhm_nm[0]) == ("radiance", 8)


def test_pace_gives_the_measurement_on_its_own_wavelengths(tmp_path):
    dimensions = "number_of_lines pixels_per_line wavelength_3d"
    variables = {
        "geophysical_data/Rrs_unc": (dimensions, PACKED // 2, PACKING),
        "geophysical_data/Rrs": (dimensions, PACKED, PACKING),
        "sensor_band_parameters/wavelength": ("number_of_bands", np.arange(300, 315), {"units": "nm"}),
        "sensor_band_parameters/wavelength_3d": ("wavelength_3d", NM, {"units": "nm"}),
    }
    check(write_netcdf(tmp_path / "PACE.nc", variables), grid=None)


def test_orthorectified_emit_keeps_its_wavelengths_and_position(tmp_path):
    variables = {
        "reflectance": ("latitude longitude wavelengths", CUBE),
        "wavelengths": ("wavelengths", NM, {"units": "nm"}),
        "good_wavelengths": ("wavelengths", (np.arange(12) != 5) * 1.0),
        "latitude": ("latitude", 33 - 0.01 * (np.arange(6) + 0.5)),
        "longitude": ("longitude", -116 + 0.01 * (np.arange(9) + 0.5)),
    }
    scene = check(
        write_netcdf(tmp_path / "ortho.nc", variables, sensor="EMIT"), (-116, 0.01, 0, 33, 0, -0.01), "EPSG:4326"
    )
    assert scene.bad_bands == {5}


def test_several_cubes_are_asked_about_and_bare_hdf5_is_judged_by_its_values(tmp_path):
    path = write_netcdf(tmp_path / "two.nc", {"morning": ("y x band", CUBE), "noon": ("y x band", 2 * CUBE)})
    with pytest.raises(SeveralCubesError, match="morning, noon"):
        open_scene(str(path))
    np.testing.assert_array_equal(open_scene(f"{path}#noon").read(), 2 * CUBE)
    with h5py.File(tmp_path / "bare.h5", "w") as file:
        file["cube"] = CUBE.transpose(2, 0, 1)
    np.testing.assert_array_equal(open_scene(str(tmp_path / "bare.h5")).read(), CUBE)
