"""Cover over time: one model maps any number of dates, each brought onto the first."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms.arrays import Mask
from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.dates import DatesInput
from app.engine.settings import setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.changes import DATE_PREFIX, OTHER_DATE_COLOUR
from app.model.colours import MARKER_PALETTE
from app.model.dates import years_of
from app.model.ids_and_names import first_few, unused_name
from app.model.laid_cube import FEWEST_SHARED_BANDS, bands_of_all
from app.model.notice import Notice, doubt, note
from app.model.result import Companion, Planes, Result
from app.model.scene import Scene
from app.tools.change import wording
from app.tools.change.alignment import Aligned, aligned
from app.tools.change.dating import dates_of, unused_dates
from app.tools.change.detection import Detected, detected
from app.tools.change.series_tables import over_time_at, over_time_in
from app.tools.change.shared_model import (
    DISTRICTS,
    ENDMEMBERS,
    LABELS,
    LIBRARY,
    DatesParameters,
    SharedModel,
    shared_model,
)

DATES = DatesInput(
    "dates",
    "Other dates",
    "More scenes of the same ground. Each is brought onto this one, which should be the clearest.",
)
OTHER_UNITS = 3.0
"""Dates whose brightness differs by more than this factor cannot be taken as they are."""
UNLEVELLED = " If all the dates are reflectance, switch off “Match the brightness”."
FILLED = note(
    "Where cloud, shadow or a gap hides the ground on one date, it is counted as on the nearest date that shows it. "
    "“Seen” is the part of the ground that a date shows itself."
)


class SeriesParameters(DatesParameters):
    level: bool = setting(
        True,
        "Match the brightness",
        "Level each date to this scene, on unchanged ground. That also evens out a season that changes all the ground "
        "alike, so switch it off to follow seasons in reflectance.",
        advanced=True,
    )
    pixel: str = setting("", "Pixel", "ROW,COL of a pixel to follow too, counted from 0.", in_window=False)


def run(inputs: Inputs, parameters: SeriesParameters) -> Work[Result]:
    scene, given = inputs.scene, inputs[DATES]
    pixel, (labels, years, notices) = _pixel_of(parameters.pixel, scene), _dated((scene, *given), parameters.when)
    notices += unused_dates((scene, *given), parameters.when)
    kept, refusals = [0], list[InputError]()
    pairs, clear, votes = list[Aligned](), list[Mask](), np.zeros((scene.rows, scene.cols), np.uint8)
    wanted = [np.zeros(votes.shape, bool)]
    for at, other in enumerate(given, 1):
        try:
            pair, found = yield from _compared(scene, other, parameters)
        except InputError as error:
            # One clouded date should not cost the rest. If most fail, the fault is with the first, or the settings.
            refusals.append(error)
            if 2 * len(refusals) > len(given):
                raise refusals[0] from None
            notices.append(doubt(f"The date {labels[at]} was left out. {error}"))
            continue
        kept.append(at)
        wanted[0] |= np.isfinite(found.score)
        wanted.append(np.greater(found.score, found.threshold, out=allocate(votes.shape, bool)))
        votes += found.weather[0] > 0
        clear.append(np.equal(found.weather[1], 0, out=allocate(votes.shape, bool)))
        notices += wording.notices_of(pair, scene, is_levelled=parameters.level)
        pairs.append(pair)
    notices += wording.of_alignment(pairs, is_levelled=parameters.level)
    labels, years = [labels[at] for at in kept], [years[at] for at in kept]
    laid = [each.other if parameters.level else each.other.unlevelled_cube for each in pairs]
    bands = bands_of_all(laid)
    if len(bands) < FEWEST_SHARED_BANDS:
        raise InputError(f"The files share too few bands: only {len(bands)} are in all of them.")
    dates = [each.on_only(bands) for each in (scene, *(cube.as_scene(scene) for cube in laid))]
    clear.insert(0, 2 * votes.astype(int) < len(pairs))
    shared = yield from shared_model(inputs, parameters, dates, wanted)
    if parameters.level:
        laid = yield from patiently(lambda: list(map(shared.balanced, pairs)), Progress("Levelling the dates"))
        dates[1:] = (replace(date, cube=cube) for date, cube in zip(dates[1:], laid, strict=True))
    order, planes = np.argsort(years, kind="stable").tolist(), []
    for number, at in enumerate(order, 1):
        planes.append((yield from _mapped(shared, dates[at], clear[at], f"{DATE_PREFIX}{number}", labels[at])))
    colours = (OTHER_DATE_COLOUR, *MARKER_PALETTE[::-1])
    result = Result(
        tuple(planes),
        model=shared.model,
        companions=tuple(Companion(labels[at], laid[at - 1], colours[(at - 1) % len(colours)]) for at in order if at),
        figures={
            "dates": [labels[at] for at in order],
            "years": [years[at] for at in order],
            "own_date": labels[0],
            "names": list(shared.materials.names),
            "colours": list(shared.materials.colours),
        },
    )
    table, curves = yield from over_time_in(result, scene, inputs.get(DISTRICTS) or (), with_whole=True)
    whole = np.array([row[2:] for row in table.rows[: len(order)]], float)
    if pixel:
        own, plots = over_time_at(result, *pixel)
        rows = tuple(row + (None,) * (len(table.headings) - len(row)) for row in own.rows)
        table = replace(table, rows=table.rows + rows)
        curves += tuple(replace(each, key="cover_of_pixel") for each in plots)
    return replace(
        result,
        tables=(table,),
        curves=(*curves, shared.spectra(scene)),
        figures={**result.figures, "shares_by_date": (whole[:, 1 : len(shared.materials) + 1] / 100).tolist()},
        notices=(*notices, *[FILLED] * bool(whole[:, 0].min() < 100 * wording.NEARLY_ALL), *shared.notices),
    )


def _dated(scenes: Sequence[Scene], when: str) -> tuple[list[str], list[float], list[Notice]]:
    """Give each scene's label, its place in time, and a notice if that is only its turn."""
    dates, labels = dates_of(scenes, when), list[str]()
    if any(dates) and (lacking := [each.name for each, date in zip(scenes, dates, strict=True) if not date]):
        raise InputError(
            f"Nothing says when these were taken: {first_few(lacking)}. Give them under “Dates”.",
            hint="That is --set when=NAME=DATE.",
        )
    for scene, date in zip(scenes, dates, strict=True):
        labels.append(unused_name(date or scene.name, set(labels)))
    if any(dates):
        return labels, list(map(years_of, dates)), []
    return labels, list(map(float, range(len(scenes)))), [note("No file has a date, so they are in the order given.")]


