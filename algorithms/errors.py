"""The errors that are the user's to mend."""

from collections.abc import Mapping


class InputError(ValueError):
    """Bad input. The message names the cause in plain words, and is shown to the user as it is."""


class UnsettledError(InputError):
    """The data allow several answers, and only the analyst can say which is right.

    `options` gives, for each answer in plain words, the value of the tool's `setting` that means it. The window asks
    `question` and runs again. The message, for the command line and batches, also says how to give each answer.
    """

    def __init__(self, question: str, setting: str, options: Mapping[str, object]) -> None:
        # Pickling calls the class with these again.
        super().__init__(question, setting, dict(options))
        self.question, self.setting, self.options = question, setting, dict(options)

    def __str__(self) -> str:
        answers = (f"{label} ({self.argument_for(value)})" for label, value in self.options.items())
        return f"{self.question} Choose one: {'; '.join(answers)}."

    def argument_for(self, value: object) -> str:
        """Return what to type on the command line for one answer."""
        return f"--set {self.setting}={str(value).lower() if isinstance(value, bool) else value}"


def explained(error: BaseException) -> str:
    """For the user."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Close other programs, or crop the scene."
    return f"Endmix met an unexpected error: {error!r}"
