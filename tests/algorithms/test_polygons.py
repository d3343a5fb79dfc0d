import numpy as np
import pytest
from matplotlib.path import Path
from rasterio.features import rasterize

from algorithms.polygons import points_inside, rasterise


@pytest.mark.parametrize("seed", range(15))
def test_polygons_agree_with_gdal_and_matplotlib(seed):
    random = np.random.default_rng(seed)
    ring = random.uniform(-8, 45, (random.integers(3, 14), 2))
    expected = rasterize([{"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}], (23, 37))
    np.testing.assert_array_equal(rasterise([ring], (23, 37)), expected)
    points = random.uniform(-20, 60, (2, 30_000)).astype(np.float32)
    np.testing.assert_array_equal(points_inside(points, ring), Path(ring).contains_points(points.T))
