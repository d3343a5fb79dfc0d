"""Which results are checks of which."""

from collections.abc import Sequence
from typing import Any

from app.model.result import CHANGED, CLASSES, Planes, Result, Table

CHECKED = "checked"
"""The key of a check's figures that identifies what it checked. A new name leaves the two together, and any other
edit parts them."""
DESIGN = "design"
"""The key of a figure that only a sample has, with or without answers. A comparison with plots has none."""
WHOLE_PIXELS = "whole_pixels"
"""The key of a figure: whether nearly every answer gave a pixel of fractions wholly to one class."""
AREAS_TABLE = "areas"
OTHER_GROUND = "Other ground"


def identity_of(result: Result) -> dict[str, Any]:
    """Identify a map by its shares, which every route gives alike. Only a threshold changes a map of classes."""
    if result.endmembers:
        return {"names": list(result.endmembers.names), "shares": result.figures["shares"]}
    return {"result": result.id} | ({"threshold": result.figures["threshold"]} if result.part(CHANGED) else {})


def class_map_of(result: Result) -> Planes | None:
    """Give the map of a result that has classes and no fractions."""
    return None if result.endmembers else result.part(CLASSES) or result.part(CHANGED)


def with_its_checks(result: Result, others: Sequence[Result]) -> tuple[Result, tuple[Result, ...]]:
    """What a report on `result` is about, and the checks of that. `others` are the results of its scene."""
    subject = next((each for each in reversed(others) if _checks(result, each)), result)
    return subject, checks_of(subject, others)


def checks_of(subject: Result, others: Sequence[Result]) -> tuple[Result, ...]:
    return tuple(each for each in others if _checks(each, subject))


def samples_of(subject: Result, others: Sequence[Result]) -> list[Result]:
    """Give those of its checks that are samples, and not comparisons with plots."""
    return [each for each in checks_of(subject, others) if DESIGN in each.figures]


def places_of(check: Result) -> Table | None:
    """Give the places of a sample, with their answers."""
    return next((each for each in check.tables if each.places and DESIGN in check.figures), None)


def best_estimate(checks: Sequence[Result]) -> Result | None:
    """Pick the check whose shares rest on most places. The latest wins a tie."""
    estimates = (each for each in reversed(checks) if DESIGN in each.figures and "shares" in each.figures)
    return max(estimates, key=lambda each: each.figures["answered"], default=None)


def renamed_since(check: Result, subject: Result) -> dict[str, str]:
    """Today's names, by those that the check knew."""
    if not (subject.endmembers and _checks(check, subject)):
        return {}
    pairs = zip(check.figures[CHECKED]["names"], subject.endmembers.names, strict=True)
    return {then: now for then, now in pairs if then != now}


def _checks(check: Result, subject: Result) -> bool:
    if CHECKED not in check.figures:
        return False
    if subject.endmembers:
        return bool(check.figures[CHECKED].get("shares") == subject.figures.get("shares", ()))
    return bool(check.figures[CHECKED] == identity_of(subject))


def checked_at(check: Result) -> str:
    """Begin the sentence that stands under checked figures."""
    return f"Checked at {check.figures['answered']:,} random places"
