"""Makes a check of a table of places and answers, or says why that is no sample of this map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.errors import InputError
from app.engine.checking.check import CLASS, PLACE, STRATUM, STRATUM_PIXELS, Check, Design, cover_heading, other_name
from app.engine.checking.stratifying import StratifiedMap, unassigned_name
from app.engine.inputs.base import Given, Input, file_source
from app.engine.inputs.cover_maps import CoverMap
from app.engine.inputs.reference_cover import cover_of_plots
from app.engine.inputs.reference_fields import Pairing, cover_in, doubts_of_longer, matched_by_name
from app.formats.feature_fields import as_text
from app.formats.paths import existing
from app.formats.rois.opening_and_saving import POINTS, VECTOR_PATTERNS, has_shapes, read_features
from app.model.classes import field_named
from app.model.lesson import passing_of
from app.model.notice import Notice, doubt, note
from app.model.result import Table
from app.model.roi import Feature, attributes_of, pixel_at
from app.model.scene import Scene

Drawn = Literal["auto", "random", "chosen"]
ANSWER_FIELDS = (CLASS, "answer", "reference", "description")
"""Google Earth lets one type only in the last."""
WORDS_FOR_OTHER = ("other", "something else", "unassigned")
BLANKS = ("", "na", "n/a", "nan", "null")
MOST_COVER = 1.1
"""Covers that were judged by eye may add up to a little more than the whole."""
NOT_BY_CHANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Places:
    """Places and what was noted at them, as a file or a result lists them."""

    name: str
    features: Sequence[Feature]

    @classmethod
    def of_table(cls, table: Table) -> "Places":
        start = table.headings.index(PLACE)
        fields = (dict(zip(table.headings[start:], map(as_text, row[start:]), strict=True)) for row in table.rows)
        pairs = zip(table.places, fields, strict=True)
        return cls(table.title, [Feature(None, None, [pixel_at(col, row)], own) for (row, col, _), own in pairs])

    def column(self, heading: str) -> list[str]:
        """Give a field's values. The list is empty if it has none."""
        attributes = attributes_of(self.features)
        values = [" ".join(each.split()) for each in attributes.get(field_named(heading, attributes) or "", ())]
        return values if any(each.casefold() not in BLANKS for each in values) else []


class PlacesInput(Input[Places]):
    patterns = f"{POINTS.patterns} {VECTOR_PATTERNS}"

    def load(self, location: str, scene: Scene) -> Given[Places]:
        with existing(location) as path:
            if not has_shapes(location):
                raise InputError(f"{path.name} is not a table of places, nor a file of points.")
            if not (features := read_features(path, scene)):
                raise InputError(f"{path.name} has no place that lies in {scene.name}.")
            return Given(Places(path.name, features), file_source(location))


def read_check(places: Places, cover: CoverMap, drawn: Drawn = "auto") -> Check:
    """Places with strata are a stratified sample. Others are a simple one, unless chance could not have given them."""
    positions, stated, sizes = positions_of(places, cover), places.column(STRATUM), places.column(STRATUM_PIXELS)
    found, is_unsure, notices = answers_in(places, cover)
    strata = _strata_named(stated, places, cover)
    stratified = StratifiedMap.of(cover, with_unassigned=len(cover.names) in strata if stated else None)
    is_mapped = (positions >= 0) & (stratified.dominant[positions] >= 0)
    if (stated or sizes) and drawn != "chosen":
        _require_same_map(places, stratified, positions, is_mapped, strata, sizes)
    if not is_mapped.any():
        raise InputError(f"No place in {places.name} lies on a mapped pixel of {cover.grid.name}.")
    if lost := int(np.sum(~is_mapped)):
        notices.append(note(f"Left out for lying off the map or on no-data: {lost:,} of {len(positions):,} places."))
    design: Design = "stratified" if stated or sizes else "simple"
    check = Check(stratified, design, positions[is_mapped], found[is_mapped], is_unsure[is_mapped], tuple(notices))
    if 2 * len(cover.taught_at.intersection(check.positions.tolist())) > len(check.positions):
        raise InputError(
            f"The places in {places.name} taught this map, so they cannot check it. Draw a new sample, or have "
            "“Check against plots” (validate) cross-validate them."
        )
    if drawn == "chosen":
        return replace(check, design="chosen")
    return _unless_lopsided(check, places) if drawn == "auto" and check.design == "simple" else check


def positions_of(places: Places, cover: CoverMap) -> Integers:
    """Give the pixel that each covers most, or −1 if that is off the map."""
    positions = cover_of_plots(places.features, cover.grid).places
    return np.where([bool(each.shapes) for each in places.features], positions, -1)


