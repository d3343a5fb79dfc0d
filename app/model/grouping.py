"""How materials become the variants of one, and part again. `EndmemberSet` offers these as methods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from algorithms.errors import InputError
from app.model.colours import unused_colour
from app.model.ids_and_names import unused_name
from app.model.material import Endmember, pixels_of


def grouped(members: Sequence[Endmember], shares: Mapping[int, float]) -> list[Endmember]:
    chosen = {place: member for place, member in enumerate(members) if member.id in shares}
    if len({member.region for member in chosen.values()}) > 1:
        raise InputError("Only endmembers of one region can be grouped, since those of different regions never mix.")
    variants = [each for place, member in chosen.items() for each in member.variants or [replace(member, place=place)]]
    heir = max(chosen.values(), key=lambda member: shares[member.id])
    locked = any(member.locked for member in chosen.values())
    material = replace(heir, variants=tuple(variants), locked=locked, pixels=pixels_of(variants))
    return [material if member is heir else member for member in members if member is heir or member.id not in shares]


def ungrouped(members: Sequence[Endmember], at: int) -> list[Endmember]:
    material, parted = members[at], [*members[:at], *members[at + 1 :]]
    places = [at + offset if each.place is None else each.place for offset, each in enumerate(material.forms)]
    for place, each in sorted(zip(places, material.forms, strict=True), key=lambda pair: pair[0]):
        name, taken = unused_name(each.name, {other.name for other in parted}), [other.colour for other in parted]
        spare = unused_colour(taken + [other.colour for other in material.forms])
        colour = spare if each.colour in taken else each.colour
        parted.insert(place, replace(each, name=name, colour=colour, region=material.region, place=None))
    return parted


def with_unique_ids(members: Sequence[Endmember], below: int) -> list[Endmember]:
    ids, seen, unique = {member.id for member in members}, set[int](), []
    used = ids | {each.id for member in members for each in member.variants}
    # From the top, since a search's ids rise from 0 and those at its other counts are not known here.
    spare = (number for number in count(below - 1, -1) if number not in used)
    for member in members:
        variants = []
        for each in member.variants:
            clashes = each.id in seen or (each.id != member.id and each.id in ids)
            variants.append(replace(each, id=next(spare)) if clashes else each)
            seen.add(variants[-1].id)
        unique.append(replace(member, variants=tuple(variants)) if variants else member)
    return unique
