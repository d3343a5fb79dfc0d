import numpy as np

from algorithms.scoring import match_endmembers


def test_scoring_gives_a_surplus_plane_to_its_nearest_reference():
    matching = match_endmembers([[0, 1.0], [1, 0], [1, 0.1]], [[2.0, 0], [0, 3]])
    assert matching.partners.tolist() == [1, 0]
    assert matching.angle == 0
    assert matching.fraction_rmse(np.array([[0.5, 0.25, 0.25]]), np.array([[0.5, 0.5]])) == 0
