import numpy as np
import pytest
from scipy.ndimage import map_coordinates
from skimage.draw import line

from algorithms.lines import ends_within, pixels_along
from app.engine.profiles import band_profile, class_profile
from app.engine.work import complete
from app.model.cube import ArrayCube
from app.model.georeference import Georeference
from app.model.scene import Scene, Source
from tests.support.memory import at_most
from tests.support.scenes import scene_of

CUBE = np.random.default_rng(0).random((90, 120, 3))


@pytest.mark.parametrize("ends", [((0, 0), (88, 119)), ((85, 7), (2, 31)), ((4, 100), (4, 3)), ((9, 9), (8, 8))])
def test_the_pixels_and_values_are_those_of_other_libraries(ends):
    np.testing.assert_array_equal(pixels_along(*ends), line(*ends[0], *ends[1]))
    profile = complete(band_profile(scene_of(CUBE), *ends, [2, 0]))
    places = np.linspace(*ends, len(profile.distances))
    for series, band in zip(profile.series, (2, 0), strict=True):
        np.testing.assert_array_equal(series.values, map_coordinates(CUBE[:, :, band], places.T, order=0))
    np.testing.assert_allclose(profile.distances, np.linalg.norm(places - ends[0], axis=1))
    assert profile.table[0] == ["Distance (pixels)", "Row", "Col", "Band 3", "Band 1"]


def test_a_line_keeps_its_direction_where_it_is_cut_off():
    assert ends_within(np.array([(-10.5, -10.5), (50.5, 50.5)]), (20, 30)) == ((0, 0), (19, 19))
    assert ends_within(np.array([(-9.0, 4.0), (-1.0, 9.0)]), (20, 30)) is None
    assert ends_within(np.array([(3.1, 3.1), (3.9, 3.9)]), (20, 30)) is None


@pytest.mark.parametrize(
    ("transform", "crs", "end", "metres"),
    [
        ((400_000, 30, 0, 5_800_000, 0, -30), "EPSG:32633", (30, 40), 1500),
        ((6_000_000, 10, 0, 2_000_000, 0, -10), "EPSG:2229", (30, 40), 152.4),  # in feet
        # On WGS 84 at 60° N, a degree is 55,800 m of longitude and 111,412 m of latitude.
        ((10, 0.01, 0, 60.005, 0, -0.01), "EPSG:4326", (0, 100), 55_800),
        ((10, 0.01, 0, 60.255, 0, -0.01), "EPSG:4326", (50, 0), 55_706),
        ((0, 1113.195, 0, 8_399_738, 0, -1), "EPSG:3857", (0, 100), 55_800),
        ((0, 30, 0, 0, 0, -30), None, (30, 40), None),
    ],
)
def test_distances_are_on_the_ground(transform, crs, end, metres):
    profile = complete(band_profile(scene_of(CUBE, georeference=Georeference(transform, crs)), (0, 0), end, [0]))
    assert profile.unit == ("m" if metres else "pixels")
    assert profile.distances[-1] == pytest.approx(metres or 50, rel=1e-4)


def test_a_class_map_gives_the_classes_that_the_line_crosses():
    scene = scene_of(np.uint8([1, 1, 0, 3]).reshape(1, 4, 1), no_data=0)
    profile = complete(class_profile(scene, (0, 0), (0, 3), [(name, "#000000") for name in "abc"]))
    assert [each.name for each in profile.series] == ["a", "c"]
    np.testing.assert_array_equal([each.values for each in profile.series], [[1, 1, np.nan, 0], [0, 0, np.nan, 1]])


def test_a_cube_of_terabytes_needs_little_memory():
    scene = Scene("vast", ArrayCube(np.broadcast_to(np.arange(400, dtype="i2"), (40_000, 50_000, 400))), Source(""))
    with at_most(10):
        profile = complete(band_profile(scene, (0, 0), (39_999, 49_999), [7, 300, 90]))
    assert [set(each.values) for each in profile.series] == [{7}, {300}, {90}]
