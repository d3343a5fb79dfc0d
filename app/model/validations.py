"""Which results are checks of which."""

from collections.abc import Sequence

from app.model.result import Result

CHECKED = "checked"
"""The key of a check's figures that has the names and shares which it checked. A new name leaves the two
together, and any other edit parts them."""


def with_its_checks(result: Result, others: Sequence[Result]) -> tuple[Result, tuple[Result, ...]]:
    """What a report on `result` is about, and the checks of that. `others` are the results of its scene."""
    subject = next((each for each in reversed(others) if _checks(result, each)), result)
    return subject, tuple(each for each in others if _checks(each, subject))


def renamed_since(check: Result, subject: Result) -> dict[str, str]:
    """Today's names, by those that the check knew."""
    if not (subject.endmembers and _checks(check, subject)):
        return {}
    pairs = zip(check.figures[CHECKED]["names"], subject.endmembers.names, strict=True)
    return {then: now for then, now in pairs if then != now}


def _checks(check: Result, subject: Result) -> bool:
    return CHECKED in check.figures and check.figures[CHECKED]["shares"] == subject.figures.get("shares")
