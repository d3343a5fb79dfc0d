"""What each material probably is, as a result's figures hold it."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from app.model.endmembers import Endmember, EndmemberSet
from app.model.ids_and_names import unused_name

SUGGESTIONS = "suggestions"
"""The key of a result's figures that has one for each material."""
Suggested = Mapping[str, Any]
"""`suggestion` and `confidence`, which may be None, and `reason`; with a suggestion, also `marks` and `colour`.

`is_bare` and `has_mineral` say whether a map of minerals would suit it."""
NOT_ASKED: Suggested = {"suggestion": None, "confidence": None, "reason": "It was mapped before names were suggested."}
_PLACEHOLDER = re.compile(r"(Material \d+(\.\d+|[a-z])?|Spectrum \d+|Other|Row \d+, col \d+)( \(\d+\))?")


def is_unnamed(member: Endmember) -> bool:
    return is_placeholder(member.name)


def is_placeholder(name: str) -> bool:
    return _PLACEHOLDER.fullmatch(name) is not None


def listed(names: Iterable[str], suggestions: Iterable[Suggested]) -> list[dict[str, Any]]:
    """As programs get them."""
    return [
        {"name": name, **{key: each[key] for key in ("suggestion", "confidence", "reason")}}
        for name, each in zip(names, suggestions, strict=True)
    ]


def guessed_names(members: EndmemberSet, by_id: Mapping[int, Suggested]) -> dict[int, str]:
    """By id, for those that have no name yet. No two are the same."""
    guesses, taken = {}, set(members.names)
    for member in filter(is_unnamed, members):
        if name := by_id.get(member.id, NOT_ASKED)["suggestion"]:
            guesses[member.id] = unused_name(name, taken)
            taken.add(guesses[member.id])
    return guesses


def namesakes(members: EndmemberSet, by_id: Mapping[int, Suggested], accepted: Collection[int]) -> dict[str, list[int]]:
    """By name, the ids of the materials that would share it once those suggestions are accepted.

    Those of different regions cannot be joined, so a set that has regions has none.
    """
    groups: dict[str, list[int]] = {}
    for each in () if members.regions else members:
        groups.setdefault(by_id[each.id]["suggestion"] if each.id in accepted else each.name, []).append(each.id)
    return {name: ids for name, ids in groups.items() if len(ids) > 1}


def in_words(suggested: Suggested, *, brief: bool = False) -> str:
    """If `brief`, with only the first sentence of its reason."""
    if suggested["suggestion"] is None:
        return f"No suggestion. {suggested['reason']}"
    reason = suggested["reason"].partition(". ")[0].rstrip(".") + "." if brief else suggested["reason"]
    return f"{suggested['suggestion']}, with {suggested['confidence']} confidence. {reason}"


def marks_of(suggested: Suggested) -> Sequence[Sequence[float]]:
    """Each is a first and a last wavelength in nm, which are the same for a single place."""
    return list(suggested.get("marks", ()))
