"""What GDAL's formats say of a scene beyond its values."""

import numpy as np
from rasterio import Affine

from app.formats.cubes.opening import open_scene
from app.model.overridden_scene import overridden
from tests.support.scenes import open_raster

COLOURS = np.random.default_rng(0).integers(1, 256, (4, 20, 30), dtype=np.uint8)
OPAQUE = np.add.outer(np.arange(20), np.arange(30)) > 9


def opened(path, bands, mask=None):
    with open_raster(path, "w", "GTiff", 30, 20, len(bands), dtype="uint8", transform=Affine.scale(2)) as raster:
        raster.write(np.array(bands, np.uint8))
        if mask is not None:
            raster.write_mask(mask)
    return open_scene(str(path))


def test_transparent_pixels_have_no_data(tmp_path):
    for scene in (
        opened(tmp_path / "a.tif", [*COLOURS[:3], 255 * OPAQUE]),
        opened(tmp_path / "b.tif", COLOURS[:3], OPAQUE),
    ):
        np.testing.assert_array_equal(scene.pixels().T.reshape(3, 20, 30), np.where(OPAQUE, COLOURS[:3], np.nan))


def test_near_infrared_that_gdal_calls_alpha_stays_data(tmp_path):
    bands = [*COLOURS[:3], COLOURS[3] * OPAQUE]
    np.testing.assert_array_equal(opened(tmp_path / "a.tif", bands).pixels().T.reshape(4, 20, 30), bands)


def test_a_crop_says_where_its_rows_and_columns_count_from(tmp_path):
    cropped = overridden(opened(tmp_path / "a.tif", COLOURS[:3]), crop=(5, 20, 7, 30))
    assert "the file's row 5, column 7" in cropped.notices[-1].text
