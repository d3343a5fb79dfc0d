import numpy as np
import pytest
from matplotlib.path import Path
from rasterio.features import rasterize
from scipy.spatial import ConvexHull

from algorithms.polygons import points_inside, rasterise
from algorithms.spectra.continuum import continuum_removed
from algorithms.spectra.resampling import resample
from app.gui.scatter import rotation


@pytest.mark.parametrize("seed", range(15))
def test_polygons_agree_with_gdal_and_matplotlib(seed):
    random = np.random.default_rng(seed)
    ring = random.uniform(-8, 45, (random.integers(3, 14), 2))
    expected = rasterize([{"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}], (23, 37))
    np.testing.assert_array_equal(rasterise([ring], (23, 37)), expected)
    points = random.uniform(-20, 60, (2, 30_000)).astype(np.float32)
    np.testing.assert_array_equal(points_inside(points, ring), Path(ring).contains_points(points.T))


@pytest.mark.parametrize("size", [2, 3, 7])
def test_the_tour_is_smooth_rigid_and_goes_everywhere(size):
    frame, tour, seen = np.eye(size), rotation.Tour(size), np.zeros(size)
    for _ in range(3000):
        earlier, frame = frame, tour.advance(frame, 1 / 30)
        assert np.linalg.norm(frame[:2] - earlier[:2]) == pytest.approx(rotation.TOUR_RADIANS_PER_SECOND / 30, rel=0.01)
        seen = np.maximum(seen, np.linalg.norm(frame[:2], axis=0))
    np.testing.assert_allclose(frame @ frame.T, np.eye(size), atol=1e-9)
    assert seen.min() > 0.7


def test_a_face_lies_flat_and_an_axis_goes_where_it_is_dragged():
    corners = np.random.default_rng(0).normal(size=(3, 6))
    frame = rotation.facing_triangle(corners)
    np.testing.assert_allclose((corners - corners[0]) @ frame[2:].T, 0, atol=1e-12)
    turned = rotation.with_axis_at(frame, 4, np.array([0.3, -0.6]))
    np.testing.assert_allclose(turned[:2, 4], [0.3, -0.6])
    np.testing.assert_allclose(turned @ turned.T, np.eye(6), atol=1e-12)


def test_the_continuum_is_the_upper_hull_whatever_the_band_order():
    random = np.random.default_rng(0)
    axis, spectrum = random.permutation(60) * 10.0 + 400, random.uniform(0.3, 0.6, 60)
    corners = ConvexHull(np.vstack([np.c_[axis, spectrum], [[400, -9], [990, -9]]])).vertices
    corners = sorted((at for at in corners if at < 60), key=axis.__getitem__)
    np.testing.assert_allclose(
        continuum_removed(spectrum[None], axis)[0], spectrum / np.interp(axis, axis[corners], spectrum[corners])
    )


def test_resampling_averages_fine_bands_interpolates_coarse_ones_and_invents_nothing():
    fine, target = np.arange(2500.0, 349, -1), np.array([300.0, 700, 1000, 1400])
    wave = np.sin(fine / 9)[None]
    expected = np.sin(target / 9) * np.exp(-0.5 * (20 / 2.3548 / 9) ** 2)
    np.testing.assert_allclose(resample(wave, fine, target, np.full(4, 20.0))[0], [np.nan, *expected[1:]], atol=1e-4)
    coarse = np.r_[400:1300:50, 1600:2000:50].astype(float)
    np.testing.assert_allclose(
        resample(2 * coarse[None], coarse, target + 7, np.full(4, 10.0))[0], [np.nan, 1414, 2014, np.nan]
    )
