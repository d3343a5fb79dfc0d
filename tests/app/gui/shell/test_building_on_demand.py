import subprocess
import sys

import pytest

from app.gui.shell.main_window import MainWindow
from tests.support.analyst import wait_until
from tests.support.real_data import ROOT

SLOW = ("app.gui.shell.workbench", "app.formats.catalog", "app.tools", "pydantic", "scipy", "numba")


@pytest.mark.long
def test_the_launch_loads_no_reader_tool_or_solver():
    code = f"import sys, app.gui.shell.launch; print([each for each in {SLOW} if each in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"


def test_a_window_that_is_still_loading_opens_files_fills_its_menus_and_closes(new_window, small_cube):
    windows = closed, with_menu, with_file = [MainWindow() for _ in range(3)]
    closed.load_workbench(lambda _: pytest.fail("it was closed"))
    assert closed.close()
    with_menu.commands.menu("Analysis").aboutToShow.emit()
    assert with_menu.commands["batch"] in with_menu.commands.menu("Analysis").actions()
    with_file.open([str(small_cube)])
    wait_until(lambda: with_file.session.scene)
    assert with_file.steps.current == "step_find"
    for window in windows:
        window.close_without_asking()
        window.deleteLater()


def test_a_panel_is_built_when_first_shown_and_then_shows_what_came_before(opened):
    frame = opened.window.views
    assert (list(frame.steps), frame.sides.panels) == (["step_open", "step_find"], {})
    result = opened.run("vca", count=3)
    assert "Small maps" not in frame.sides.panels
    opened.click(frame.sides.buttons["Small maps"])
    opened.settle()
    assert [tile.id for tile in opened.views.planes.grid.tiles] == list(result.endmembers.ids)


def test_a_project_keeps_the_state_of_a_view_that_was_never_shown(opened, new_window, tmp_path):
    opened.choose(opened.views.spectra.form, "stacked")
    opened.check_saved_whole(tmp_path, later := new_window())
    assert later.window.views.sides.panels == {}
    assert later.session.view_state()["spectra"]["form"] == "stacked"
    assert later.views.spectra.form.currentData() == "stacked"
