import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support.analyst import LEFT, PLAIN


def double_click(analyst, widget):
    """As a mouse sends it, from the window down."""
    place = widget.mapTo(analyst.window, widget.rect().center())
    QTest.mouseDClick(analyst.window.windowHandle(), LEFT, PLAIN, place)
    analyst.settle()


def test_the_image_has_the_most_room_and_any_view_takes_all_of_it(opened):
    opened.run("vca", count=3)
    views = opened.views
    large = {
        views.image: views.image.canvas,
        views.scatter: views.scatter.canvas,
        views.spectra: views.spectra.plot,
        views.tabs: views.planes.grid,
    }
    sizes = {view: view.size() for view in large}
    assert max(large, key=lambda view: view.width() * view.height()) is views.image
    assert views.image.canvas.width() > 440
    for view, inside in (*large.items(), (views.image, views.image.title)):
        double_click(opened, inside)
        assert [each for each in large if each.isVisible()] == [view]
        assert view.width() > 780 and view.height() > 600
        double_click(opened, inside)
        assert {each: each.size() for each in large if each.isVisible()} == sizes
    opened.click(views.scatter.maximise)
    opened.command("deselect")
    assert views.image.isVisible()


def test_a_far_vertex_is_brought_into_view(opened):
    opened.run("vca", count=3)
    opened.window.naming._endmembers.add("Far", opened.session.endmembers.spectra[0] * 6)
    opened.settle()
    left, right, bottom, top = opened.views.scatter.extent
    places = np.array([(each.x, each.y) for each in opened.views.scatter.simplex.vertices])
    assert len(places) == 4
    assert ((places > [left, bottom]) & (places < [right, top])).all()


def test_enter_applies_the_scenes_properties(opened):
    opened.command("properties")
    editor = opened.dialog().fields["scale"]
    opened.type_into(editor, "1/4")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    opened.settle()
    assert opened.session.scene.overrides.scale == pytest.approx(0.25)
