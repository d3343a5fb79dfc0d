"""Which of a reference's fields is the cover of which material."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError, UnsettledError
from app.engine.inputs.picked_names import place_of
from app.engine.inputs.reference_cover import ReferenceCover
from app.engine.inputs.reference_senses import sense_of
from app.model.classes import field_named, folded
from app.model.notice import Notice, doubt, note

_SAYS_ONLY_COVER = {"fraction", "frac", "fractional", "cover", "coverage", "percent", "pct", "perc", "share", "f", "of"}
SHORTEST_STEM = 3
MOST_ASKED_AMONG = 8
"""Each answer is a button."""
ROUNDING, MOST_COVER_CLASS = 1.001, 10


@dataclass(frozen=True)
class Pairing:
    materials: tuple[int, ...]
    """Their planes are added up."""
    fields: tuple[str, ...]
    """And so are these."""


def pairings(
    names: Sequence[str], shown: Sequence[str], reference: ReferenceCover, material: str, field: str
) -> tuple[list[Pairing], list[Notice]]:
    """Pair materials with fields, or ask which go together.

    `shown` are the `names`, with a guess for any that has none. `material` and `field` are as they were set, and may
    each join several with +.
    """
    if not reference.fields:
        raise InputError("The reference has no field of numbers. Each plot needs its cover, from 0 to 1 or in percent.")
    chosen = tuple(dict.fromkeys(_material(word, names, shown) for word in _parts(material, (*names, *shown))))
    fields = tuple(dict.fromkeys(_field(word, reference) for word in _parts(field, list(reference.fields))))
    chosen = chosen or (0,) * (len(names) == 1)
    by_name, notices = matched_by_name(names, reference)
    # A raster's classes that are only numbered mean nothing by their names.
    matches = by_name if notices else by_name | _matched_by_sense(names, shown, reference, by_name)
    if chosen and not fields:
        fields = tuple(dict.fromkeys(matches[at] for at in chosen if at in matches))
        notices += doubts_of_longer(names, {at: by_name[at] for at in chosen if at in by_name})
        if not matches.keys() >= set(chosen):
            fields = tuple(name for name in reference.fields if len(reference.fields) == 1)
            if fields and (other := [at for at, each in by_name.items() if each == fields[0] and at not in chosen]):
                notices = [
                    doubt(
                        f"The reference's {fields[0]} is named after {names[other[0]]}, not what it is compared with."
                    )
                ]
            elif fields and reference.labels and not speaks_of_cover(fields[0]):
                notices = [doubt(f"The reference's only field of numbers is {fields[0]}. Check that it is cover.")]
    elif fields and not chosen:
        chosen = tuple(at for at, each in matches.items() if each in fields)
        chosen *= set(matches.values()) >= set(fields)
    elif not chosen and matches:
        unmatched = [name for name in reference.fields if name not in matches.values()]
        notices += [note(f"No material is named like {', '.join(unmatched)}, which is not checked.")] * bool(unmatched)
        groups = {tuple(sorted(at for at in matches if matches[at] == each)): each for each in matches.values()}
        found = [Pairing(places, (each,)) for places, each in sorted(groups.items())]
        return found, notices + doubts_of_longer(names, by_name)
    else:
        notices = []
    if not (chosen and fields):
        raise _question(shown, reference, chosen, fields)
    return [Pairing(chosen, fields)], notices


def _matched_by_sense(
    names: Sequence[str], shown: Sequence[str], reference: ReferenceCover, taken: Mapping[int, str]
) -> dict[int, str]:
    """Match what is left by meaning, guesses included. Materials with the same guess share a field."""
    left = {
        at: _words(name if name == names[at] else re.sub(r"( \(\d+\))?\?$", "", name))
        for at, name in enumerate(shown)
        if at not in taken
    }
    free = {name: _words(name) for name in reference.fields if name not in taken.values()}
    fitting = {at: [it for it in free if words and sense_of(free[it]) == sense_of(words)] for at, words in left.items()}
    # Beside dry vegetation that has no field of its own, "vegetation" may mean the green alone, or both.
    rivals = [set(left[at].split()) for at, found in fitting.items() if not found]
    return {
        at: found[0]
        for at, found in fitting.items()
        if len(found) == 1 and not any(set(free[found[0]].split()) <= rival for rival in rivals)
    }


def _question(
    shown: Sequence[str], reference: ReferenceCover, chosen: Sequence[int], fields: Sequence[str]
) -> InputError:
    """Ask for whichever of the field and the material is lacking, the field first."""
    fields = fields or reference.names * (len(reference.fields) == 1)
    advice = " If the raster is cover in percent, put “percent” in its file's name." * bool(reference.numbers)
    if fields:
        setting, question, among = "material", f"Which material does {' + '.join(fields)} measure?", shown
        akin = [at for at, name in enumerate(shown) if set(_words(name).split()) & set(_words(fields[0]).split())]
        groups = [[at] for at in range(len(shown))] + [akin] * (len(akin) > 1)
    else:
        whose = " + ".join(shown[at] for at in chosen) or "a material"
        setting, question, among = "field", f"Which of the reference's fields is the cover of {whose}?", reference.names
        groups = [[at] for at in range(len(among))]
    if len(groups) > MOST_ASKED_AMONG:
        text = f"{question} Set “{'Material' if fields else 'Its field'}” to one of {', '.join(among)}.{advice}"
        return InputError(text, hint=f"That is --set {setting}=NAME.")
    options = {" + ".join(among[at] for at in group): _typed(group, among) for group in groups}
    return UnsettledError(question + advice, setting, options)


def _typed(places: Sequence[int], names: Sequence[str]) -> str:
    """Name them in a way that needs no quotes on the command line."""
    return "+".join(names[at] if names[at].isidentifier() else f"#{at + 1}" for at in places)


def fields_named(text: str, reference: ReferenceCover) -> list[str]:
    """Find the fields in a list that commas or semicolons part."""
    words = [text] if field_named(text, dict.fromkeys(reference.fields, ())) else re.split("[,;]", text)
    return list(dict.fromkeys(_field(word, reference) for word in words if word.strip()))


def class_named_by(field: str) -> str:
    """Name a class after its field, without any word that only says "cover"."""
    words = [word for word in re.findall(r"[^\W_]+", field) if word.casefold() not in _SAYS_ONLY_COVER]
    return (
        " ".join(words) if words and len(words) < len(re.findall(r"[^\W_]+", field)) else field.strip(" %()") or field
    )


def cover_in(reference: ReferenceCover, found: Sequence[Pairing]) -> tuple[list[Floats], list[Notice]]:
    """For each pairing, from 0 to 1. Fields that name no unit share one."""
    used = {name: reference.fields[name].copy() for pairing in found for name in pairing.fields}
    notices = []
    for name, values in used.items():
        if name in reference.unreadable:
            raise InputError(
                f"The reference's {name} has '{reference.unreadable[name][:40]}' where a number should be."
            )
        if (wrong := (values < 0) | (values > 100 * ROUNDING)).any():
            if wrong.mean() > 0.5:
                raise InputError(
                    f"The reference's {name} is not cover: it runs from {np.nanmin(values):g} to {np.nanmax(values):g}."
                )
            notices.append(note(f"Left out for a {name} such as {values[wrong][0]:g}: {wrong.sum():,} plots."))
            values[wrong] = np.nan
    in_percent, of_units = _percent_fields(used, reference.in_percent)
    notices += of_units
    used |= {name: used[name] / 100 for name in in_percent}
    return [np.sum([used[name] for name in pairing.fields], axis=0) for pairing in found], notices


def _percent_fields(used: Mapping[str, Floats], declared: Collection[str]) -> tuple[list[str], list[Notice]]:
    fractions = [name for name in used if name not in declared and "frac" in name.lower()]
    plain = [name for name in used if name not in declared and name not in fractions]
    in_percent, notices = [name for name in used if name in declared], []
    for group in (plain, *([name] for name in fractions)):
        values = np.concatenate([[], *(used[name] for name in group)])
        if not len(above := values[values > ROUNDING]):
            continue
        if above.max() < 2 or len(above) < max(0.1 * np.sum(values > 0), 0.5 * np.sum((values > 0) & (values < 1))):
            raise InputError(
                f"The reference's cover mostly lies from 0 to 1, but reaches {above.max():g}. "
                "Mend that value, or put % in the field's name if it is in percent."
            )
        if above.max() <= MOST_COVER_CLASS:
            text = f"The reference's cover goes no higher than {above.max():g}, and is taken as percent."
            notices.append(doubt(f"{text} If those are classes of cover, give each one's middle instead."))
        in_percent += group
    if low := [name for name in in_percent if 0 < np.nanmax(used[name], initial=0) <= ROUNDING]:
        text = f"Taken as percent, although no value is above 1: the reference's {', '.join(low)}."
        notices.append(doubt(f"{text} End the name of a field from 0 to 1 in “fraction”, with no word for percent."))
    if in_percent and not notices:
        notices.append(note(f"Taken to be in percent: the reference's {', '.join(in_percent)}."))
    return in_percent, notices


def _parts(text: str, names: Sequence[str]) -> list[str]:
    is_whole = folded(text) in map(folded, names)
    return [text] if is_whole else list(filter(str.strip, text.split("+")))


def _material(word: str, names: Sequence[str], shown: Sequence[str]) -> int:
    for among in (names, shown):
        with suppress(InputError):
            return place_of(word, among)
    raise InputError(f"There is no material '{word.strip()}'. Give a number, or one of {', '.join(shown)}.")


def _field(word: str, reference: ReferenceCover) -> str:
    fields = dict.fromkeys(reference.fields, ())
    if found := field_named(word, fields) or field_named(f"Class {word.strip()}", fields):
        return found
    if (place := word.strip().removeprefix("#")).isdecimal() and "#" in word and 0 < int(place) <= len(fields):
        return list(fields)[int(place) - 1]
    raise InputError(f"The reference has no field '{word.strip()}' of numbers. It has {', '.join(fields)}.")


def matched_by_name(names: Sequence[str], reference: ReferenceCover) -> tuple[dict[int, str], list[Notice]]:
    """By the places of the materials: the same words, or else their beginnings, or else a raster's order."""
    ours, theirs = list(map(_words, names)), {name: _words(name) for name in reference.fields}
    matches: dict[int, str] = {}
    for fits in (str.__eq__, _is_short_for):
        free = [
            (at, name)
            for at in range(len(names))
            for name in theirs
            if at not in matches and name not in matches.values()
        ]
        pairs = [(at, name) for at, name in free if ours[at] and fits(ours[at], theirs[name])]
        matches |= {at: name for at, name in pairs if sum(at == each[0] or name == each[1] for each in pairs) == 1}
    numbers = reference.numbers
    if (
        matches
        or len(numbers) < max(len(reference.fields), 2)
        or not all(0 < each <= len(names) for each in numbers.values())
    ):
        return matches, []
    pairs_text = ", ".join(f"{number} for {names[number - 1]}" for number in numbers.values())
    notice = doubt(f"The reference's classes have no names, so they are taken in order: {pairs_text}. Check that.")
    return {number - 1: name for name, number in numbers.items()}, [notice]


def doubts_of_longer(names: Sequence[str], matches: Mapping[int, str]) -> list[Notice]:
    """`trees` and `treecover` are the cover of trees, but `treeheight` is not."""
    rests = {at: _words(field).removeprefix(_words(names[at])) for at, field in matches.items()}
    return [
        doubt(
            f"The reference's {matches[at]} is taken as the cover of {names[at]}. Check that it is.",
            hint="If it is not, set the field.",
        )
        for at, rest in rests.items()
        if rest not in ("", "s", "es", _words(matches[at])) and not speaks_of_cover(rest)
    ]


def speaks_of_cover(field: str) -> bool:
    return bool(re.search("cov|frac|perc|pct|%|share|abund|value|ref|truth|obs", field.lower()))


def _words(name: str) -> str:
    parted = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return " ".join(word for word in re.findall(r"[^\W_]+", parted) if word not in _SAYS_ONLY_COVER)


def _is_short_for(material: str, field: str) -> bool:
    """As `veg` is, or a shapefile's ten letters. `tree` is also `trees`, but `soil 1` is not `soil 12`."""
    short, long = sorted((material, field), key=len)
    return len(short) >= SHORTEST_STEM and long.startswith(short) and long[len(short) :].isalpha()
