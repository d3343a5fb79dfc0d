"""Carries names and colours from one result's endmembers to another's."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from algorithms.scoring import spectral_angles
from app.engine.runs.endmember_edits import relabelled
from app.engine.runs.meanings import NAMES, with_names
from app.model.colours import unused_colour
from app.model.distinct_colours import distinct_colours
from app.model.endmembers import Endmember, EndmemberSet
from app.model.ids_and_names import unused_name
from app.model.notice import note
from app.model.recipe import Step
from app.model.result import Result
from app.model.suggestions import NOT_ASKED, is_unnamed

NEW_ROIS = "This run also took as classes the ROIs that were shown since the last:"
SAME_MATERIAL = 0.1
"""The largest spectral angle, in radians, at which a new endmember takes an old one's name."""


def named_after(old: EndmemberSet, result: Result, given: Collection[str] = ()) -> Result:
    """Name a result's materials after the like ones of `old`, so that a name means one material in every scene.

    One that is like none is called Other, unless its name is among those that the run was `given`.
    """
    new = result.endmembers
    assert new is not None
    partners = _partners(old, new)
    names, colours = set(old.names), list(old.colours)
    takes_suggestions = result.origin.parameters.get(NAMES) == "suggested"
    for member in new:
        like = partners.get(member.id)
        name, colour = (like.name, like.colour) if like else (unused_name("Other", names), unused_colour(colours))
        if takes_suggestions and not is_unnamed(member) and (like is None or is_unnamed(like)):
            name = unused_name(member.name, set(old.names))
        if like is None and member.name in given:
            name = unused_name(member.name, {each.name for each in partners.values()})
        names.add(name)
        colours.append(colour)
        result = relabelled(result, member.id, name=name, colour=colour, locked=like.locked if like else member.locked)
    return result


def with_own_labels(step: Step, result: Result) -> Result:
    """Give classes that were just read the names and colours that they have in a step whose `names_read` is current."""
    assert step.endmembers is not None and step.names_read is not None and result.endmembers is not None
    kept, classes = dict(zip(step.names_read.names, step.endmembers.members, strict=True)), result.endmembers
    names = {each.name for each in classes if each.name not in kept or kept[each.name].name == each.name}
    colours = [kept[each.name].colour for each in classes if each.name in kept]
    for each in classes:
        like = kept.get(each.name)
        name = unused_name(like.name, names) if like and like.name != each.name else each.name
        colour = like.colour if like else unused_colour(colours) if each.colour in colours else each.colour
        names.add(name)
        colours.append(colour)
        if (name, colour) != (each.name, each.colour):
            result = relabelled(result, each.id, name=name, colour=colour)
    return result


def names_of_partners(old: EndmemberSet, new: EndmemberSet) -> dict[int, str]:
    """Give the name of the new material that is like each old one, by the old one's place."""
    partners = _partners(old, new)
    return {old.ids.index(partners[each.id].id): each.name for each in new if each.id in partners}


def after_rerun(earlier: Sequence[Result], result: Result) -> Result:
    """With the names and colours that materials had in earlier results of its scene. The latest prevails."""
    for age, each in enumerate(reversed(earlier)):
        result = _taken_over(each, result, only_named=age > 0)
    return result


def _taken_over(earlier: Result, result: Result, *, only_named: bool) -> Result:
    old, new = earlier.endmembers, result.endmembers
    if not (old and new and any(map(is_unnamed, new))) or old.regions or new.regions:
        return result
    by_id = {member.id: member for member in new}

    def agree(one: Endmember, other: Endmember) -> bool:
        guesses = earlier.suggestions.get(one.id, NOT_ASKED), result.suggestions.get(other.id, NOT_ASKED)
        differ = len({each["suggestion"] for each in guesses} - {None}) > 1
        return not (differ and any(each["confidence"] == "high" for each in guesses))

    kept = {at: like for at, like in _partners(old, new).items() if is_unnamed(by_id[at]) and agree(like, by_id[at])}
    named = {at: like.name for at, like in kept.items() if not is_unnamed(like) and like.name not in new.names}
    colours = {at: like.colour for at, like in kept.items() if at in named or not only_named}
    clashing = [each for each in new if each.id not in colours and each.colour in colours.values()]
    taken = [*colours.values(), *(each.colour for each in new if each.id not in colours and each not in clashing)]
    colours |= zip(
        (each.id for each in clashing), distinct_colours([each.colour for each in clashing], taken), strict=True
    )
    for member_id, colour in colours.items():
        result = relabelled(result, member_id, colour=colour)
    carried = note(f"Named after the like materials of {earlier.title}: {', '.join(named.values())}.")
    return replace(with_names(result, named), notices=(*result.notices, *[carried] * bool(named)))


def _partners(old: EndmemberSet, new: EndmemberSet) -> dict[int, Endmember]:
    """By the ids of the new. There are none if they cannot be compared."""
    from scipy.optimize import linear_sum_assignment

    bands = np.intersect1d(old.used_bands, new.used_bands)
    if len(bands) < 2:
        return {}
    angles = np.nan_to_num(spectral_angles(new.spectra[:, bands], old.spectra[:, bands]))
    # Distance settles it between spectra of one shape.
    gaps = np.linalg.norm(new.spectra[:, None, bands] - old.spectra[:, bands], axis=2)
    costs = np.minimum(angles, 2 * SAME_MATERIAL) + 1e-3 * gaps / (gaps.max() or 1)
    pairs = zip(*linear_sum_assignment(costs), strict=True)
    return {new.ids[row]: old.members[col] for row, col in pairs if angles[row, col] <= SAME_MATERIAL}


def with_new_rois_noted(before: Result | None, result: Result, rois: Sequence[str]) -> Result:
    """An ROI drawn between two runs may be a further class, or only a plot to measure."""
    if before is None or before.origin.tool != result.origin.tool:
        return result
    then, now = (
        {name for source in each.origin.inputs.values() for name in source.location.split(", ")} & set(rois)
        for each in (before, result)
    )
    added = ", ".join(name for name in rois if name in now - then)
    text = f"{NEW_ROIS} {added}. Hide any ROI that is only a plot, and run again."
    return replace(result, notices=(*result.notices, note(text))) if then and then < now else result
