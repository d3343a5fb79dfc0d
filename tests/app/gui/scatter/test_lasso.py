import numpy as np

from app.gui.base import scene_overview
from app.gui.scatter import cloud
from tests.support.drawing import lasso


def test_a_lasso_reaches_pixels_that_are_not_in_the_sample(analyst, small_cube, monkeypatch):
    for module in (scene_overview, cloud):
        monkeypatch.setattr(module, "CLOUD_PIXELS", 200)
    analyst.open(small_cube)
    analyst.reveal(analyst.views.scatter.canvas)
    assert analyst.window.workbench.sides.scatter.axes.cloud.points.shape[1] == 180
    expected = lasso(analyst)
    np.testing.assert_array_equal(analyst.session.selection, expected)
