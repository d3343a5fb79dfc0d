"""Windows for the tests of `app/gui` and for the journeys."""

import gc
import sys

import pytest
from PySide6.QtCore import QEvent, Qt

from app.gui.shell.launch import SWITCH_SECONDS, prepare
from app.gui.shell.main_window import MainWindow
from app.gui.shell.theme import apply_style_sheet
from tests.support.analyst import Analyst
from tests.support.live_window import keep_settings_in
from tests.support.scenes import envi_list, mixed_cube, write_envi


@pytest.fixture(scope="session")
def application(qapp):
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    usual = sys.getswitchinterval()
    prepare(qapp)
    apply_style_sheet(qapp)
    sys.setswitchinterval(usual)
    # As the application does, so that the sweep after each test skips all that was imported.
    gc.freeze()
    return qapp


@pytest.fixture
def new_window(application, qtbot, tmp_path):
    """Opens windows whose settings are the test's own. As in the application, only this thread collects garbage."""
    keep_settings_in(tmp_path / "settings")
    windows = []

    def open_window():
        windows.append(MainWindow())
        windows[-1].resize(1366, 768)
        with qtbot.waitExposed(windows[-1]):
            windows[-1].show()
        return Analyst(windows[-1])

    # The window's quick switching of threads would slow every other test.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.disable()
    yield open_window
    for window in windows:
        window.close_without_asking()
        window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()
    sys.setswitchinterval(usual)


@pytest.fixture
def analyst(new_window):
    return new_window()


@pytest.fixture
def small_cube(tmp_path):
    """24 × 30 × 40, of three materials, on a UTM grid of 10 m, with bands 10 and 11 bad."""
    extra = (
        envi_list("wavelength", range(400, 2400, 50))
        + envi_list("bbl", [int(band not in (10, 11)) for band in range(40)])
        + "wavelength units = nm\nmap info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84}\n"
    )
    return write_envi(tmp_path, mixed_cube()[0], extra=extra)


@pytest.fixture
def opened(analyst, small_cube):
    """With the small cube open, and a quick search set."""
    analyst.window.workbench.opening.open(str(small_cube))
    analyst.settle()
    analyst.views.analysis.forms["spice"].set_values({"start_count": 5, "starts": 2})
    return analyst
