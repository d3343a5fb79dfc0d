import numpy as np
import pytest

from algorithms import InputError, ed, pce, select_bands


def test_impossible_requests_are_refused_at_once():
    flat = np.random.default_rng(0).random((50, 2))
    for request, words in (
        (lambda: pce(flat, count=4), "at most 3"),
        (lambda: ed(np.ones((50, 5)), count=3), "constant"),
        (lambda: select_bands(flat, flat[:3], sparsity=-1), "negative"),
    ):
        with pytest.raises(InputError, match=words):
            request()
