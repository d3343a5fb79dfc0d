import numpy as np
import pytest

from algorithms.clustering import cell_means, cells_of


def scatter(points, labels):
    return np.sum((points - cell_means(labels, points)[labels]) ** 2)


@pytest.mark.parametrize("seed", range(4))
def test_cells_follow_the_points_whatever_their_order_or_repeats(seed):
    random = np.random.default_rng(seed)
    points = random.normal(size=(500, 5)) * [9, 5, 3, 2, 1]
    labels, order = cells_of(points, 40), random.permutation(1000)
    again = cells_of(np.tile(points, (2, 1))[order], 40)[np.argsort(order)][:500]
    assert np.array_equal(np.unique(labels), np.arange(40))
    assert np.array_equal(labels[:, None] == labels, again[:, None] == again)
    assert scatter(points, labels) < 0.15 * scatter(points, 0 * labels)


def test_the_first_cut_is_across_the_principal_axis():
    points = np.random.default_rng(0).normal(size=(300, 3)) @ [[3, 2, 1], [0, 1, 0], [0, 0, 1]]
    centred = points - points.mean(axis=0)
    side = centred @ np.linalg.svd(centred)[2][0] > 0
    assert np.mean(cells_of(points, 2) == side) in (0, 1)


def test_a_repeated_point_is_one_cell_and_means_are_numpys():
    points = np.random.default_rng(0).random((3, 4), np.float32).repeat([5, 1, 7], axis=0)
    labels = cells_of(points, 10)
    assert sorted(np.bincount(labels)) == [1, 5, 7]
    np.testing.assert_allclose(cell_means(labels, points), [points[labels == at].mean(axis=0) for at in range(3)], 1e-6)
