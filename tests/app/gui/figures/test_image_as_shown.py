import io

from matplotlib.image import imread

from app.gui.figures.image_as_shown import image_as_shown
from app.gui.image import SecondLayerController
from app.report.drawing import Size, rendered


def test_a_figure_has_the_swipe_the_rois_and_the_marks(opened):
    opened.run("vca", count=3)
    opened.draw("rectangle", [(2.5, 3.5), (9.5, 8.5)])
    view, image = opened.views.image, opened.window.workbench.image
    opened.choose(view.layers, "")
    opened.click(view.compare)
    opened.choose(view.comparison, "swipe")
    opened.settle()
    second = opened.window.findChild(SecondLayerController).shown
    (picture,) = image_as_shown(opened.session, view, image.layer, second)()

    (area,) = picture.areas
    assert (area.outline.min(axis=0)[:2].tolist(), area.outline.max(axis=0)[2:].tolist()) == ([2, 3], [10, 9])
    assert [(row, col) for col, row, _ in picture.dots] == [
        (row + 0.5, col + 0.5) for row, col, _ in view.canvas.marked
    ]
    assert picture.dots
    swiped, plain = (
        imread(io.BytesIO(rendered(each, "", Size(10, 8, 50.8), "png")))
        for each in ([picture], image_as_shown(opened.session, view, image.layer, None)())
    )
    differs = (swiped != plain).any(axis=2)
    assert differs[:, :90].mean() > 0.3 > 0.01 > differs[:, 125:].mean()
