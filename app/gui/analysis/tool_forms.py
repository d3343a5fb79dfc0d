"""Makes each tool's form from its declared settings and inputs, and reads the chosen one back."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from app.engine.catalog import all_tools, default_tool, methods_of
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.dates import DateInput, DatesInput
from app.engine.inputs.learning_area import LearningArea
from app.engine.inputs.libraries import LibraryInput
from app.engine.settings import Parameters, form_settings, resolve
from app.engine.tasks import Task
from app.gui.analysis.date_editing import DateEditing
from app.gui.analysis.input_choice import InputChoice, input_choices
from app.gui.analysis.learning_area_choice import LearningAreaChoice
from app.gui.analysis.library_classes import LibraryClasses
from app.gui.analysis.picked_names_choice import PickedNamesChoice
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.model.result import Result
from app.model.scene import Scene
from widgets.parts.controls import fill
from widgets.views.analysis.analysis_panel import AnalysisPanel
from widgets.views.analysis.methods_dialog import Method, MethodsDialog
from widgets.views.analysis.task_chooser import TaskChooser


@dataclass(frozen=True)
class FormState:
    values: Mapping[str, Any] = field(default_factory=dict)
    inputs: Mapping[str, tuple[str, bool]] = field(default_factory=dict)
    area: str = ""
    files: frozenset[str] = frozenset()
    """The names of the inputs that are files."""


class ToolForms(QObject):
    chosen = Signal()
    """Another tool's form is on show."""
    panel_wanted = Signal()

    def __init__(self, session: Session, panel: AnalysisPanel, chooser: TaskChooser, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel, self._chooser = session, panel, chooser
        self._areas: dict[str, LearningAreaChoice] = {}
        self._inputs: dict[str, dict[str, InputChoice]] = {}
        self._tool: Tool[Any] | None = None
        fill(chooser.task, {task.name: task.value for task in Task})
        chooser.search.clicked.connect(self.search)
        chooser.task.currentIndexChanged.connect(self._follow_task)
        chooser.method.currentIndexChanged.connect(self._follow_method)
        commands.add(
            "Analysis",
            *(Command(f"task_{task.name.lower()}", task.value, partial(self._offer_task, task)) for task in Task),
            Command("methods", "Search all &methods…", self.search, "Ctrl+F"),
        )

    @property
    def tool(self) -> Tool[Any]:
        """The chosen tool. None is loaded, and no form is made, until one is wanted."""
        if self._tool is None:
            self.choose(default_tool().name)
        assert self._tool is not None
        return self._tool

    @property
    def wants_library(self) -> bool:
        return any(isinstance(each, LibraryInput) for each in self.tool.inputs)

    def settings(self, scene: Scene) -> tuple[Parameters, Callable[[], Inputs]]:
        """Those of the form, and what reads its inputs, for a worker to call."""
        tool = self.tool
        parameters = resolve(tool.parameters, self._panel.forms[tool.name].values())
        loaders = {name: load for name, each in self._inputs[tool.name].items() if (load := each.loader(scene))}
        area = self._areas[tool.name].area if tool.learns else LearningArea()
        return parameters, lambda: Inputs(scene, {name: load() for name, load in loaders.items()}, area)

    def choose(self, name: str) -> None:
        """Show that tool's form, under its task."""
        if self._tool is None or name != self._tool.name:
            self._tool = all_tools()[name]
            self._show_form()

    def _follow_task(self) -> None:
        self.choose(methods_of(Task[self._chooser.task.currentData()])[0].name)

    def _follow_method(self) -> None:
        self.choose(self._chooser.method.currentData())

    def _offer_task(self, task: Task) -> None:
        self.offer(methods_of(task)[0].name)

    def offer(self, tool: str) -> None:
        """Put up a tool's form in the Find step, ready to be run."""
        self.choose(tool)
        self.panel_wanted.emit()
        self._panel.run.setFocus()

    def search(self) -> None:
        methods = [
            Method(tool.name, tool.method or tool.title, task.value, tool.summary, _other_words(tool))
            for task in Task
            for tool in methods_of(task)
        ]
        dialog = MethodsDialog(self._panel.window(), methods)
        dialog.accepted.connect(lambda: self.offer(dialog.chosen or self.tool.name))
        dialogs.show(dialog)

    def states(self) -> dict[str, FormState]:
        return {
            name: FormState(
                form.all_values(),
                {key: choice.state for key, choice in self._inputs[name].items()},
                self._areas[name].state if name in self._areas else "",
                frozenset(key for key, choice in self._inputs[name].items() if choice.file),
            )
            for name, form in self._panel.forms.items()
        }

    def restore(self, tool: str, states: Mapping[str, FormState]) -> None:
        """A form that has no state gets its defaults."""
        self.choose(tool)
        for name in self._panel.forms:
            self._fill(name, states.get(name, FormState()))

    def turn_to_result(self, name: str, result: Result, values: Mapping[str, Any], state: FormState | None) -> None:
        self.choose(name)
        if state is None:
            for choice in self._inputs[name].values():
                choice.restore_from(result)
        self._fill(name, replace(state or replace(self.states()[name], area=result.origin.learned_from), values=values))

    def set_values(self, tool: str, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            with suppress(TypeError, OverflowError):  # a project may hold anything
                self._panel.forms[tool].set_values({name: value})

    def choose_input(self, name: str, key: str) -> None:
        self._inputs[self.tool.name][name].restore((key, True))

    def _fill(self, tool: str, state: FormState) -> None:
        for name, choice in self._inputs[tool].items():
            choice.restore(state.inputs.get(name))
        self._panel.forms[tool].reset()
        self.set_values(tool, state.values)
        if tool in self._areas:
            self._areas[tool].restore(state.area)

    def go_on(self, done: str, following: str) -> None:
        """The next step may repeat some of the last one's work, so it takes over whatever the two share."""
        self.offer(following)
        self._panel.forms[following].set_values(self._panel.forms[done].values())
        for name in self._inputs[done].keys() & self._inputs[following].keys():
            self._inputs[following][name].take_file_of(self._inputs[done][name])
        self.ask_for_lacking()

    def ask_for_lacking(self) -> None:
        """Open the file dialog of each input that the chosen tool needs and the project cannot give."""
        for choice in self._inputs[self.tool.name].values():
            if choice.is_lacking:
                choice.ask()

    def turn_to(self, tool: str) -> None:
        self.offer(tool)
        self._session.said.emit(f"{self.tool.title} is ready at the left. Look over its settings, and press Run.", None)

    def take_library(self, location: str, then: Callable[[], object] = lambda: None) -> None:
        """Give it to the chosen tool, or else to the first that takes a library. `then` follows if it fits."""
        tools = (self.tool, *all_tools().values())
        tool, wanted = next((tool, each) for tool in tools for each in tool.inputs if isinstance(each, LibraryInput))
        self.offer(tool.name)
        self._inputs[tool.name][wanted.name].take_if_it_fits(location, then)

    def _show_form(self) -> None:
        tool = self.tool
        if tool.name not in self._panel.forms:
            settings = form_settings(tool.parameters)
            form = self._panel.add_form(tool.name, settings)
            self._inputs[tool.name] = inputs = input_choices(self._session, tool.inputs, form)
            for setting in settings:
                if setting.picks:
                    PickedNamesChoice(setting, form, inputs[setting.picks.among])
            for choice in inputs.values():
                if isinstance(choice.wanted, LibraryInput):
                    LibraryClasses(self._session, form, choice, inputs.get(choice.wanted.instead_of))
                if isinstance(choice.wanted, DateInput | DatesInput):
                    DateEditing(self._session, form, choice)
            if tool.learns:
                self._areas[tool.name] = LearningAreaChoice(self._session, form)
        methods = {each.name: each.method or each.title for each in (*methods_of(tool.task), tool)}
        self._chooser.show_method(tool.task.name, methods, tool.name)
        self._chooser.describe(tool.summary, f"{tool.title}. {tool.citation}")
        self._panel.show_form(tool.name)
        self.chosen.emit()


def _other_words(tool: Tool[Any]) -> str:
    """Gather what else an analyst may search for, such as an author or the name of an index."""
    choices = (text for each in form_settings(tool.parameters) if not each.advanced for text in each.choices.values())
    return " ".join((tool.title, tool.citation, tool.described({}), *choices))
