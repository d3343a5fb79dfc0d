import numpy as np
import pytest
from scipy.ndimage import convolve
from scipy.stats import entropy
from sklearn.svm import SVC

from algorithms.classification import validation, voting


@pytest.mark.parametrize("classes", [2, 5])
def test_votes_agree_with_scikit_learn(classes):
    random = np.random.default_rng(classes)
    labels = random.integers(0, classes, 400)
    features = random.normal(size=(400, 3)) + random.normal(size=(classes, 3))[labels]
    voter, unseen = voting.Voter(features, labels, classes), random.normal(size=(300, 3))
    machine = SVC(C=voting.PENALTY, gamma=1.0).fit(voter.whitened(features), labels)
    votes = voter.votes(unseen)
    assert (votes.sum(axis=1) == classes * (classes - 1) // 2).all()
    np.testing.assert_array_equal(votes.argmax(axis=1), machine.predict(voter.whitened(unseen)))


def test_smoothing_splits_and_entropy():
    random = np.random.default_rng(0)
    votes = random.integers(1, 9, (7, 9, 4)).astype(np.uint16)
    votes[2, 3] = 0
    expected = convolve(votes, np.ones((3, 3, 1)), mode="constant").argmax(axis=2) + 1
    expected[2, 3] = 0
    np.testing.assert_array_equal(voting.smoothed_classes(votes), expected)
    places = np.mgrid[:4, :20].reshape(2, -1).T.astype(float)
    np.testing.assert_array_equal(validation.separate_halves(np.zeros(80, int), places), places[:, 1] >= 10)
    histograms = np.vstack([random.dirichlet(np.ones(4), 3), [0, 1, 0, 0]])
    np.testing.assert_allclose(validation.entropies(histograms), entropy(histograms, axis=1))
