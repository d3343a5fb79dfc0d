"""One-against-one votes and their 3 × 3 smoothing (Zare 2008, §4.2.2), with an SVM in place of the RVM."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.interruption import stop_point
from algorithms.principal_axes import principal_axes

PENALTY = 30.0
SHARPNESS = 2.0
"""γ of the radial kernel, for whitened features of unit total variance."""
PIXELS_AT_ONCE = 512


class Voter:
    """Trained on (N, features) rows with labels from 0 to `classes` − 1."""

    def __init__(self, features: Floats, labels: Integers, classes: int) -> None:
        from sklearn.svm import SVC

        self._classes, self._present = classes, np.unique(labels)
        axes = principal_axes(features, features.shape[1])
        varying = axes.variances > 1e-10 * axes.variances[0]
        self._mean = axes.mean
        self._whitening = axes.axes[varying].T / np.sqrt(axes.variances[varying] * varying.sum() / SHARPNESS)
        self._machine = None
        if len(self._present) > 1 and varying.any():
            self._machine = SVC(C=PENALTY, gamma=1.0, decision_function_shape="ovo").fit(
                self.whitened(features), labels
            )

    def whitened(self, features: Floats) -> Floats:
        return (features - self._mean) @ self._whitening

    def votes(self, features: Floats) -> NDArray[np.uint16]:
        """(N, classes): how many of the pairwise machines chose each class. A pixel with NaN gets none."""
        votes = np.zeros((len(features), self._classes), np.uint16)
        known = np.flatnonzero(np.isfinite(features).all(axis=1))
        if self._machine is None:
            votes[known, self._present[0]] = 1
            return votes
        for start in range(0, len(known), PIXELS_AT_ONCE):
            stop_point()
            rows = known[start : start + PIXELS_AT_ONCE]
            votes[np.ix_(rows, self._present)] = self._tally(self.whitened(features[rows]))
        return votes

    def _tally(self, points: Floats) -> Integers:
        """The machine's own prediction, as matrix products, which is many times faster."""
        machine = self._machine
        assert machine is not None
        support, count = machine.support_vectors_, len(self._present)
        exponents = 2 * points @ support.T - squared_norms(support) - squared_norms(points)[:, None]
        kernel = np.exp(np.maximum(exponents, -60).astype(np.float32))
        ends = np.cumsum([0, *machine.n_support_])
        weights = machine.dual_coef_.T.astype(np.float32)
        pulls = np.array([kernel[:, first:last] @ weights[first:last] for first, last in pairwise(ends)])
        first, second = np.triu_indices(count, 1)
        margins = pulls[first, :, second - 1] + pulls[second, :, first] + machine.intercept_[:, None]
        # scikit-learn turns the sign round when there are just two classes.
        winners = np.where((margins > 0) != (count == 2), first[:, None], second[:, None])
        places = winners + count * np.arange(len(points))
        return np.bincount(places.ravel(), minlength=len(points) * count).reshape(-1, count)


def smoothed_classes(votes: NDArray[np.uint16]) -> NDArray[np.uint8]:
    """Equation 4-8 on (rows, cols, classes) votes. Classes count from 1, and a pixel with no votes gets 0."""
    rows, cols, _ = votes.shape
    padded = np.pad(votes, ((1, 1), (1, 1), (0, 0)))
    around = sum(padded[down : down + rows, across : across + cols] for down in range(3) for across in range(3))
    return ((np.argmax(around, axis=2) + 1) * votes.any(axis=2)).astype(np.uint8)
