"""Finds one material: against the scene's own statistics if it is rare, or by its distance in sun or shade."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from algorithms.arrays import squared_norms, unit_length
from algorithms.detection.matched import MixtureTuning, TargetDetector
from algorithms.detection.rx import Detector
from algorithms.detection.thresholds import first_valley
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.tiles import largest, neighbour_noise
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.spectra import MaterialInput
from app.engine.sampling import tiles_of
from app.engine.settings import setting
from app.engine.shared_settings import band_range_setting, library_scale_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.endmembers import Endmember, EndmemberSet
from app.model.notice import Notice, doubt, note
from app.model.result import Planes, Result
from app.tools.anomalies import PointParameters, points_in_brief, points_table
from app.tools.shadows import CITATION, RATIO_INPUTS, MatchingParameters, match_as_asked, most_light_setting

MATERIAL = MaterialInput("endmembers", "Material", "Its sunlit spectrum: click a pixel, draw an ROI, or give a file.")
SCORE, INFEASIBILITY = "score", "infeasibility"
LEAST_TOP = 0.1
"""Of the colour bar, so that a scene with no target does not look full of it."""
LEAST_SEPARATION = 5.0
"""In deviations of the background. A target that is nearer to its mean is a part of it."""
ALIKE_RADIANS, COMMON = 0.07, 0.05
JUDGED_IN_A_TILE = 100
DETECTORS = {
    "ace": "the adaptive coherence estimator (ACE; Kraut and Scharf 1999)",
    "mf": "the matched filter (Manolakis and Shaw 2002)",
    "mtmf": "the mixture-tuned matched filter (MTMF; Boardman and Kruse 2011)",
}
MODELLED_SHADE = note(
    "The shade is the sky model's. If the material is missed in shadow, take the shade from two ROIs."
)


class _Seen(NamedTuple):
    pixels: int
    alike: int
    """Those within a small angle of the target."""
    best_likeness: float
    """By ACE."""


class TargetParameters(PointParameters):
    material: str = MATERIAL.which_setting()
    method: Literal["ace", "mf", "mtmf"] = setting(
        "ace",
        "Score",
        "What the map shows.",
        meanings={
            "ace": "how like the target a pixel is, from 0 to 1, however little of it there is.",
            "mf": "about the target's fraction, with more false alarms.",
            "mtmf": "the amount, with a second map, of infeasibility, that is high for those false alarms.",
        },
        choices={"ace": "Likeness (ACE)", "mf": "Amount (matched filter)", "mtmf": "Mixture-tuned (MTMF)"},
    )
    points: int = setting(10, "Points", "How many of the highest peaks to list.", limits=(1, 100_000), advanced=True)
    library_scale: float | Literal["auto"] = library_scale_setting()
    band_range: str = band_range_setting()


class DetectParameters(MatchingParameters):
    max_illumination: float = most_light_setting(1.5)
    material: str = MATERIAL.which_setting()
    threshold: float = setting(
        0.0,
        "Threshold",
        "The largest score that counts as a match. 0 takes the first valley of the scores' histogram.",
        limits=(0, 1e12),
        placeholder="Auto",
        advanced=True,
    )


def run(
    search: Callable[[Inputs, Endmember, Any], Work[Result]],
    inputs: Inputs,
    parameters: TargetParameters | DetectParameters,
) -> Work[Result]:
    """Search for the chosen one of the given spectra, and say which that was."""
    given = inputs[MATERIAL]
    member = MATERIAL.chosen(given, parameters.material)
    result = yield from search(inputs, member, parameters)
    which = f", the first of {len(given)} spectra. Set “Which” to choose another" * (not parameters.material)
    hint = "That is --set material=NAME." * (not parameters.material)
    named = [note(f"The target is {member.name}{which}.", hint=hint)] * (len(given) > 1)
    return replace(result, figures={"material": member.name, **result.figures}, notices=(*named, *result.notices))


def _by_distance(inputs: Inputs, member: Endmember, parameters: DetectParameters) -> Work[Result]:
    found, result = yield from match_as_asked(inputs, EndmemberSet((member,)), parameters)
    threshold = parameters.threshold or first_valley(found.scores(inputs.scene))
    matches = (found.score <= threshold).view(np.uint8)
    score = replace(result.planes[0], names=(f"{found.score_name} to {member.name}",), threshold=threshold)
    detected = Planes("detected", "Detected", (member.name,), matches, classes=((member.name, member.colour),))
    return replace(
        result,
        planes=(score, detected, *result.planes[1:]),
        figures={"threshold": threshold, "detected_pixels": int(matches.sum())},
        notices=(
            note(f"{matches.sum():,} pixels match “{member.name}”, at a distance of up to {threshold:.3g}."),
            *[MODELLED_SHADE] * (found.ratio is not None and parameters.ratio_from == "sky"),
            *result.notices,
        ),
    )


def _against_background(inputs: Inputs, member: Endmember, parameters: TargetParameters) -> Work[Result]:
    scene, method = inputs.scene, parameters.method
    bands = bands_in(scene, parameters.band_range)
    bands = bands[np.isfinite(member.spectrum[bands])]
    if len(bands) < 2:
        raise InputError(f"{member.name} has values in fewer than two of the bands that are used.")

    def measure() -> tuple[TargetDetector, MixtureTuning | None]:
        detector = TargetDetector.of(Detector.of(inputs.tiles(bands)), member.spectrum[bands])
        return detector, MixtureTuning(detector, neighbour_noise(inputs.tiles(bands))) if method == "mtmf" else None

    detector, tuning = yield from patiently(measure, Progress("Measuring the background"))
    tiles, values = tiles_of(scene, bands), allocate((1 + bool(tuning), scene.rows, scene.cols))

    # ACE is squared, so a pixel opposite to the target scores high too. It is no match.
    toward = allocate((scene.rows, scene.cols))

    def score(rows: slice) -> _Seen:
        amounts = detector.matched_filter(pixels := tiles.read(rows))
        values[0, rows] = (detector.ace(pixels) if method == "ace" else amounts).reshape(-1, scene.cols)
        toward[rows] = values[0, rows] * (amounts > 0).reshape(-1, scene.cols)
        if tuning:
            values[1, rows] = tuning(pixels, amounts).reshape(-1, scene.cols)
        alike = pixels @ direction > np.cos(ALIKE_RADIANS) * np.sqrt(squared_norms(pixels))
        best = detector.ace(pixels[largest(amounts, JUDGED_IN_A_TILE)]).max(initial=0)
        return _Seen(int(np.isfinite(amounts).sum()), int(alike.sum()), float(best))

    direction = unit_length(member.spectrum[bands]).astype(np.float32)
    counts, alike, best = zip(*(yield from by_tiles("Scoring", score, scene.tiles())), strict=True)
    limits = (0, max(float(np.nanmax(values[0])), LEAST_TOP))
    planes = [Planes(SCORE, "Score", ("Score",), values[:1], limits, plotted_against=INFEASIBILITY * bool(tuning))]
    planes += [Planes(INFEASIBILITY, "Infeasibility", ("Infeasibility",), values[1:], low_is_best=True)] * bool(tuning)
    peaks = yield from points_table(scene, toward, None, parameters)
    if tuning:
        rows = (
            (*cells[:4], float(values[1, row, col]), *cells[4:])
            for cells, (row, col, _) in zip(peaks.rows, peaks.places, strict=True)
        )
        peaks = replace(peaks, headings=(*peaks.headings[:4], "Infeasibility", *peaks.headings[4:]), rows=tuple(rows))
    doubts = _doubts(member.name, detector, _Seen(sum(counts), sum(alike), max(best)))
    return Result(tuple(planes), tables=(peaks,), notices=tuple(doubts))


def _doubts(name: str, detector: TargetDetector, seen: _Seen) -> list[Notice]:
    """Some pixel always scores highest, whether or not the target is there."""
    if seen.alike > COMMON * seen.pixels or np.linalg.norm(detector.target) < LEAST_SEPARATION:
        return [
            doubt(
                f"Much of the scene is like {name}, so it is a part of the background that it is scored against. "
                "These methods suit a rare material; for a common one, use “Cover of my classes”."
            )
        ]
    if seen.best_likeness < detector.ace_by_chance(seen.pixels):
        return [doubt(f"No pixel is more like {name} than chance would make some, so it may well be absent.")]
    return []


def _for_paper(settings: Mapping[str, Any]) -> str:
    detector = DETECTORS[settings.get("method", "ace")]
    return f"Each pixel was scored for one target spectrum against the image's own statistics, with {detector}."


def _in_brief(result: Result) -> str:
    return f"It was searched for {result.figures['material']}. {points_in_brief(result)}"


TOOLS = (
    Tool(
        "targets",
        "Find a rare target",
        Task.TARGETS,
        "Scores every pixel for one spectrum, knowing nothing of the rest. The best matches are brightest.",
        "Manolakis and Shaw (2002); Kraut and Scharf (1999) for ACE; Boardman and Kruse (2011) for MTMF",
        TargetParameters,
        partial(run, _against_background),
        inputs=(MATERIAL,),
        method="Rare, even within a pixel",
        for_paper=_for_paper,
        in_brief=_in_brief,
    ),
    Tool(
        "detect",
        "Detect one material",
        Task.TARGETS,
        "Measures each pixel's distance from one spectrum, in sun or shade. The nearest are brightest.",
        CITATION,
        DetectParameters,
        partial(run, _by_distance),
        inputs=(MATERIAL, *RATIO_INPUTS),
        learns=False,
        method="Whole pixels, sun or shade",
        for_paper="Each pixel was scored against one reference spectrum (Adler-Golden et al. 2001).",
    ),
)
