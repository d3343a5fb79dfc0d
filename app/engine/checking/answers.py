"""Reads the answers at some places: a class at each, or a cover for each class."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.errors import InputError
from app.engine.checking.check import CLASS, PLACE, STRATUM_HEADINGS, STRATUM_PIXELS, cover_heading, other_name
from app.engine.checking.places import BLANKS, Places
from app.engine.inputs.cover_maps import CoverMap
from app.engine.inputs.reference_fields import Pairing, cover_in, doubts_of_longer, matched_by_name
from app.model.classes import folded
from app.model.lesson import passing_of
from app.model.notice import Notice, doubt, note

ANSWER_HEADINGS = (CLASS, "answer", "reference")
IN_GOOGLE_EARTH = "description"
"""The one field in which it lets one type."""
WORDS_FOR_OTHER = ("other", "something else", "unassigned")
MOST_COVER = 1.1
"""Covers that were judged by eye may add up to a little more than the whole."""
SOME_OTHER_GROUND = 0.01


class Answers(NamedTuple):
    """As a check has them."""

    found: Floats
    is_unsure: Mask
    notices: list[Notice]

    @property
    def is_given(self) -> Mask:
        return np.asarray(np.isfinite(self.found).any(axis=1) | self.is_unsure)


def answers_in(places: Places, cover: CoverMap) -> Answers:
    """Where a place has both a class and covers, the covers count."""
    found, notices = _covers_in(places, cover)
    has_covers, is_unsure, differing = np.asarray(np.isfinite(found).any(axis=1)), np.zeros(len(found), bool), 0
    words = _class_column(places) or ([] if has_covers.any() else places.column(IN_GOOGLE_EARTH))
    numbers = class_numbers(cover, other_name(cover.names), *WORDS_FOR_OTHER)
    for at, word in enumerate(words):
        if (number := numbers.get(folded(word))) is None:
            is_unsure[at] = bool(passing_of(word)) and not has_covers[at]
            if not (passing_of(word) or word.casefold() in BLANKS):
                raise InputError(
                    f"{places.cited(at)} has the class '{word[:40]}', which the map lacks. Its classes are "
                    f"{', '.join(cover.names)}. For anything else, answer “other”, or “can't tell”."
                )
        elif has_covers[at]:
            differing += bool(found[at, number] < np.nanmax(found[at]))
        else:
            found[at] = np.arange(found.shape[1]) == number
    if differing:
        notices.append(doubt(f"At {differing:,} places, the class is not that with most cover. The covers were used."))
    return Answers(found, is_unsure, notices)


def no_answers_in(places: Places, cover: CoverMap) -> InputError:
    return InputError(
        f"No place in {places.name} has an answer yet. Fill in a column named class, or a column of cover for each of "
        f"{', '.join(cover.names)}."
    )


def class_numbers(cover: CoverMap, *words_for_rest: str) -> dict[str, int]:
    """Give the place of a class by each word for it, `folded`: its names, and its value or band number."""
    rest, values = len(cover.names), list(cover.values or range(1, len(cover.names) + 1))
    if rest == 1 and not cover.values:
        values.append(0)  # a mask of ones and zeros
    words = {text: at for at, value in enumerate(values) for text in (f"{value}", f"{value}.0")}
    words |= dict.fromkeys(words_for_rest, rest) | cover.former_names | _places_of(cover)
    return {folded(word): at for word, at in words.items()}


def _class_column(places: Places) -> list[str]:
    columns = {heading: values for heading in ANSWER_HEADINGS if (values := places.column(heading))}
    if len({tuple(map(folded, values)) for values in columns.values()}) > 1:
        raise InputError(
            f"{places.name} has the columns {' and '.join(columns)}, and either could be the answer. "
            "If one is the map's class, head it stratum if the places were drawn by it, and otherwise delete it."
        )
    return next(iter(columns.values()), [])


def _covers_in(places: Places, cover: CoverMap) -> tuple[Floats, list[Notice]]:
    """A blank beside other covers is 0. What the classes leave is other ground, if all of them have a column."""
    plots, no_covers = places.as_plots, (PLACE, *STRATUM_HEADINGS, STRATUM_PIXELS, *ANSWER_HEADINGS)
    headings = {cover_heading(name): at for name, at in (cover.former_names | _places_of(cover)).items()}
    exact = {at: heading for heading, at in headings.items() if heading in plots.fields}
    fields = {key: values for key, values in plots.fields.items() if key.lower() not in no_covers}
    plots = replace(plots, fields=fields, in_percent=plots.in_percent - set(exact.values()))
    matches = dict(sorted((matched_by_name(cover.names, plots)[0] | exact).items()))
    found = np.full((plots.count, len(cover.names) + 1), np.nan)
    if not matches:
        return found, []
    for key in set(matches.values()) & set(plots.unreadable):
        at = [each.fields.get(key) for each in places.features].index(text := plots.unreadable[key])
        raise InputError(f"{places.cited(at)} has '{text[:40]}' as its {key}, where a number should be.")
    columns, notices = cover_in(plots, [Pairing((at,), (key,)) for at, key in matches.items()])
    for key, column in zip(matches.values(), columns, strict=True):
        if len(wrong := np.flatnonzero(np.isnan(column) & ~np.isnan(fields[key]))):
            raise InputError(f"{places.cited(int(wrong[0]))} has a {key} that is no cover.")
    rows, covers = np.flatnonzero(np.isfinite(columns).any(axis=0)), np.nan_to_num(columns).T
    if (totals := covers.sum(axis=1)).max() > MOST_COVER:
        raise InputError(f"{places.cited(int(totals.argmax()))} has covers that add up to {totals.max():.0%}.")
    found[rows[:, None], list(matches)] = (covers / np.maximum(totals, 1)[:, None])[rows]
    found[:, -1] = np.maximum(1 - found[:, :-1].sum(axis=1), 0).round(9)
    if spare := ", ".join(key for key in fields if key not in matches.values()):
        text = f"No class of the map is named like {spare}, which is not used."
        may_be_cover = found[rows, -1].mean() > SOME_OTHER_GROUND
        notices.append(doubt(f"{text} If it is cover, that counts as other ground.") if may_be_cover else note(text))
    return found, notices + doubts_of_longer(cover.names, {at: it for at, it in matches.items() if at not in exact})


def _places_of(cover: CoverMap) -> dict[str, int]:
    return {name: at for at, name in enumerate(cover.names)}
