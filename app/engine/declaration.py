"""What a tool declares."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic

from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from app.engine.inputs.base import Input, Inputs
from app.engine.settings import P, resolve
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.endmembers import EndmemberSet
from app.model.result import Result
from app.model.scene import Scene


@dataclass(frozen=True)
class Tool(Generic[P]):
    name: str
    title: str
    """It names the tool's results."""
    task: Task
    summary: str
    citation: str
    parameters: type[P]
    run: Callable[[Inputs, P], Work[Result]]
    inputs: tuple[Input[Any], ...] = ()
    learns: bool = True
    """Whether a `LearningArea` means anything to it."""
    rank: int = 100
    """Its place among its task's methods. The lowest is the default."""
    method: str = ""
    """What sets it apart from those, in a few words for the window's list. Its title serves if this is empty."""
    is_offered: bool = True
    """False if another method does all that it does. The window then shows it only for a result that it made."""
    leads_to: str = ""
    """The tool that usually comes next."""
    caution: str = ""
    """It goes with every result, and at the head of its report."""
    own_fit: Callable[[Scene, EndmemberSet, P, FittedModel | None], FittedModel] | None = None
    """How a model is fitted for its materials after an edit, if not by one of the usual kinds of unmixing.
    It is also given the model from before the edit."""
    keeps_colours: bool = False
    """Otherwise materials that are new take the colours of what they seem to be."""
    mapping_settings: Collection[str] = ("unmixing",)
    """Those that still count when only that is done."""
    for_paper: str | Callable[[Mapping[str, Any]], str] = ""
    """What was done, as a sentence for a paper's methods, perhaps by its settings. It cites by author and year."""
    in_brief: Callable[[Result], str] | None = None
    """What a result found, in a sentence for a client."""
    is_second_opinion: bool = False
    """Whether a comparison of methods starts with it ticked."""
    same_as: Mapping[tuple[str, Any], str] = field(default_factory=dict)
    """For a (setting, value) that makes it do another tool's work, that tool's name. The run is shown as that one's."""

    @property
    def fits_a_model(self) -> bool:
        return all(name in self.parameters.model_fields for name in self.mapping_settings)

    def described(self, parameters: Mapping[str, Any]) -> str:
        text = self.for_paper(parameters) if callable(self.for_paper) else self.for_paper
        return text or f"“{self.title}” was run, which {self.summary[0].lower()}{self.summary[1:]}"

    def settle(self, values: Mapping[str, Any], inputs: Collection[str] = ()) -> P:
        """Checked parameters, with whatever the named inputs imply."""
        implied = dict(each.needs for each in self.inputs if each.needs and each.name in inputs)
        return resolve(self.parameters, {**implied, **values}, tuple(each.name for each in self.inputs))

    def settle_known(self, values: Mapping[str, Any], inputs: Collection[str] = ()) -> P:
        """A result's unmixing can be changed afterwards even if its tool has no such setting."""
        known = {name: value for name, value in values.items() if name in self.parameters.model_fields}
        return self.settle(known, inputs)

    def check_inputs(self, given: Collection[str], parameters: P) -> None:
        for wanted in self.inputs:
            applies = not wanted.needs or getattr(parameters, wanted.needs[0]) == wanted.needs[1]
            if wanted.name in given and wanted.needs and not applies:
                raise InputError("'{}' has an effect only with {}={}.".format(wanted.name, *wanted.needs))
            if applies and not wanted.without and wanted.name not in given:
                raise wanted.missing_from(self.title)
