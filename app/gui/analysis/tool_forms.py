"""Makes each tool's form from its declared settings and inputs, and reads the chosen one back."""

from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject

from app.engine.catalog import all_tools
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.learning_area import LearningArea
from app.engine.inputs.libraries import LibraryInput
from app.engine.settings import Parameters, resolve, settings_of
from app.gui.analysis.input_choice import InputChoice, input_choices
from app.gui.analysis.learning_area_choice import LearningAreaChoice
from app.gui.analysis.library_classes import LibraryClasses
from app.gui.analysis.picked_names_choice import PickedNamesChoice
from app.gui.base.session import Session
from app.model.scene import Scene
from widgets.parts.controls import select
from widgets.views.analysis.analysis_panel import AnalysisPanel


class ToolForms(QObject):
    def __init__(self, session: Session, panel: AnalysisPanel) -> None:
        super().__init__(session)
        self._session, self._panel = session, panel
        self._areas: dict[str, LearningAreaChoice] = {}
        self._inputs: dict[str, dict[str, InputChoice]] = {}

        by_purpose = groupby(all_tools().values(), key=lambda tool: tool.purpose)
        panel.set_methods({purpose: {tool.name: tool.title for tool in tools} for purpose, tools in by_purpose})
        panel.method.currentIndexChanged.connect(self._show_form)
        self._show_form()

    @property
    def tool(self) -> Tool[Any]:
        return all_tools()[self._panel.method.currentData()]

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

    def go_on(self, done: str, following: str) -> None:
        """The next step may repeat some of the last one's work, so it takes over whatever the two share."""
        select(self._panel.method, following)
        self._panel.forms[following].set_values(self._panel.forms[done].values())
        for name in self._inputs[done].keys() & self._inputs[following].keys():
            self._inputs[following][name].take_file_of(self._inputs[done][name])
        for choice in self._inputs[following].values():
            if choice.is_lacking:
                choice.ask()

    def turn_to(self, tool: str) -> None:
        select(self._panel.method, tool)
        self._session.said.emit(f"Set up {self.tool.title} in the Analysis panel, and press Run.", None)

    def take_library(self, location: str) -> None:
        """Turns to the first tool that maps a library's classes."""
        tool, wanted = next(
            (tool, each) for tool in all_tools().values() for each in tool.inputs if isinstance(each, LibraryInput)
        )
        select(self._panel.method, tool.name)
        self._inputs[tool.name][wanted.name].take(location, Path(location).name)

    def _show_form(self) -> None:
        tool = self.tool
        if tool.name not in self._panel.forms:
            settings = [each for each in settings_of(tool.parameters) if each.in_window]
            form = self._panel.add_form(tool.name, settings)
            self._inputs[tool.name] = inputs = input_choices(self._session, tool.inputs, form)
            for setting in settings:
                if setting.picks:
                    PickedNamesChoice(setting, form, inputs[setting.picks.among])
            for choice in inputs.values():
                if isinstance(choice.wanted, LibraryInput):
                    LibraryClasses(self._session, form, choice, inputs.get(choice.wanted.instead_of))
            if tool.learns:
                self._areas[tool.name] = LearningAreaChoice(self._session, form)
        self._panel.show_form(tool.name, tool.summary, tool.citation)
