"""The errors that are the user's to mend."""

from collections.abc import Mapping


class InputError(ValueError):
    """Bad input. The message names the cause in the window's own words, and is shown to the user as it is.

    Flags and the keys of settings belong in `hint`, a sentence that only the command line adds to the message.
    """

    def __init__(self, message: str, *, hint: str = "") -> None:
        super().__init__(message)
        self.hint = hint


class UnsettledError(InputError):
    """The data allow several answers, and only the analyst can say which is right.

    `options` gives, for each answer in plain words, the value of the tool's `setting` that means it. The window asks
    `question` and runs again. The hint says how to give each answer on the command line.
    """

    def __init__(self, question: str, setting: str, options: Mapping[str, object]) -> None:
        self.question, self.setting, self.options = question, setting, dict(options)
        answers = (f"{label} ({self.argument_for(value)})" for label, value in options.items())
        super().__init__(question, hint=f"Choose one: {'; '.join(answers)}.")

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.question, self.setting, self.options), vars(self)

    def argument_for(self, value: object) -> str:
        """Return what to type on the command line for one answer."""
        return f"--set {self.setting}={str(value).lower() if isinstance(value, bool) else value}"


def explained(error: BaseException) -> str:
    """Say what went wrong, in words that suit the window."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Close other programs, or crop the scene."
    return f"Endmix met an unexpected error: {error!r}"


def hint_of(error: BaseException) -> str:
    """Return what the command line adds to an error's explanation, if anything."""
    return error.hint if isinstance(error, InputError) else ""
