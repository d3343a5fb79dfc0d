import numpy as np
import pytest
from rasterio.warp import transform

from app.model.georeference import Georeference


@pytest.mark.parametrize(("crs", "latitude"), [("EPSG:3857", 60), ("EPSG:3857", -25), ("EPSG:3413", 55)])
def test_areas_are_those_on_the_ground(crs, latitude):
    (x,), (y,) = transform("EPSG:4326", crs, [15], [latitude])
    east, north = np.array(transform(crs, "EPSG:6933", [x, x + 30, x], [y, y, y - 30]))  # an equal-area projection
    true = abs(np.linalg.det([east[1:] - east[0], north[1:] - north[0]]))
    assert Georeference((x, 30, 0, y, 0, -30), crs).pixel_area_m2(0, 0) == pytest.approx(true, rel=1e-3)


def test_utm_is_taken_at_its_word():
    assert Georeference((300_000, 30, 0, 5_000_000, 0, -30), "EPSG:32633").pixel_area_m2(0, 0) == 900
