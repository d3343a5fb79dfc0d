import itertools

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.gui.shell.toolbar import STEPS
from tests.support.analyst import LEFT, PLAIN, wait, wait_until


def double_click(analyst, widget):
    """As a mouse sends it, from the window down."""
    place = widget.mapTo(analyst.window, widget.rect().center())
    QTest.mouseDClick(analyst.window.windowHandle(), LEFT, PLAIN, place)
    analyst.settle()


def on_show(analyst):
    return sorted(title for title, panel in analyst.views.sides.panels.items() if panel.isVisible())


def test_any_view_takes_all_the_room_and_gives_it_back(opened):
    opened.run("vca", count=3)
    views, planes = opened.views, opened.views.planes
    for view, inside in (
        (views.image, views.image.title),
        (views.scatter, views.scatter.canvas),
        (views.sides.panels["Small maps"], planes.grid),
    ):
        opened.reveal(inside)
        size = view.size()
        double_click(opened, inside)
        assert [each for each in (views.image, *views.sides.panels.values()) if each.isVisible()] == [view]
        assert view.width() > 950 and view.height() > 600
        double_click(opened, inside)
        assert view.size() == size
    opened.click(views.scatter.maximise)
    opened.command("deselect")
    assert views.image.isVisible()


def test_the_scatter_and_spectra_lead_only_while_endmembers_prune_or_are_inspected(opened):
    views = opened.views
    assert on_show(opened) == []
    opened.click(views.analysis.step)
    wait_until(lambda: opened.session.passing)
    wait(0.02)
    assert on_show(opened) == ["Scatter", "Spectra"]
    assert views.scatter.width() > views.image.width()
    opened.click(views.analysis.skip)
    opened.settle()
    assert on_show(opened) == []
    opened.click_pixel(3, 4)
    assert on_show(opened) == ["Spectra"]
    opened.click_item(views.endmembers.list, views.endmembers.list.topLevelItem(0))
    assert on_show(opened) == ["Scatter", "Spectra"]
    opened.click(views.sides.alone)
    assert on_show(opened) == []


def test_every_step_gives_the_map_half_the_window(opened):
    opened.run("vca", count=3)
    views, canvas = opened.views, opened.views.image.canvas
    panels = (views.opening, views.analysis, views.teach, views.check, views.reporting)
    for step, panel in zip(STEPS, panels, strict=True):
        opened.command(step)
        opened.settle()
        assert [each for each in panels if each.isVisible()] == [panel]
        assert [name for name in STEPS if opened.window.commands[name].isChecked()] == [step]
        assert views.docks["Materials"].isHidden() == (step == "teach")
        assert opened.window.size().toTuple() == (1366, 768)
        assert canvas.width() * canvas.height() > 1366 * 768 / 2


@pytest.mark.long
def test_an_experts_layout_is_kept_through_runs_steps_and_launches(opened, new_window):
    views = opened.views
    opened.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, views.docks["Layers"])
    for title in ("Scatter", "Spectra"):
        opened.click(views.sides.buttons[title], keys=Qt.KeyboardModifier.ControlModifier)
    opened.run("vca", count=3)
    opened.command("teach")
    opened.settle()
    assert on_show(opened) == ["Scatter", "Spectra"]
    assert views.layers.isVisible()
    opened.window.close_without_asking()

    later = new_window()
    later.open(opened.session.scene.source.location)
    assert on_show(later) == ["Scatter", "Spectra"]
    assert later.window.dockWidgetArea(later.views.docks["Layers"]) == Qt.DockWidgetArea.RightDockWidgetArea
    assert not later.views.docks["Materials"].isHidden()
    later.command("reset_layout")
    assert on_show(later) == []


def test_a_far_vertex_is_brought_into_view(opened):
    opened.run("vca", count=3)
    opened.window.workbench.naming._endmembers.add("Far", opened.session.endmembers.spectra[0] * 6)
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


@pytest.mark.long
def test_any_step_leads_to_any_other_and_to_itself(opened):
    opened.run("vca", count=3)
    for pair in itertools.product(STEPS, repeat=2):
        for step in pair:
            opened.command(step)
            opened.settle()
            assert [name for name in STEPS if opened.window.commands[name].isChecked()] == [step], pair
