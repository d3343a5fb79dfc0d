import numpy as np

from algorithms.unmixing.purest_and_worst_pixels import purest_pixels, worst_fitted_area


def test_evidence_points_to_the_right_places():
    residual = np.full((9, 12), 0.1, np.float32)
    residual[1, 1], residual[5:7, 8:10], residual[0] = 50, 2, np.nan
    fractions = np.zeros((2, 9, 12), np.float32)
    fractions[0, 3, 4] = fractions[0, 5, 8] = fractions[1, 8, 11] = 1
    assert worst_fitted_area(residual) == (5, 8, 2)
    assert purest_pixels(fractions, residual, 0.1)[0][:2] == [[3, 4], [5, 8]]
