"""The drop-down list from which a tool gets an input: a part of the project, or a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject

from algorithms.errors import InputError
from app.gui import dialogs
from app.gui.session import Session
from app.model.scene import Scene
from app.tools.inputs import Given, Input, Offer
from widgets.parts.controls import choice, fill, select
from widgets.parts.parameter_form import ParameterForm

NOTHING, BROWSE = "nothing", "browse"


class InputChoice(QObject):
    def __init__(self, session: Session, wanted: Input[Any], form: ParameterForm) -> None:
        super().__init__(form)
        self._session, self.wanted = session, wanted
        self._files: dict[str, str] = {}
        self._titles: dict[str, str] = {}
        self.box = choice({}, letters=6)
        self.box.setObjectName(wanted.name)
        form.add_row(wanted.label, wanted.explanation, self.box, advanced=wanted.advanced, at=0)
        self.box.activated.connect(self._browse)
        session.changed.connect(self._list)
        self._list()

    def loader(self, scene: Scene) -> Callable[[], Given[Any]] | None:
        """What reads the choice, for a worker to call."""
        chosen = self.box.currentData()
        if chosen in self._files:
            return lambda: self.wanted.load(chosen, scene)
        if offer := self._offers().get(chosen):
            return offer.prepare
        if not self.wanted.without:
            raise InputError(f"Choose the {self.wanted.label.lower()} first. {self.wanted.explanation}")
        return None

    def _offers(self) -> dict[str, Offer[Any]]:
        scene = self._session.scene
        return self.wanted.offers(self._session.project, scene) if scene else {}

    def _list(self) -> None:
        offered = {key: offer.title for key, offer in self._offers().items()}
        titles = {NOTHING: self.wanted.without or "Choose…", **offered, **self._files, BROWSE: "From a file…"}
        if titles != self._titles:
            self._titles = titles
            fill(self.box, titles)
            if offered and not self.wanted.without and self.box.currentData() == NOTHING:
                select(self.box, next(reversed(offered)))

    def _browse(self) -> None:
        if self.box.currentData() == BROWSE:
            select(self.box, NOTHING)
            wanted = self.wanted
            dialogs.ask_file(self.box.window(), wanted.label, {wanted.label: wanted.patterns}, self._add_file)

    def _add_file(self, path: str) -> None:
        self._files[path] = Path(path).name
        self._list()
        select(self.box, path)
