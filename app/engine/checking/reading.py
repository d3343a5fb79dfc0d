"""Makes a check of some places and answers, or says why they are no sample of this map."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from algorithms.arrays import Integers, Mask
from algorithms.errors import InputError
from app.engine.checking.answers import Answers, answers_in, class_numbers
from app.engine.checking.check import PLACE, STRATUM_HEADINGS, STRATUM_PIXELS, Check, Design
from app.engine.checking.places import BLANKS, Places
from app.engine.checking.stratifying import StratifiedMap
from app.engine.inputs.cover_maps import CoverMap
from app.model.classes import folded
from app.model.notice import doubt, note
from app.model.result import unassigned_name

Drawn = Literal["auto", "random", "chosen"]
NOT_BY_CHANCE = 1e-5
MANY_REPEATS = 0.1


def read_check(places: Places, cover: CoverMap, drawn: Drawn = "auto") -> Check:
    """Places with strata are a stratified sample. Others are a simple one, unless chance could not have given them."""
    positions, stated, sizes = places.positions, places.column(*STRATUM_HEADINGS), places.column(STRATUM_PIXELS)
    found, is_unsure, notices = answers = answers_in(places, cover)
    strata = _strata_named(stated, places, cover)
    stratified = StratifiedMap.of(cover, with_unassigned=len(cover.names) in strata if stated else None)
    is_mapped = (positions >= 0) & (stratified.dominant[positions] >= 0)
    if (stated or sizes) and drawn != "chosen":
        _require_same_map(places, stratified, positions, is_mapped, strata, sizes)
    if not is_mapped.any():
        raise InputError(f"No place in {places.name} lies on a mapped pixel of {cover.grid.name}.")
    if lost := int(np.sum(~is_mapped)):
        notices.append(note(f"Left out for lying off the map or on no-data: {lost:,} of {len(positions):,} places."))
    kept = [at for at in each_once(places, answers) if is_mapped[at]]
    if (pixels := len(np.unique(positions[kept]))) < (1 - MANY_REPEATS) * len(kept):
        text = f"The {len(kept):,} places lie on only {pixels:,} pixels."
        notices.append(doubt(f"{text} If rows were repeated, the ranges are too narrow."))
    design: Design = "stratified" if stated or sizes else "simple"
    check = Check(stratified, design, positions[kept], found[kept], is_unsure[kept], tuple(notices))
    if 2 * len(cover.taught_at.intersection(check.positions.tolist())) > len(check.positions):
        raise InputError(
            f"The places in {places.name} taught this map, so they cannot check it. Draw a new sample, or have "
            "“Check against plots” cross-validate them.",
            hint="That tool is named validate.",
        )
    if drawn == "chosen":
        return replace(check, design="chosen")
    return _unless_lopsided(check, places) if drawn == "auto" and check.design == "simple" else check


def each_once(places: Places, answers: Answers) -> list[int]:
    """Pick one row for each numbered place, as where the copies of two crews were joined."""
    picked: dict[object, int] = {}
    numbers, is_given = places.column(PLACE) or range(len(places.positions)), answers.is_given
    for at, key in enumerate(zip(numbers, places.positions.tolist(), strict=True)):
        if not is_given[first := picked.setdefault(key, at)]:
            picked[key] = at
        elif is_given[at] and not np.array_equal(answers.found[first], answers.found[at], equal_nan=True):
            raise InputError(f"{places.cited(at)} is listed twice, with different answers. Keep one.")
    return list(picked.values())


def _strata_named(stated: Sequence[str], places: Places, cover: CoverMap) -> list[int]:
    numbers = class_numbers(cover, unassigned_name(cover.names))
    keys = list(map(folded, stated))
    for at, (word, key) in enumerate(zip(stated, keys, strict=True)):
        if key in BLANKS and key not in numbers:
            raise InputError(f"{places.cited(at)} has no stratum. All need one, or none.")
        if key not in numbers:
            raise InputError(
                f"{places.name} has the stratum '{word[:40]}', which is no class of this map, so it seems to have "
                f"been drawn on another. The classes are {', '.join(cover.names)}."
            )
    return [numbers[key] for key in keys]


def _require_same_map(
    places: Places, ours: StratifiedMap, positions: Integers, is_mapped: Mask, strata: list[int], sizes: list[str]
) -> None:
    pixels = ours.strata.pixels[ours.stratum_at(positions)].tolist()
    resized = [at for at, size in enumerate(sizes) if size.isdecimal() and int(size) != pixels[at]]
    if lost := np.sum(~is_mapped):
        cause = f"{lost:,} of its {len(positions):,} places lie outside this one, or on no-data"
    elif strata and (moved := np.sum(ours.dominant[positions] != strata)):
        cause = f"{moved:,} of its {len(positions):,} places lie in another stratum of this one"
    elif resized:
        name = ours.names[ours.dominant[positions[resized[0]]]]
        cause = f"its stratum {name} had {int(sizes[resized[0]]):,} pixels, and here has {pixels[resized[0]]:,}"
    else:
        return
    raise InputError(f"{places.name} was drawn on another map: {cause}. Give that map, or draw a new sample.")


def _unless_lopsided(check: Check, places: Places) -> Check:
    """Take places as chosen if a simple random sample would hardly ever put so many, or so few, in some class."""
    from scipy.special import bdtr, bdtrc

    weights, count = check.map.strata.weights, len(check.positions)
    held = np.bincount(check.map.stratum_at(check.positions), minlength=len(weights))
    chances = np.minimum(bdtr(held, count, weights), bdtrc(held - 1, count, weights))
    if 2 * len(weights) * chances.min() > NOT_BY_CHANCE:
        text = f"{places.name} has no column named stratum, so it is taken to be a simple random sample."
        return replace(check, notices=(*check.notices, note(f"{text} Chosen places cannot correct an area.")))
    at = chances.argmin()
    text = (
        f"{places.name} is no simple random sample: {held[at] / count:.0%} of its places are mapped as "
        f"{check.map.names[check.map.classes[at]]}, and {weights[at]:.0%} of the map. Give it a column named stratum "
        "if its places were drawn at random within the map's classes."
    )
    return replace(check, design="chosen", notices=(*check.notices, doubt(text)))
