"""Gives a new result's materials the colours, and on request the names, of what they seem to be."""

from collections.abc import Mapping

from app.engine.runs.endmember_edits import relabelled
from app.engine.suggesting import Suggester, colour_of_name
from app.model.colours import PALETTE
from app.model.distinct_colours import distinct_colours
from app.model.result import Result
from app.model.scene import Scene
from app.model.suggestions import guessed_names

NAMES = "names"
"""The setting by which a tool's materials take their suggested names."""


def coloured_by_meaning(result: Result, scene: Scene) -> Result:
    """Those of its other counts choose last. A colour from an ROI stays, and so do the shades of a region."""
    members = result.endmembers
    if members is None or members.regions:
        return result
    suggester, others = (
        Suggester.of_scene(scene),
        [each for sets in (result.path.sets.values() if result.path else ()) for each in sets],
    )
    shares = dict(zip(members.ids, result.figures["shares"], strict=True))
    free = sorted((each for each in members if each.colour in PALETTE), key=lambda each: -shares[each.id])
    later = list({each.id: each for each in others if each.id not in shares}.values())
    wanted = [
        colour_of_name(each.name, suggester.rules) or suggester(each.spectrum).get("colour") or None
        for each in (*free, *later)
    ]
    if not any(wanted[: len(free)]):
        return result
    taken = [each.colour for each in members if each.colour not in PALETTE]
    colours = distinct_colours(wanted[: len(free)], taken)
    colours += distinct_colours(wanted[len(free) :], taken + colours)
    for member, colour in zip((*free, *later), colours, strict=True):
        result = relabelled(result, member.id, colour=colour)
    return result


def with_names(result: Result, names: Mapping[int, str]) -> Result:
    for member_id, name in names.items():
        result = relabelled(result, member_id, name=name)
    return result


def named_as_suggested(result: Result) -> Result:
    return with_names(result, guessed_names(result.endmembers, result.suggestions)) if result.endmembers else result
