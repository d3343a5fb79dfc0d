import numpy as np
import pytest

from app.gui.scatter import rotation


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
