"""k-means, as a first partition for methods that refine it."""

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
