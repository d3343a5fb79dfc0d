"""Commands as records, from which the menus and the toolbar are built."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from widgets.parts.controls import icon, tooltip

MENUS = ("&File", "&Edit", "&View", "&Scene", "&ROIs", "&Analysis", "&Materials", "&Help")


@dataclass(frozen=True)
class Command:
    name: str
    title: str
    do: Callable[[], object]
    shortcut: str = ""
    icon: str = ""
    tip: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], bool] | None = None


class Commands(QObject):
    refreshed = Signal()
    menu_opening = Signal()

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._menus = {title.replace("&", ""): window.menuBar().addMenu(title) for title in MENUS}
        for menu in self._menus.values():
            menu.aboutToShow.connect(self.menu_opening)
        self._commands: dict[str, Command] = {}
        self._homes: dict[str, str] = {}
        self._actions: dict[str, QAction] = {}

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    @property
    def names(self) -> list[str]:
        return list(self._actions)

    def menu(self, title: str) -> QMenu:
        return self._menus[title]

    def add(self, menu: str, *commands: Command, submenu: str = "") -> list[QAction]:
        """Adds them to the menu as one section."""
        self._menus[menu].addSeparator()
        holder = self._menus[menu].addMenu(submenu) if submenu else self._menus[menu]
        for command in commands:
            action = holder.addAction(command.title)
            action.setShortcut(QKeySequence(command.shortcut))
            keys = f" ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})" * bool(command.shortcut)
            action.setToolTip(tooltip((command.tip or action.iconText()) + keys))
            action.setCheckable(command.checked is not None)
            if command.icon:
                action.setIcon(icon(command.icon))
            action.triggered.connect(lambda _=False, command=command: command.do())
            self._homes[command.name] = menu
            self._commands[command.name], self._actions[command.name] = command, action
        return [self._actions[command.name] for command in commands]

    def shortcuts(self) -> list[tuple[str, str]]:
        """What each does and its keys, in the order of the menus."""
        order = list(self._menus)
        return [
            (
                f"{menu}: {action.iconText().rstrip('…')}",
                action.shortcut().toString(QKeySequence.SequenceFormat.NativeText),
            )
            for name, menu in sorted(self._homes.items(), key=lambda home: order.index(home[1]))
            if not (action := self._actions[name]).shortcut().isEmpty()
        ]

    def refresh(self) -> None:
        for name, command in self._commands.items():
            self._actions[name].setEnabled(bool(command.enabled()))
            if command.checked:
                self._actions[name].setChecked(command.checked())
        self.refreshed.emit()
