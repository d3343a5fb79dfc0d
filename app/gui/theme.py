"""The look of the window, in the system's light or dark colours."""

from importlib import resources
from string import Template

from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication


def apply_theme(application: QApplication) -> None:
    palette = application.palette()
    text, window = palette.color(QPalette.ColorRole.WindowText), palette.color(QPalette.ColorRole.Window)
    files = resources.files("resources")
    style = Template(files.joinpath("style.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(style.substitute(muted=_blend(window, text, 0.68), line=_blend(window, text, 0.18)))
    application.setWindowIcon(QIcon(str(files.joinpath("endmix.svg"))))


def _blend(under: QColor, over: QColor, amount: float) -> str:
    pairs = ((under.red(), over.red()), (under.green(), over.green()), (under.blue(), over.blue()))
    return "#" + "".join(f"{round(low + (high - low) * amount):02x}" for low, high in pairs)
