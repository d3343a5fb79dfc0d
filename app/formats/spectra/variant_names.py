"""The column names of `variants.csv`, such as `Soil (variant 1 of 2: wet)`, and the materials that they spell."""

import re
from dataclasses import replace

from app.model.endmembers import Endmember, EndmemberSet

_VARIANT = re.compile(r"(?P<material>.+?) \(variant (?P<number>\d+) of (?P<count>\d+): (?P<name>.+)\)", re.DOTALL)


def variant_names(endmembers: EndmemberSet) -> tuple[str, ...]:
    """One for each of their `variant_spectra`."""
    names = []
    for member in endmembers:
        names += [
            f"{member.name} (variant {number} of {len(member.variants)}: {variant.name})"
            for number, variant in enumerate(member.variants, 1)
        ] or [member.name]
    return tuple(names)


def gathered_by_name(columns: EndmemberSet) -> EndmemberSet:
    """Undoes `variant_names`. Only a whole run of variants, in order, makes a material, so no other file is misread."""
    members, at = [], 0
    while at < len(columns):
        members.append(_material_from(columns.members, at) or columns.members[at])
        at += len(members[-1].forms)
    return columns.having(members)


def _material_from(columns: tuple[Endmember, ...], start: int) -> Endmember | None:
    first = _VARIANT.fullmatch(columns[start].name)
    if not first or not 2 <= (count := int(first["count"])) <= len(columns) - start:
        return None
    variants = []
    for number, column in enumerate(columns[start : start + count], 1):
        found = _VARIANT.fullmatch(column.name)
        if not found or found.group("material", "number", "count") != (first["material"], str(number), str(count)):
            return None
        variants.append(replace(column, name=found["name"]))
    return replace(variants[0], name=first["material"], variants=tuple(variants))
