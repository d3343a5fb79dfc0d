import numpy as np
from sklearn.metrics import roc_auc_score

from tests.support.real_data import pavia
from tests.support.scenes import roi_of, run_tool, scene_of


def test_rx_finds_the_anomalies_of_pavia():
    cube, truth = pavia()
    assert roc_auc_score(truth.ravel(), run_tool("rx", scene_of(cube)).part("score").data.ravel()) >= 0.99


def test_false_alarms_are_counted_as_by_hand():
    score, targets, mask = np.zeros((20, 100)), np.zeros((20, 100), bool), np.ones((20, 100))
    score[5, 5::10] = np.arange(10, 0, -1)
    score[15, 5::10] = np.arange(10, 0, -1) + 0.5
    targets[6, 6::10], mask[10:, :20] = True, 0
    given = {"score": score, "truth": (roi_of(targets),), "mask": mask}
    figures = run_tool("false-alarms", scene_of(np.ones((20, 100, 3))), given, pixel_size=0.5).figures
    assert figures["false_alarms"] == {"No mask": [2, 3, 4, 5, 6], "Mask": [0, 1, 2, 3, 4]}
    assert (figures["area"], figures["area_unit"]) == (500, "m²")
