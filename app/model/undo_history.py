"""Undo and redo. States are immutable, so an edit is just the state before it and the state after."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from app.model.ids_and_names import new_id

State = TypeVar("State")
FEWEST_EDITS, MOST_EDITS = 10, 200


@dataclass(frozen=True)
class Edit(Generic[State]):
    description: str
    before: State
    after: State
    id: str = field(default_factory=new_id)


class History(Generic[State]):
    def __init__(self) -> None:
        self.done: list[Edit[State]] = []
        self.undone: list[Edit[State]] = []

    def record(self, edit: Edit[State], *, continues: bool = False) -> None:
        """With `continues`, it joins a last edit of the same description, as the steps of a slider should."""
        if continues and self.done and not self.undone and self.done[-1].description == edit.description:
            edit = replace(edit, before=self.done.pop().before)
        self.done = [*self.done, edit][-MOST_EDITS:]
        self.undone = []

    def rewrite(self, change: Callable[[State], State]) -> None:
        """Change every state that it holds."""
        self.done, self.undone = (
            [replace(each, before=change(each.before), after=change(each.after)) for each in edits]
            for edits in (self.done, self.undone)
        )

    def forget_oldest(self) -> bool:
        """Whether there was one to spare."""
        if spare := len(self.done) > FEWEST_EDITS:
            del self.done[0]
        return spare

    def undo(self) -> State:
        self.undone.append(self.done.pop())
        return self.undone[-1].before

    def redo(self) -> State:
        self.done.append(self.undone.pop())
        return self.done[-1].after
