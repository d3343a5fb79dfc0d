"""Keeps the Analysis panel's forms true to the scene and the result that are selected."""

from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject

from app.engine.catalog import default_tool, tool_shown_for
from app.engine.inputs.spectra import SpectraInput
from app.gui.analysis.tool_forms import FormState, ToolForms
from app.gui.base.session import Session
from app.model.result import Result


@dataclass(frozen=True)
class _Left:
    """The panel as it was left."""

    tool: str
    forms: dict[str, FormState] = field(default_factory=dict)


class FormMemory(QObject):
    """Each scene has settings of its own, and selecting a result brings back those that made it."""

    def __init__(self, session: Session, forms: ToolForms) -> None:
        super().__init__(session)
        self._session, self._forms = session, forms
        self._by_scene: dict[str | None, _Left] = {}
        self._by_result: dict[str, FormState] = {}
        self._scene_id: str | None = None
        self._result_id: str | None = None
        self._asked: dict[str, Any] = {}
        # Sent before the lists of inputs turn to the new scene.
        session.scene_changed.connect(self._leave_scene)
        session.changed.connect(self._follow)

    @property
    def is_repeat(self) -> bool:
        return (form := _form_of(self._session.result)) is not None and form == self._forms.tool.name

    def note(self, result: Result, state: FormState) -> None:
        """The inputs that it was given, which its recipe holds only as copies."""
        self._by_result[result.id] = state

    def _leave_scene(self) -> None:
        if self._session.focus.scene_id != self._scene_id:
            self._by_scene[self._scene_id] = _Left(self._forms.tool.name, self._forms.states())

    def _follow(self) -> None:
        session, result = self._session, self._session.result
        if session.focus.scene_id != self._scene_id:
            self._enter_scene()
        form = _form_of(result)
        asked = _asked_of(result) if result and form else {}
        if result and form and result.id != self._result_id:
            self._forms.turn_to_result(form, result, asked, self._by_result.get(result.id))
        elif form and asked != self._asked:
            self._forms.set_values(form, {name: each for name, each in asked.items() if self._asked.get(name) != each})
        self._result_id, self._asked = session.focus.result_id, asked

    def _enter_scene(self) -> None:
        before, self._scene_id = self._scene_id, self._session.focus.scene_id
        left = self._by_scene.get(self._scene_id) if self._scene_id else None
        left = left or self._for_new_scene(before)
        self._forms.restore(left.tool, left.forms)

    def _for_new_scene(self, before: str | None) -> _Left:
        """Only a task that was chosen and not yet run carries over, with the spectra on show in its form."""
        tool, left = self._forms.tool, self._by_scene.get(before)
        results = (*self._session.project.results_of(before), *self._session.project.results_of(self._scene_id))
        if left is None or any(each.origin.tool == tool.name for each in results):
            return _Left(default_tool().name)
        state = left.forms[tool.name]
        spectra = {
            each.name for each in tool.inputs if isinstance(each, SpectraInput) and not each.advanced
        } & state.files
        return _Left(tool.name, {tool.name: FormState({}, {name: state.inputs[name] for name in spectra})})


def _form_of(result: Result | None) -> str | None:
    """Name the tool whose form runs a result again. None does if it made its scene, or the analyst put it together."""
    if result is None or "seconds" not in result.figures or result.product_key:
        return None
    return tool.name if (tool := tool_shown_for(result.origin)) else None


def _asked_of(result: Result) -> dict[str, Any]:
    return dict((result.origin.step or result.origin).parameters)
