"""From the marks that a spectrum shows to a name, a confidence and a reason."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from algorithms.spectra.naming.reading import Reading, Sighting
from algorithms.spectra.naming.rules import Confidence, Mark, Rule, Span

CONFIDENCES: tuple[Confidence, ...] = ("high", "medium", "low")
APART_NM = 500.0
"""Lows as far apart as this are of two things that are both there, rather than two readings of one."""


@dataclass(frozen=True)
class Suggestion:
    name: str
    confidence: Confidence
    reason: str
    marks: tuple[Span, ...]
    """The wavelengths that the reason speaks of."""
    group: str
    colour: str
    match_over: Span | None
    """For a mineral, the range in which to match it with a library."""
    is_weak: bool = False


def suggestion_for(reading: Reading, rules: Sequence[Rule], minerals: Sequence[Suggestion] = ()) -> Suggestion | None:
    """Take the first that fits, unless its marks are weak and a later one's are not.

    The `minerals` that the spectrum shows come after the rules, except for those rules that yield to them.
    """
    by_rule = [(rule, found) for rule in rules if (found := _by_rule(reading, rule))]
    fitting = [found for rule, found in by_rule if not rule.yields_to_minerals]
    fitting += [*minerals, *(found for rule, found in by_rule if rule.yields_to_minerals)]
    if not fitting:
        return None
    best = min(fitting, key=lambda each: each.is_weak)
    others = (each for each in fitting if each.match_over and each.confidence != "low")
    if also := next((each for each in others if not best.match_over or _lies_apart(each, best)), None):
        return replace(best, reason=f"{best.reason} There may also be {also.name.lower()}.")
    return best


def agreed(suggestions: Sequence[Suggestion | None]) -> Suggestion | None:
    """Return the most guarded suggestion from several readings of one spectrum, if all name it or its group."""
    found = [each for each in suggestions if each]
    if not found or len(found) < len(suggestions) or len({each.group or each.name for each in found}) > 1:
        return None
    return max(found, key=lambda each: (CONFIDENCES.index(each.confidence), each.name == each.group))


def _lies_apart(one: Suggestion, other: Suggestion) -> bool:
    return bool(one.marks and other.marks) and abs(one.marks[0][0] - other.marks[0][0]) > APART_NM


def _by_rule(reading: Reading, rule: Rule) -> Suggestion | None:
    seen: list[tuple[Mark, Sighting]] = []
    depth = None
    for mark in rule.needs:
        if not (found := reading.look_for(mark, depth)).is_seen:
            return None
        depth = found.value if depth is None and mark.low and not mark.absent else depth
        seen.append((mark, found))
    if any(reading.look_for(mark, depth).is_seen for mark in rule.unless):
        return None
    checks = [(mark, reading.look_for(mark, depth)) for mark in rule.confirms]
    passed, failed = (sum(found.is_seen is verdict for _, found in checks) for verdict in (True, False))
    is_weak = depth is not None and depth < rule.weak_below
    step = 0 if passed == len(checks) and not is_weak else 1 if passed > failed or not (failed or is_weak) else 2
    told = [(mark, found) for mark, found in (*seen, *checks) if found.is_seen and mark.says]
    reason = _sentence([mark.says.replace("{nm}", f"{found.where[0]:.0f}") for mark, found in told])
    return Suggestion(
        rule.group if rule.group and step else rule.name,
        CONFIDENCES[max(step, CONFIDENCES.index(rule.at_best))],
        f"{reason} {rule.remark}".strip(),
        tuple(_place(mark, found) for mark, found in told if not mark.absent),
        rule.group,
        rule.colour,
        rule.match_over,
        is_weak,
    )


def _place(mark: Mark, found: Sighting) -> Span:
    """A ratio that speaks of a low at one wavelength is marked there."""
    named = re.search(r"\b(?:at|near) (\d{3,4})\b", mark.says)
    return (float(named[1]), float(named[1])) if named and mark.ratio else found.where


def _sentence(parts: Sequence[str]) -> str:
    if not parts:
        return "It meets the rule for that name."
    text = parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
    return f"{text[0].upper()}{text[1:]}."
