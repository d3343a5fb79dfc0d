"""Compare dates: finds change in the spectra, and describes it with fractions."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from algorithms.change.weather import CLOUD, SHADOW
from algorithms.interruption import patiently
from algorithms.kernels import load_usual_meanwhile
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.dates import DateInput
from app.engine.settings import AUTO, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.changes import DIFFERENCE, OTHER_DATE_COLOUR, SCORE
from app.model.notice import Notice, doubt, note
from app.model.preparation import share_text
from app.model.result import Companion, Planes, Result
from app.tools.change import wording
from app.tools.change.alignment import aligned
from app.tools.change.change_tables import with_threshold
from app.tools.change.dating import dates_of, unused_dates
from app.tools.change.detection import Detected, detected
from app.tools.change.shared_model import (
    DISTRICTS,
    ENDMEMBERS,
    LABELS,
    LIBRARY,
    DatesParameters,
    shared_model,
)

AFTER = DateInput("after", "Later date", "The same ground, later. It may have another grid, projection or sensor.")
HIDDEN = (
    ("Cloud before", "#56b4e9"),
    ("Shadow before", "#0072b2"),
    ("Cloud after", "#e69f00"),
    ("Shadow after", "#8c6d31"),
)


class ChangeParameters(DatesParameters):
    threshold: float | Literal["auto"] = setting(
        AUTO,
        "Threshold",
        "The score above which a pixel has changed. Unchanged ground scores about 1. A slider moves it afterwards.",
        limits=(0.01, 1000),
        advanced=True,
    )


def run(inputs: Inputs, parameters: ChangeParameters) -> Work[Result]:
    scene, later = inputs.scene, inputs[AFTER]
    dates = dates_of((scene, later), parameters.when)
    load_usual_meanwhile()
    pair = yield from patiently(partial(aligned, scene, later), Progress("Aligning the dates"))
    found = yield from detected(pair, finds_weather=parameters.weather)
    wording.require_mostly_unchanged(pair, found)
    before, after = (each.on_only(pair.bands) for each in (pair.first, pair.other.as_scene(scene)))
    wanted = np.isfinite(found.score), found.score > found.threshold
    shared = yield from shared_model(inputs, parameters, (before, after), wanted)
    balanced = yield from patiently(partial(shared.balanced, pair), Progress("Levelling the dates"))
    after = replace(after, cube=balanced)
    names, difference = shared.materials.names, allocate((len(shared.materials), scene.rows, scene.cols))

    def subtract(rows: slice) -> None:
        np.subtract(shared.fractions(after, rows), shared.fractions(before, rows), out=difference[:, rows])
        difference[:, rows][:, np.isnan(found.score[rows])] = np.nan

    yield from by_tiles("Mapping both dates", subtract, scene.tiles())
    result = Result(
        (
            Planes(SCORE, "Change score", ("Change score",), found.score[None]),
            Planes(DIFFERENCE, "After minus before", names, difference, (-1, 1)),
            *_hidden(found),
        ),
        model=shared.model,
        curves=(shared.spectra(scene),),
        companions=(Companion(f"After ({dates[1] or later.name})", balanced, OTHER_DATE_COLOUR),),
        figures={
            "dates": dates,
            "own_date": f"Before ({dates[0] or scene.name})",
            "names": list(names),
            "automatic_threshold": found.threshold,
            "shift": list(pair.other.pixel_map.shift),
            "hidden_pixels": int(np.count_nonzero(found.weather.any(axis=0))),
        },
        notices=(
            *unused_dates((scene, later), parameters.when),
            *_of_order(*dates),
            *wording.of_alignment([pair]),
            *wording.notices_of(pair, scene),
            *_of_weather(found),
            *shared.notices,
        ),
        title="Change, {} to {}".format(*dates) if all(dates) and dates[0] != dates[1] else "Change",
    )
    threshold = found.threshold if parameters.threshold == "auto" else parameters.threshold
    return (yield from with_threshold(result, scene, threshold, inputs.get(DISTRICTS) or ()))


def _hidden(found: Detected) -> list[Planes]:
    if not found.weather.any():
        return []
    before, after = found.weather
    classes = np.where(after > 0, after + max(CLOUD, SHADOW), before).astype(np.uint8)
    return [Planes("hidden", "Cloud and shadow", ("Cloud and shadow",), classes[None], classes=HIDDEN)]


def _of_order(before: str, after: str) -> Iterator[Notice]:
    known = min(len(before), len(after))
    if after[:known] < before[:known]:
        yield doubt(
            f"The second scene ({after}) seems to be the earlier, so gains and losses would be the wrong way round. "
            f"Run it on the earlier scene, or correct the dates if the first is not of {before}."
        )


def _of_weather(found: Detected) -> Iterator[Notice]:
    seen = np.count_nonzero(np.isfinite(found.score)) + np.count_nonzero(found.weather.any(axis=0))
    cloud, shadow = (np.count_nonzero((found.weather == mark).any(axis=0)) for mark in (CLOUD, SHADOW))
    kinds = (("cloud", cloud, "fresh snow or a large white roof"), ("shadow", shadow, "a burn or wet ground"))
    if seeming := [f"{name} ({share_text(count / seen)})" for name, count, _ in kinds if count]:
        level = doubt if shadow > 2 * cloud + np.count_nonzero(found.score > found.threshold) else note
        yield level(
            f"Left out as no-data, and shown in the layer “Cloud and shadow”: what looks like {' and '.join(seeming)} "
            f"on one date. If it is {', or '.join(like for _, count, like in kinds if count)}, switch off “Leave out "
            "cloud and shadow”."
        )


TOOL = Tool(
    "change",
    "Compare dates",
    Task.CHANGE,
    "Maps what changed between this scene and a later one, and gives the hectares that each material gained and lost.",
    "Nielsen (2007)",
    ChangeParameters,
    run,
    inputs=(AFTER, ENDMEMBERS, DISTRICTS, LIBRARY, LABELS),
    learns=False,
    rank=0,
    method="Between two dates",
    keeps_colours=True,
    for_paper=wording.change_for_paper,
    in_brief=wording.change_in_brief,
)
