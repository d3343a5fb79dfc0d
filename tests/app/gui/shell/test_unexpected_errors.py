import pytest
from PySide6.QtCore import QTimer

from app.formats.projects.reader import open_project
from app.gui.shell.unexpected_errors import UnexpectedErrors
from tests.support.analyst import wait


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_logged_and_shown_and_the_work_is_kept(analyst, small_cube):
    unexpected = UnexpectedErrors(analyst.window)
    analyst.open(small_cube)
    result = analyst.run("pca")
    QTimer.singleShot(0, lambda: {}["surprise"])
    wait(0.05)
    analyst.settle()
    assert "unexpected error: KeyError('surprise')" in analyst.views.banner.message.text()
    assert "Traceback" in unexpected.path.read_text()
    assert analyst.session.result is result
    assert open_project(str(analyst.window.workbench.autosave.path))[0].results[0].id == result.id
