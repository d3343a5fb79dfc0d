import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRectF


def test_layers_lie_over_and_beside_each_other_and_share_the_view(opened):
    analyst, image = opened, opened.views.image
    analyst.run()
    analyst.click(image.compare)
    analyst.settle()

    def colours():
        picture = image.canvas.viewport().grab().toImage()
        return [picture.pixelColor(analyst.point(image.canvas, col + 0.1, 11.1)).getRgb()[:3] for col in (3, 26)]

    under, over = (item.image[11, [3, 26], :3].astype(float) for item in (image.canvas.picture, image.canvas.upper))
    np.testing.assert_allclose(colours(), (under + over) / 2, atol=3)
    analyst.choose(image.comparison, "swipe")
    analyst.settle()
    np.testing.assert_array_equal(colours(), [over[0], under[1]])
    analyst.choose(image.comparison, "beside")
    analyst.settle()
    image.canvas.look_at(QRectF(10, 8, 6, 6))
    centre = image.second_canvas.viewport().rect().center()
    analyst.drag_on(image.second_canvas.viewport(), [centre, centre + QPoint(15, 0), centre + QPoint(70, 0)])
    here, there = (canvas.view_box.viewRect().center() for canvas in (image.canvas, image.second_canvas))
    assert here.x() == pytest.approx(there.x())
    assert here.x() < 12.5
    assert analyst.views.planes.grid.visible_part.center().x() * 30 == pytest.approx(here.x())
