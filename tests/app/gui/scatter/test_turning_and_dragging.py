import numpy as np
import pytest
from PySide6.QtTest import QTest

from app.model.colours import rgb
from tests.support.analyst import wait, wait_until


def test_turning_touring_and_the_simplex_views(opened):
    analyst, view, scatter = opened, opened.views.scatter, opened.window.workbench.sides.scatter
    found = analyst.run()
    analyst.drag(view.canvas, [(0, 0), (0.4, 0), (0.8, 0.5)])
    assert np.abs(scatter.plane[:, 2:]).max() > 0.2
    analyst.click(view.tour)
    start = scatter.plane
    wait_until(lambda: np.abs(scatter.plane - start).max() > 0.05)
    analyst.click(view.tour)
    analyst.settle()
    paused = scatter.plane
    wait(0.1)
    assert scatter.plane is paused

    analyst.choose(view.axes, "bands")
    analyst.settle()
    assert all(label.endswith(" nm") for label in view.diagram.labels)
    analyst.choose(view.axes, "face")
    analyst.settle()
    first, second, third = view.simplex.vertices
    assert first.y == pytest.approx(second.y)
    assert third.y > first.y
    analyst.choose(view.axes, "barycentric")
    analyst.choose(view.colouring, "dominant")
    analyst.settle()
    corners = np.array([(vertex.x, vertex.y) for vertex in view.simplex.vertices])
    np.testing.assert_allclose(
        (scatter.plane @ scatter.axes.cloud.points).T, found.planes[0].data.reshape(3, -1).T @ corners, atol=1e-5
    )
    assert all((view.cloud.image[:, :, :3] == rgb(colour)).all(axis=2).any() for colour in found.endmembers.colours)


def test_hovering_highlights_everywhere_and_dragging_a_vertex_moves_the_endmember(opened):
    analyst, views = opened, opened.views
    found = analyst.run()
    vertex = views.scatter.simplex.vertices[1]
    QTest.mouseMove(views.scatter.canvas.viewport(), analyst.point(views.scatter.canvas, vertex.x, vertex.y))
    wait_until(lambda: views.planes.grid.highlighted == views.spectra.item.highlighted == vertex.id, 5)
    assert [item.highlighted for item in views.endmembers.listed] == [False, True, False]
    assert len(views.image.canvas.marks.data) == 12

    start, _, end = np.array(
        analyst.drag(views.scatter.canvas, [(share * vertex.x, share * vertex.y) for share in (1, 0.8, 0.6)])
    )
    moved = views.scatter.simplex.vertices[1]
    np.testing.assert_allclose([moved.x - vertex.x, moved.y - vertex.y], end - start, atol=1e-6)
    assert analyst.session.result.figures["shares"][1] > found.figures["shares"][1] + 0.05
    analyst.command("undo")
    assert analyst.session.result is found
