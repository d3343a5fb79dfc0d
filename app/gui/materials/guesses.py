"""Turns the guessed names of materials into their names."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QPushButton

from algorithms.errors import InputError
from app.engine.runs.endmember_edits import shares_of
from app.engine.runs.meanings import with_names
from app.formats.naming_rules import EXAMPLE, own_rules_path
from app.formats.safe_writing import staged_file
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.materials.result_editor import ResultEditor
from app.model.suggestions import guessed_names, namesakes
from widgets.parts.controls import tooltip
from widgets.views.materials.endmembers_panel import EndmembersPanel

TIP = "Take the guessed names of the selected materials, or of all. Point at a material to see the reason."


class GuessController(QObject):
    def __init__(self, session: Session, panel: EndmembersPanel, editor: ResultEditor, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel, self._editor = session, panel, editor
        accept, _ = commands.add(
            "Materials",
            Command(
                "accept_names", "&Accept the guessed names", self._accept, "Ctrl+Return", tip=TIP, enabled=self._guesses
            ),
            Command("own_rules", "Edit m&y rules for names", self._edit_rules),
        )
        panel.list.addAction(accept)
        self.button = QPushButton()
        self.button.setObjectName("accept_names")
        self.button.setToolTip(tooltip(TIP))
        self.button.clicked.connect(accept.trigger)
        panel.add_above_buttons(self.button)
        for signal in (commands.refreshed, session.endmembers_changed):
            signal.connect(self._offer)
        self._offer()

    def _guesses(self) -> dict[int, str]:
        result, selected = self._editor.current, self._panel.list.selected_ids
        if result is None or result.endmembers is None or result is not self._session.result:
            return {}
        guesses = guessed_names(result.endmembers, result.suggestions)
        return {key: name for key, name in guesses.items() if key in selected or not selected}

    def _offer(self) -> None:
        guesses = self._guesses()
        self.button.setVisible(bool(guesses))
        self.button.setText("Accept this name" if len(guesses) == 1 else f"Accept these {len(guesses)} names")

    def _accept(self) -> None:
        guesses, result = self._guesses(), self._editor.current
        if not (result and (before := result.endmembers)):
            return

        def keep_apart() -> None:
            self._editor.reword("Accept the guessed names", lambda current: with_names(current, guesses))

        def join() -> None:
            members, shares = with_names(result, guesses).endmembers, shares_of(result, before)
            assert members is not None
            for name, ids in alike.items():
                members = members.grouped({key: shares[key] for key in ids})
                members = members.changed(next(key for key in ids if key in members.ids), name=name)
            self._editor.change(f"Accept the names, and join {', '.join(alike)}", lambda _: members)

        if not (alike := namesakes(before, result.suggestions, guesses)):
            keep_apart()
            return
        counts = " and ".join(f"{len(ids)} are called {name}" for name, ids in alike.items())
        question = f"Of these materials, {counts}. Join them?\n\nEvery spectrum is kept, and their cover is added up."
        question += " The check was of the materials apart, so it would no longer hold." * bool(self._session.check)
        dialogs.ask(self._panel.window(), "Join them?", question, {"Join": join, "Keep apart": keep_apart})

    def _edit_rules(self) -> None:
        path = own_rules_path()
        try:
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                with staged_file(path, inputs=()) as staging:
                    staging.write_text(EXAMPLE, encoding="utf-8")
        except (OSError, InputError) as error:
            self._session.failed.emit(f"{path} cannot be made: {error}")
            return
        offer = ("Open it", lambda: dialogs.reveal(path))
        self._session.said.emit(
            f"Your rules are in {path}. Edit it as plain text; they apply from the next run.", offer
        )
