"""How well classes are told apart: two-fold splits, the confusion matrix, and the histograms of equation 4-2."""

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.principal_axes import principal_axes


def random_halves(labels: Integers, random: np.random.Generator) -> Mask:
    return _upper_halves(labels, random.random(len(labels)))


def separate_halves(labels: Integers, places: Floats) -> Mask:
    """Each class is cut across its longest direction, so that few pixels have a neighbour in the other half."""
    along = np.zeros(len(labels))
    for label in np.unique(labels):
        own = places[labels == label]
        along[labels == label] = principal_axes(own, 1).project(own)[:, 0]
    return _upper_halves(labels, along)


def _upper_halves(labels: Integers, keys: Floats) -> Mask:
    upper = np.zeros(len(labels), bool)
    for label in np.unique(labels):
        own = np.flatnonzero(labels == label)
        upper[own[np.argsort(keys[own], kind="stable")[len(own) // 2 :]]] = True
    return upper


def confusion(truth: Integers, found: Integers, rows: int, columns: int) -> Integers:
    """Counts, with a row for each true class and a column for each class found."""
    return np.bincount(truth.astype(np.intp) * columns + found, minlength=rows * columns).reshape(rows, columns)


def class_histograms(fractions: Floats, labels: Integers) -> Floats:
    """(classes, endmembers): each class's mean fractions (Zare 2008, equation 4-2)."""
    return np.array([fractions[labels == label].mean(axis=0) for label in np.unique(labels)])


def entropies(histograms: Floats) -> Floats:
    """In nats. A class that rests on few endmembers has little."""
    return np.abs(np.sum(histograms * np.log(np.where(histograms > 0, histograms, 1)), axis=1))
