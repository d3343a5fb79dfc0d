"""A check that is kept in a project, and goes on there."""

from dataclasses import replace

import numpy as np

from app.engine.checking.areas import result_of
from app.engine.checking.check import Check
from app.engine.checking.reading import Places, answers_in, no_answers_in, positions_of, read_check
from app.engine.inputs.cover_maps import CoverMap
from app.model.result import Origin, Result
from app.model.scene import Source
from app.model.validations import CHECKED, DESIGN, places_of

LEVEL, SEED = 0.9, 0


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
    """Read a result's check again. Its classes take the names that the map has now."""
    table = places_of(result)
    assert table is not None
    then = replace(cover, names=tuple(result.figures[CHECKED].get("names", cover.names)))
    check = read_check(Places.of_table(table), then, "chosen" if result.figures[DESIGN] == "chosen" else "random")
    return replace(check, map=replace(check.map, map=cover), notices=())


def with_answers_from(places: Places, cover: CoverMap, check: Check | None) -> tuple[Check, bool]:
    """Add a file's answers to the check if they are at its places, or else make a check of them. Say which it was."""
    found, is_unsure, notices = answers_in(places, cover)
    if not (given := np.isfinite(found).any(axis=1) | is_unsure).any():
        raise no_answers_in(places, cover)
    numbers = {position: at for at, position in enumerate(check.positions.tolist())} if check else {}
    own = np.array([numbers.get(position, -1) for position in positions_of(places, cover).tolist()])
    if check is None or (own < 0).any():
        return read_check(places, cover), False
    return replace(check.with_answers(own[given], found[given], is_unsure[given]), notices=tuple(notices)), True
