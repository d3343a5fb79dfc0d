import numpy as np
import pytest

from app.formats.cubes import geotiff_and_gdal
from app.formats.cubes.opening import open_scene
from app.model import cache, unpacking_cube
from tests.support.scenes import open_raster, write_packed_geotiff

VALUES = np.random.default_rng(0).integers(1, 9000, (70, 53, 9), np.int16)
TILED = {"tiled": True, "blockxsize": 16, "blockysize": 32}


@pytest.fixture(autouse=True)
def all_are_large(monkeypatch):
    monkeypatch.setattr(geotiff_and_gdal, "KEPT_UNPACKED_FROM", 0)
    monkeypatch.setattr(unpacking_cube, "BYTES_AT_ONCE", 5000)


@pytest.mark.parametrize("interleave", ["pixel", "band"])
@pytest.mark.parametrize("layout", [{"blockysize": 3}, TILED])
def test_any_order_of_reads_gives_the_values_and_none_is_unpacked_again(interleave, layout, tmp_path):
    path, random = write_packed_geotiff(tmp_path, VALUES, interleave=interleave, **layout), np.random.default_rng(1)
    with open_raster(path) as raster:
        cube = geotiff_and_gdal.cube_of(raster, "cube")
        for _ in range(40):
            rows, cols = (
                slice(*sorted(random.choice(size + 1, 2, False)), random.integers(1, 40)) for size in (70, 53)
            )
            bands = random.choice(9, random.integers(1, 4), replace=False)
            np.testing.assert_array_equal(cube.read(rows, cols, bands), VALUES[rows, cols][:, :, bands])
        np.testing.assert_array_equal(cube.read(slice(None), slice(None), np.arange(9)), VALUES)
    assert raster.closed
    np.testing.assert_array_equal(cube.read(slice(None), slice(None), np.arange(9)), VALUES)


def test_without_spare_room_the_file_is_read_as_it_is(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "SPARE_SHARE", 0)
    cube = open_scene(str(write_packed_geotiff(tmp_path, VALUES, **TILED))).cube
    assert not isinstance(cube, unpacking_cube.UnpackingCube)
    np.testing.assert_array_equal(cube.read(slice(None), slice(None), np.arange(9)), VALUES)
