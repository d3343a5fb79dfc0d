"""Parameters declared once, from which the form, the command line and validation all derive."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from algorithms.errors import InputError

AUTO = "auto"


class Parameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Picks:
    """Marks a text that names some of an input's spectra, so that the window can offer them to click."""

    among: str
    in_groups: bool = False


def setting(
    default: Any,
    label: str,
    explanation: str,
    *,
    limits: tuple[float, float] | None = None,
    choices: Mapping[str, str] | None = None,
    meanings: Mapping[str, str] | None = None,
    hint: str = "",
    advanced: bool = False,
    placeholder: str = "",
    needs: tuple[str, Any] | None = None,
    picks: Picks | None = None,
    in_window: bool = True,
) -> Any:
    """A field of a `Parameters` class. `choices` labels each literal; `needs` is a (name, value) that it implies.

    `meanings` explains some of the choices, each under its label. `hint` is shown only to the command line's users.
    """
    extra: dict[str, Any] = {
        "limits": limits,
        "choices": dict(choices or {}),
        "meanings": dict(meanings or {}),
        "hint": hint,
        "advanced": advanced,
        "placeholder": placeholder,
        "needs": needs,
        "picks": picks,
        "in_window": in_window,
    }
    return Field(default, title=label, description=explanation, json_schema_extra=extra)


@dataclass(frozen=True)
class Setting:
    """One parameter, in plain values."""

    name: str
    label: str
    explanation: str
    kind: Literal["whole", "number", "flag", "choice", "text"]
    default: Any
    limits: tuple[float, float] | None
    choices: Mapping[str, str]
    allows_auto: bool
    advanced: bool
    placeholder: str
    needs: tuple[str, Any] | None
    picks: Picks | None
    in_window: bool
    hint: str

    @property
    def accepted(self) -> str:
        """What it may be, as the end of a sentence."""
        low, high = self.limits or (0, 0)
        described = {
            "whole": f"a whole number from {low:.0f} to {high:.0f}",
            "number": f"a number from {low:g} to {high:g}",
            "flag": "true or false",
            "choice": f"one of {', '.join(self.choices)}",
            "text": "text",
        }[self.kind]
        return f"{AUTO} or {described}" if self.allows_auto else described


def settings_of(parameters: type[Parameters]) -> list[Setting]:
    return [_describe(name, field) for name, field in parameters.model_fields.items()]


def form_settings(parameters: type[Parameters]) -> list[Setting]:
    """Return the settings that the window offers. The others keep their defaults, which may rule out more."""
    settings = settings_of(parameters)
    fixed = {each.name: each.default for each in settings if not each.in_window}
    return [
        replace(each, needs=None) if each.needs and each.needs[0] in fixed else each
        for each in settings
        if each.in_window and (not each.needs or fixed.get(each.needs[0], each.needs[1]) == each.needs[1])
    ]


def resolve(parameters: type[P], given: Mapping[str, Any], other_names: tuple[str, ...] = ()) -> P:
    """Checked parameters, from values or their text. `other_names` are also mentioned if a name is unknown."""
    settings = {setting.name: setting for setting in settings_of(parameters)}
    for name in given.keys() - settings.keys():
        known = [*other_names, *settings]
        guess = "".join(f" Did you mean '{close}'?" for close in difflib.get_close_matches(name, known, 1))
        raise InputError(f"There is no parameter '{name}'.{guess} The parameters are {', '.join(known)}.")

    def refusal(name: str) -> InputError:
        return InputError(f"'{name}' must be {settings[name].accepted}, not '{given[name]}'.")

    tidy = {
        name: value.strip().lower() if isinstance(value, str) and settings[name].kind != "text" else value
        for name, value in given.items()
    }
    for name in given:
        needs = settings[name].needs
        while needs:
            tidy.setdefault(*needs)
            needs = settings[needs[0]].needs
    try:
        resolved = parameters.model_validate(tidy)
    except ValidationError as error:
        raise refusal(str(error.errors()[0]["loc"][0])) from None
    for name in given:
        value, limits = getattr(resolved, name), settings[name].limits
        if limits and value != AUTO and not limits[0] <= value <= limits[1]:
            raise refusal(name)
        needs = settings[name].needs
        if needs and getattr(resolved, needs[0]) != needs[1] and value != settings[name].default:
            raise InputError(f"'{name}' has an effect only with {needs[0]}={needs[1]}.")
    return resolved


def _describe(name: str, field: FieldInfo) -> Setting:
    extra: Any = field.json_schema_extra
    is_choice = get_origin(field.annotation) is Literal
    types = get_args(field.annotation) or (field.annotation,)
    kinds: dict[Any, Any] = {int: "whole", float: "number", bool: "flag", str: "text"}
    choices = {value: extra["choices"].get(value, value) for value in types} if is_choice else {}
    meanings = (f"“{choices[value]}”: {meaning}" for value, meaning in extra["meanings"].items() if value in choices)
    return Setting(
        name,
        field.title or name,
        "\n".join([field.description or "", *meanings]),
        "choice" if is_choice else kinds[types[0]],
        field.default,
        extra["limits"],
        choices,
        allows_auto=Literal["auto"] in types,
        advanced=extra["advanced"],
        placeholder=extra["placeholder"],
        needs=extra["needs"],
        picks=extra["picks"],
        in_window=extra["in_window"],
        hint=extra["hint"],
    )
