"""The window as it is launched, outside pytest, with settings of its own."""

import tempfile
from contextlib import contextmanager

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from app.gui.shell.launch import start_window
from tests.support.analyst import Analyst, wait, wait_until


def keep_settings_in(folder, first_launch=False, theme="system"):
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    settings = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Endmix", "Endmix")
    settings.setValue("autosave_folder", f"{folder}/autosave")
    settings.setValue("theme", theme)
    if not first_launch:
        settings.setValue("welcomed", True)


@contextmanager
def live_window(location="demo:terrain", **settings):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    application = QApplication.instance() or QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        keep_settings_in(folder, **settings)
        window = start_window(application, location)
        wait_until(lambda: window.built_workbench)
        analyst = Analyst(window)
        analyst.window.resize(1366, 768)
        analyst.settle()
        wait(0.3)
        analyst.settle()
        try:
            yield analyst
        finally:
            analyst.window.close_without_asking()
