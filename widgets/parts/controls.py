"""Small controls, made alike everywhere. Users' text in them is never read as markup."""

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import qtawesome
from PySide6.QtCore import QObject, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QKeySequence, QPainter, QPalette, QPen, QPixmap, QShortcut
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Part = QWidget | QLayout | None
"""None stands for stretchable space."""
_ink, _faint_ink = QColor("black"), QColor("grey")


def icon(name: str, colour: str | None = None) -> QIcon:
    return _icon_font().icon(f"mdi6.{name}", color=colour or _ink, color_disabled=_faint_ink)


@cache
def _icon_font() -> qtawesome.IconicFont:
    """`qtawesome.icon` would load every font that it has, which slows the launch."""
    folder = Path(qtawesome.__file__).with_name("fonts")
    (font,), (names,) = (folder.glob(f"materialdesignicons6-*.{kind}") for kind in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font.name, names.name))


def ink_icons(palette: QPalette) -> None:
    """Icons read these colours whenever they are drawn, so those already made follow."""
    _ink.setRgba(palette.color(QPalette.ColorRole.Text).rgba())
    _faint_ink.setRgba(palette.color(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text).rgba())


@cache
def swatch(colour: str, *, small: bool = False) -> QIcon:
    pixmap = QPixmap(48, 48)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor("#909090"), 3))  # which shows a dark one in the dark theme
        painter.setBrush(QColor(colour))
        margin = 13 if small else 4
        painter.drawRoundedRect(margin, margin, 48 - 2 * margin, 48 - 2 * margin, 9, 9)
    picture = QIcon(pixmap)
    picture.addPixmap(pixmap, QIcon.Mode.Selected)
    return picture


def tooltip(text: str) -> str:
    """Rich text wraps, where plain text would run off the screen."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def label(text: str = "", *, wrap: bool = False, muted: bool = False, bold: bool = False) -> QLabel:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    made.setProperty("muted", muted)
    made.setProperty("bold", bold)
    return made


def button(text: str, tip: str) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tooltip(tip))
    return made


def tool_button(icon_name: str, name: str, tip: str = "", *, checkable: bool = False) -> QToolButton:
    button = QToolButton()
    button.setIcon(icon(icon_name))
    button.setIconSize(QSize(18, 18))
    button.setText(name)
    button.setToolTip(tooltip(tip or name))
    button.setAutoRaise(True)
    button.setCheckable(checkable)
    return button


def add_key(page: QWidget, key: str, act: Callable[[], object]) -> None:
    """Make a key act once a press, anywhere in the window, for as long as the page is on show."""
    shortcut = QShortcut(QKeySequence(key), page)
    shortcut.setAutoRepeat(False)
    shortcut.activated.connect(act)


def choice(options: Mapping[Any, str], tip: str = "", *, letters: int = 0) -> QComboBox:
    """A drop-down list whose items' data are the keys. With `letters`, it may shrink to that width."""
    box = QComboBox()
    fill(box, options)
    box.setToolTip(tooltip(tip))
    if letters:
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(letters)
    return box


def fill(box: QComboBox, options: Mapping[Any, str]) -> None:
    """Replaces the items without a signal, keeping the current one if it is still there."""
    with quietly(box):
        current = box.currentData()
        box.clear()
        for value, text in options.items():
            box.addItem(text, value)
        box.setCurrentIndex(max(box.findData(current), 0))


def select(box: QComboBox, value: Any) -> None:
    box.setCurrentIndex(max(box.findData(value), 0))


@contextmanager
def quietly(*objects: QObject) -> Iterator[None]:
    blockers = [QSignalBlocker(each) for each in objects]
    try:
        yield
    finally:
        for blocker in blockers:
            blocker.unblock()


def row(*parts: Part, margin: int = 0, spacing: int = 4) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def boxed(layout: QLayout) -> QWidget:
    box = QWidget()
    box.setLayout(layout)
    return box


def _filled(layout: QBoxLayout, parts: tuple[Part, ...], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def action_button(action: QAction) -> QToolButton:
    button = tool_button("help", "")
    button.setDefaultAction(action)
    return button


def menu_button(icon_name: str, name: str, actions: Sequence[QAction]) -> QToolButton:
    button = tool_button(icon_name, name)
    button.setMenu(QMenu(button))
    button.menu().addActions(list(actions))
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def accept_or_cancel(dialog: QDialog, caption: str) -> tuple[QDialogButtonBox, QPushButton]:
    """A dialog's two buttons, and the one that accepts it, which Enter presses."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    accept = buttons.addButton(caption, QDialogButtonBox.ButtonRole.AcceptRole)
    accept.setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons, accept


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area
