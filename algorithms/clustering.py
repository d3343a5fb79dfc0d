"""Partitions of points: k-means, and small cells that stand for many points."""

import warnings

import numpy as np

from algorithms.arrays import Floats, Integers

LLOYD_ITERATIONS = 15


def k_means(points: Floats, count: int, random: np.random.Generator) -> Integers:
    """Labels, numbered without gaps."""
    from scipy.cluster.vq import kmeans2

    count = min(count, len(np.unique(points, axis=0)))
    with warnings.catch_warnings(action="ignore"):  # an empty cluster is no loss
        labels = kmeans2(points, count, LLOYD_ITERATIONS, minit="++", seed=random)[1]
    return np.unique(labels, return_inverse=True)[1]


def centres_of(points: Floats, count: int) -> Floats:
    """Of up to `count` clusters, the same every time."""
    labels = k_means(points, count, np.random.default_rng(0))
    return np.array([points[labels == at].mean(axis=0) for at in range(labels.max() + 1)])


def nearest(points: Floats, centres: Floats) -> Integers:
    return (points @ centres.T - np.sum(centres**2, axis=1) / 2).argmax(axis=1)


def cells_of(points: Floats, count: int) -> Integers:
    """Label up to `count` cells, made by cutting the most scattered one across its longest axis, again and again.

    Nothing is random, and points that are repeated or reordered give the same cells.
    """
    from algorithms.clustering_kernel import cut_into_cells

    cut_into_cells(np.array(points.T, np.float64, order="C"), count, labels := np.empty(len(points), np.int64))
    return labels


def cell_means(labels: Integers, values: Floats) -> Floats:
    """The mean row of `values` for each label. The labels have no gaps."""
    from algorithms.clustering_kernel import add_by_label

    sizes = np.bincount(labels)
    add_by_label(
        labels,
        np.require(values, np.result_type(values, np.float32), ["C", "W"]),
        sums := np.zeros((len(sizes), values.shape[1])),
    )
    return sums / sizes[:, None]