def answers_in(places: Places, cover: CoverMap) -> tuple[Floats, Mask, list[Notice]]:
    """Give `found` and `is_unsure` as a check has them. A place's class prevails over its covers."""
    found, notices = _covers_in(places, cover)
    fields = ANSWER_FIELDS[: 1 if np.isfinite(found).any() else None]
    words, is_unsure = next(filter(None, map(places.column, fields)), []), np.zeros(len(found), bool)
    numbers = _class_numbers(cover, other_name(cover.names).casefold(), *WORDS_FOR_OTHER)
    for at, word in enumerate(words):
        if word.casefold() in numbers:
            found[at] = np.arange(found.shape[1]) == numbers[word.casefold()]
        elif passing_of(word):
            found[at], is_unsure[at] = np.nan, True
        elif word.casefold() not in BLANKS:
            raise InputError(
                f"Place {at + 1} in {places.name} has the class '{word[:40]}', which the map lacks. Its classes are "
                f"{', '.join(cover.names)}. For anything else, answer “other”, or “can't tell”."
            )
    return found, is_unsure, notices


def _covers_in(places: Places, cover: CoverMap) -> tuple[Floats, list[Notice]]:
    """A blank beside other covers is 0. What the classes leave is other ground, if all of them have a column."""
    reference = cover_of_plots(places.features, cover.grid)
    own = (PLACE, STRATUM, STRATUM_PIXELS, CLASS)
    reference = replace(reference, fields={key: it for key, it in reference.fields.items() if key.lower() not in own})
    exact = {at: key for at, name in enumerate(cover.names) if (key := cover_heading(name)) in reference.fields}
    reference = replace(reference, in_percent=reference.in_percent - set(exact.values()))
    matches = dict(sorted((matched_by_name(cover.names, reference)[0] | exact).items()))
    found = np.full((reference.count, len(cover.names) + 1), np.nan)
    if not matches:
        return found, []
    columns, notices = cover_in(reference, [Pairing((at,), (key,)) for at, key in matches.items()])
    for key, column in zip(matches.values(), columns, strict=True):
        if len(wrong := np.flatnonzero(np.isnan(column) & ~np.isnan(reference.fields[key]))):
            raise InputError(f"Place {wrong[0] + 1} in {places.name} has a {key} that is no cover.")
    rows, covers = np.flatnonzero(np.isfinite(columns).any(axis=0)), np.nan_to_num(columns).T
    if (totals := covers.sum(axis=1)).max() > MOST_COVER:
        raise InputError(f"The covers of place {totals.argmax() + 1} in {places.name} add up to {totals.max():.0%}.")
    found[rows[:, None], list(matches)] = (covers / np.maximum(totals, 1)[:, None])[rows]
    found[:, -1] = np.maximum(1 - found[:, :-1].sum(axis=1), 0).round(9)
    if spare := [key for key in reference.fields if key not in matches.values()]:
        notices.append(note(f"No class of the map is named like {', '.join(spare)}, which is not used."))
    return found, notices + doubts_of_longer(cover.names, {at: it for at, it in matches.items() if at not in exact})


def _class_numbers(cover: CoverMap, *words_for_rest: str) -> dict[str, int]:
    """A class goes by its name, and by its value or the number of its band."""
    values = enumerate(cover.values or range(1, len(cover.names) + 1))
    numbers = {text: at for at, value in values for text in (f"{value}", f"{value}.0")}
    names = {" ".join(name.split()).casefold(): at for at, name in enumerate(cover.names)}
    return dict.fromkeys(words_for_rest, len(cover.names)) | numbers | names


def _strata_named(stated: Sequence[str], places: Places, cover: CoverMap) -> list[int]:
    numbers = _class_numbers(cover, unassigned_name(cover).casefold())
    for at, word in enumerate(stated):
        if word.casefold() in BLANKS and word.casefold() not in numbers:
            raise InputError(f"Place {at + 1} in {places.name} has no stratum. All need one, or none.")
        if word.casefold() not in numbers:
            raise InputError(
                f"{places.name} has the stratum '{word[:40]}', which is no class of this map, so it seems to have "
                f"been drawn on another. The classes are {', '.join(cover.names)}."
            )
    return [numbers[word.casefold()] for word in stated]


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
        text = f"{places.name} has no strata, so it is taken to be a simple random sample. Places that someone chose"
        return replace(check, notices=(*check.notices, note(f"{text} cannot correct an area.")))
    at = chances.argmin()
    text = (
        f"{places.name} is no simple random sample: {held[at] / count:.0%} of its places are mapped as "
        f"{check.map.names[check.map.classes[at]]}, and {weights[at]:.0%} of the map. Give it a column named stratum "
        "if its places were drawn at random within the map's classes."
    )
    return replace(check, design="chosen", notices=(*check.notices, doubt(text)))


def no_answers_in(places: Places, cover: CoverMap) -> InputError:
    return InputError(
        f"No place in {places.name} has an answer yet. Fill in a column named class, or a column of cover for each of "
        f"{', '.join(cover.names)}."
    )
