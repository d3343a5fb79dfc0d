"""Gives a new result's materials the colours, and on request the names, of what they seem to be."""

from collections.abc import Mapping, Sequence

from app.engine.runs.endmember_edits import relabelled
from app.engine.suggesting import Suggester, colour_of_name
from app.formats.naming_rules import rules_or_shipped
from app.model.colours import PALETTE
from app.model.distinct_colours import APART, distance, distinct_colours, suggests_water_or_plants
from app.model.endmembers import Endmember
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
    # Beside real water or plants, a mineral's own blue or green would read as more of them.
    of_rules = {rule.colour for rule in suggester.rules}
    if any(each in of_rules and suggests_water_or_plants(each) for each in filter(None, wanted[: len(free)])):
        wanted = [None if each and each not in of_rules and suggests_water_or_plants(each) else each for each in wanted]
    taken = [each.colour for each in members if each.colour not in PALETTE]
    colours = distinct_colours(wanted[: len(free)], taken)
    colours += distinct_colours(wanted[len(free) :], taken + colours)
    for member, colour in zip((*free, *later), colours, strict=True):
        result = relabelled(result, member.id, colour=colour)
    return result


def colour_for_name(name: str, member: Endmember, taken: Sequence[str]) -> str:
    """Give the colour that a material takes with a new name: green for grass, say, or else the one that it has."""
    rules = rules_or_shipped()[0]
    wanted = colour_of_name(name, rules)
    if not wanted or wanted == colour_of_name(member.name, rules) or distance(wanted, member.colour) < APART:
        return member.colour
    return distinct_colours([wanted], taken)[0]


def with_names(result: Result, names: Mapping[int, str]) -> Result:
    for member_id, name in names.items():
        result = relabelled(result, member_id, name=name)
    return result


def named_as_suggested(result: Result) -> Result:
    return with_names(result, guessed_names(result.endmembers, result.suggestions)) if result.endmembers else result
