"""Which results are checks of which."""

from collections.abc import Sequence

from app.model.result import Result

CHECKED = "checked"
"""The key of a check's figures that has the names and shares which it checked. An edit so parts the two."""


def with_its_checks(result: Result, others: Sequence[Result]) -> tuple[Result, tuple[Result, ...]]:
    """What a report on `result` is about, and the checks of that. `others` are the results of its scene."""
    subject = next((each for each in reversed(others) if _checks(result, each)), result)
    return subject, tuple(each for each in others if _checks(each, subject))


def _checks(check: Result, subject: Result) -> bool:
    names = list(subject.endmembers.names) if subject.endmembers else None
    return check.figures.get(CHECKED) == {"names": names, "shares": subject.figures.get("shares")}
