"""Asks whether a file may draw on a folder other than its own, and remembers the answers on this computer."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import astuple

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QWidget

from app.formats.pointers import Allowance, OutsideFolderError, allowing
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session

SETTING = "allowed_folders"


class AllowedFolders(QObject):
    """An answer holds only for the files of the folder that was asked about, so that no later download inherits it."""

    def __init__(self, session: Session, window: QWidget, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._in_force = ExitStack()
        self._in_force.enter_context(allowing(_remembered()))
        session.folder_wanted.connect(self._ask)
        session.closed.connect(self._in_force.close)
        commands.add(
            "File",
            Command("forget_folders", "For&get allowed folders", self._forget, enabled=_remembered,
                    tip="Ask again before a file draws on a folder other than its own"),
        )  # fmt: skip

    def _ask(self, refusals: Sequence[OutsideFolderError], answer: Callable[[bool], None]) -> None:
        """Ask about the first folder, on behalf of every file that wants it."""
        first = refusals[0]
        wanted = {each.allowance for each in refusals if each.allowance.folder == first.allowance.folder}
        others = f" So do files in {len(wanted) - 1} more of your folders." * (len(wanted) > 1)
        question = (
            f"{first.problem}{others}\n\nAllow the folder {first.allowance.folder}?\n\n"
            "Do so only if you trust where this came from, since what is read can end up in your exports. "
            "If you allow it, that is remembered, and holds only for files from the same place."
        )

        def allow() -> None:
            self._in_force.enter_context(allowing(wanted))
            self._remember({*_remembered(), *wanted})
            answer(True)

        dialogs.ask(self._window, "Allow a folder", question, {"Allow": allow}, on_cancel=lambda: answer(False))

    def _forget(self) -> None:
        self._in_force.close()
        self._remember(())
        self._session.said.emit("Endmix will ask again before a file draws on a folder other than its own.", None)

    def _remember(self, allowances: Iterable[Allowance]) -> None:
        QSettings().setValue(SETTING, json.dumps(sorted(map(astuple, allowances))))
        self._session.changed.emit()


def _remembered() -> list[Allowance]:
    with suppress(ValueError, TypeError):
        return [Allowance(str(folder), str(own)) for folder, own in json.loads(str(QSettings().value(SETTING, "[]")))]
    return []
