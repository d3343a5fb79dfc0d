"""What the analyst may have to say of a file that can be read in more than one way."""

import re
from dataclasses import dataclass

from algorithms.errors import InputError
from app.model.ids_and_names import first_few

AXIS_WORDS = (r"rows?|lines?|height|[ryh]", r"col(umn)?s?|samples?|width|[cxw]", r"bands?|channels?|wavelengths?|[bz]")
"""What rows, columns and bands may be called."""


@dataclass(frozen=True)
class Choice:
    variable: str | None = None
    """Which of its cubes, of a product's bands or resolutions, or of a folder's files."""
    axes: str | None = None

    def __post_init__(self) -> None:
        # Where only a file can be named, as for a mask, its axes follow a # as a variable does.
        if re.fullmatch(",".join([f"({'|'.join(AXIS_WORDS)})"] * 3), self.variable or "", re.IGNORECASE):
            object.__setattr__(self, "axes", self.axes or self.variable)
            object.__setattr__(self, "variable", None)


class SeveralCubesError(InputError):
    """The file holds cubes that are equally likely to be meant."""

    def __init__(self, file: str, choices: list[str], why: str = "") -> None:
        super().__init__(f"{file} holds several cubes: {', '.join(choices)}.{why}", hint="Choose one with --variable.")
        self.choices = choices


class UnknownAxesError(SeveralCubesError):
    """A bare array could be a cube in several ways. Its `choices` are orders of its axes, the likeliest first."""

    def __init__(self, shape: tuple[int, ...], orders: list[str]) -> None:
        InputError.__init__(
            self,
            f"Nothing says which axis of this {' × '.join(map(str, shape))} array is the bands, and its values do not "
            "settle it.",
            hint=f"Give their order with --axes, or after a # in the file's name: {' or '.join(orders)}.",
        )
        self.choices = orders


class SeveralDatesError(SeveralCubesError):
    """The file holds one cube at several times. Each of its `choices` opens one of them."""

    def __init__(self, file: str, choices: list[str]) -> None:
        InputError.__init__(
            self,
            f"{file} holds {len(choices):,} dates: {first_few(choices)}.",
            hint="Choose one with --variable, or after a #.",
        )
        self.choices = choices