def _compared(scene: Scene, other: Scene, parameters: SeriesParameters) -> Work[tuple[Aligned, Detected]]:
    pair = yield from patiently(partial(aligned, scene, other), Progress(f"Aligning {other.name}"))
    found = yield from detected(pair, finds_weather=parameters.weather)
    if parameters.level:
        wording.require_mostly_unchanged(pair, found, UNLEVELLED, hint="That is --set level=false.")
    elif abs(np.log(gain := float(np.median(pair.detector.levelling.gain)))) > np.log(OTHER_UNITS):
        raise InputError(
            f"{pair.first.name} is about {gain:.2g} times as bright as {pair.other.source.name}, so they cannot be "
            "taken as they are. Switch on “Match the brightness”.",
            hint="That is --set level=true.",
        )
    return pair, found


def _pixel_of(text: str, scene: Scene) -> tuple[int, int] | None:
    found = re.fullmatch(r"\s*(\d{1,9})\s*,\s*(\d{1,9})\s*", text)
    if text.strip() and not (found and int(found[1]) < scene.rows and int(found[2]) < scene.cols):
        raise InputError(f"'pixel' must be ROW,COL from 0,0 to {scene.rows - 1},{scene.cols - 1}, not '{text}'.")
    return (int(found[1]), int(found[2])) if found else None


def _mapped(shared: SharedModel, date: Scene, clear: Mask, key: str, label: str) -> Work[Planes]:
    fractions = allocate((len(shared.materials), date.rows, date.cols))

    def fill(rows: slice) -> None:
        fractions[:, rows] = np.where(clear[rows], shared.fractions(date, rows), np.nan)

    yield from by_tiles(f"Mapping {label}", fill, date.tiles())
    return Planes(key, f"Fractions, {label}", shared.materials.names, fractions, (0, 1))


TOOL = Tool(
    "series",
    "Cover over time",
    Task.CHANGE,
    "Follows each material's cover through several dates, for the scene, an ROI or a pixel.",
    "Canty and Nielsen (2008)",
    SeriesParameters,
    run,
    inputs=(DATES, ENDMEMBERS, DISTRICTS, LIBRARY, LABELS),
    learns=False,
    rank=10,
    method="Through several dates",
    keeps_colours=True,
    for_paper=wording.series_for_paper,
    in_brief=wording.series_in_brief,
)
