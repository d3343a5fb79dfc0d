"""A check that is kept in a project, and goes on there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from algorithms.errors import InputError
from app.engine.checking.answers import answers_in, no_answers_in
from app.engine.checking.areas import result_of
from app.engine.checking.check import LEVEL, STRATUM_HEADINGS, STRATUM_PIXELS, Check
from app.engine.checking.places import Places
from app.engine.checking.reading import Drawn, each_once, read_check
from app.engine.inputs.cover_maps import CoverMap
from app.model.result import Origin, Result
from app.model.scene import Source
from app.model.validations import CHECKED, DESIGN, places_of

SEED, FORMER_NAMES = 0, "former_names"


class Imported(NamedTuple):
    check: Check
    news: str
    is_same_sample: bool


def blank_result(subject: Result, title: str) -> Result:
    """Make the result that will hold a check of `subject`."""
    origin = Origin("areas", {}, {"map": Source(subject.title)})
    return Result(title=title, scene_id=subject.scene_id, origin=origin)


def holding(result: Result, check: Check, **settings: float) -> Result:
    """Put a check into a result, in place of its last. No recipe can repeat the answers that it now has."""
    parameters = {"level": LEVEL, **result.origin.parameters, **settings}
    origin = replace(result.origin, tool="areas", parameters=parameters, step=None)
    made = result_of(check, parameters["level"])
    return replace(made, title=result.title, scene_id=result.scene_id, origin=origin, id=result.id)


def reopened(result: Result, cover: CoverMap) -> Check:
    """Read a result's check again. Its classes take the map's present names, and still answer to their former."""
    table, known = places_of(result), result.figures[CHECKED]
    assert table is not None
    then = replace(cover, names=tuple(known.get("names", cover.names)))
    drawn: Drawn = "chosen" if result.figures[DESIGN] == "chosen" else "random"
    check = read_check(Places.of_table(table, cover.grid), then, drawn)
    former = known.get(FORMER_NAMES, {}) | {it: at for at, it in enumerate(then.names) if it != cover.names[at]}
    cover = replace(cover, former_names=former, identity={**cover.identity, FORMER_NAMES: former})
    return replace(check, map=replace(check.map, map=cover), notices=())


def imported(places: Places, cover: CoverMap, check: Check | None) -> Imported:
    """Add a file's answers to the check if they are at its places. Otherwise they are a sample of their own."""
    if not (answers := answers_in(places, cover)).is_given.any():
        raise no_answers_in(places, cover)
    numbers = {position: at for at, position in enumerate(check.positions.tolist())} if check else {}
    own = np.array([numbers.get(position, -1) for position in places.positions.tolist()])
    if check and (own >= 0).all():
        given = [at for at in each_once(places, answers) if answers.is_given[at]]
        merged = check.with_answers(own[given], answers.found[given], answers.is_unsure[given])
        added = len(check.waiting) - len(merged.waiting)
        differs = ~np.isclose(merged.found, check.found, equal_nan=True).all(axis=1)
        changed = np.delete(differs, check.waiting).sum()
        news = f"Of the answers in {places.name}, {added:,} are new, and {changed:,} changed earlier ones."
        return Imported(replace(merged, notices=tuple(answers.notices)), news, is_same_sample=True)
    if np.mean(own >= 0) > 0.5 and not places.column(*STRATUM_HEADINGS, STRATUM_PIXELS):
        raise InputError(
            f"{places.cited(int(own.argmin()))} is not on a pixel of this sample, as most of its places are. "
            "Give it the position that it was exported with, or leave it out."
        )
    read = read_check(places, cover)
    return Imported(read, f"{places.name} is a sample of its own, with {read.is_answered.sum():,} answers.", False)
