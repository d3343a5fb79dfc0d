"""What the analyst may have to say of a file that can be read in more than one way."""

from dataclasses import dataclass

from algorithms.errors import InputError


@dataclass(frozen=True)
class Choice:
    variable: str | None = None
    """Which of its cubes, or of a product's bands or resolutions."""
    axes: str | None = None


class SeveralCubesError(InputError):
    """The file holds cubes that are equally likely to be meant."""

    def __init__(self, file: str, choices: list[str], why: str = "") -> None:
        super().__init__(f"{file} holds several cubes: {', '.join(choices)}.{why} Choose one with --variable.")
        self.choices = choices
