"""The one error that is the user's to mend."""


class InputError(ValueError):
    """Bad input. The message names the cause in plain words, and is shown to the user as it is."""


def explained(error: BaseException) -> str:
    """For the user."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Close other programs, or crop the scene."
    return f"Endmix met an unexpected error: {error!r}"
