"""The look of the window: light, dark, or as the system has it."""

from functools import partial
from importlib import resources
from pathlib import Path
from string import Template

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from app.gui.base.actions import Command, Commands
from widgets.parts.controls import ink_icons

THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
PALETTES = {"light": ("#efefef", "#ffffff", "#111111", "#0b5fa5"), "dark": ("#303234", "#202224", "#ececec", "#6db8f7")}
"""Window, base, text and link. For desktops that do not let Qt change its colour scheme."""


def chosen_theme() -> str:
    theme = str(QSettings().value("theme", "system"))
    return theme if theme in THEMES else "system"


def apply_theme(application: QApplication) -> None:
    apply_palette(application)
    apply_style_sheet(application)


def apply_palette(application: QApplication) -> None:
    theme, schemes = chosen_theme(), {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
    application.styleHints().setColorScheme(schemes.get(theme, Qt.ColorScheme.Unknown))
    application.setPalette(_palette(*PALETTES[theme]) if theme in PALETTES else QPalette())
    ink_icons(application.palette())


def apply_style_sheet(application: QApplication) -> None:
    palette = application.palette()
    text, window = palette.color(QPalette.ColorRole.WindowText), palette.color(QPalette.ColorRole.Window)
    files = resources.files("resources")
    style = Template(files.joinpath("style.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(
        style.substitute(
            muted=_blend(window, text, 0.74), line=_blend(window, text, 0.2), folder=Path(str(files)).as_posix()
        )
    )
    application.setWindowIcon(QIcon(str(files.joinpath("endmix.svg"))))


def add_theme_commands(commands: Commands) -> None:
    def choose(theme: str) -> None:
        QSettings().setValue("theme", theme)
        if isinstance(application := QApplication.instance(), QApplication):
            apply_theme(application)
        commands.refresh()

    choices = (
        Command(
            f"theme_{theme}", title, partial(choose, theme), checked=partial(lambda each: chosen_theme() == each, theme)
        )
        for theme, title in THEMES.items()
    )
    commands.add("View", *choices, submenu="T&heme")


def _palette(window: str, base: str, text: str, link: str) -> QPalette:
    palette, role = QPalette(QColor(window), QColor(window)), QPalette.ColorRole
    faint = _blend(QColor(window), QColor(text), 0.47)
    colours = {
        role.Base: base,
        role.AlternateBase: _blend(QColor(base), QColor(text), 0.04),
        role.ToolTipBase: base,
        role.PlaceholderText: _blend(QColor(base), QColor(text), 0.62),
        role.Link: link,
        role.Highlight: "#1f78c1",
        role.Accent: "#1f78c1",
        role.HighlightedText: "#ffffff",
    }
    for each, colour in colours.items():
        palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText, role.ToolTipText):
        palette.setColor(each, QColor(text))
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(faint))
    return palette


def _blend(under: QColor, over: QColor, amount: float) -> str:
    pairs = ((under.red(), over.red()), (under.green(), over.green()), (under.blue(), over.blue()))
    return "#" + "".join(f"{round(low + (high - low) * amount):02x}" for low, high in pairs)
