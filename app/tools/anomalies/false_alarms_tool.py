"""A detector's score against known targets: detection rate and false alarms, under each of some masks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.detection.false_alarms import at_rate, false_alarms
from algorithms.errors import InputError
from app.engine.declaration import Tool
from app.engine.inputs.base import Given, Inputs
from app.engine.inputs.rois import AreaInput
from app.engine.settings import Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.formats.paths import full_path, split_part
from app.formats.rois.opening_and_saving import POINTS, has_shapes, read_features
from app.model.colours import BAD_COLOUR, GOOD_COLOUR
from app.model.notice import doubt, note
from app.model.result import Curve, Result, Table
from app.model.roi import Roi, covered_by_any
from app.model.scene import Scene
from app.tools.anomalies.descriptions import CAUTION, CITATION
from app.tools.anomalies.points_tool import MASK, SCORE, confidences, separation_setting

RATES = (20, 30, 40, 50, 60)
UNMASKED = "No mask"
MASKED_TWICE = doubt("This score seems to be masked already, which hides what the mask does. Give the unmasked score.")
STEPS_OF_CURVE = 300
OTHER_MASK = replace(MASK, name="other_mask", label="Other mask", explanation="One to compare it with.", eager=False)


class TargetsInput(AreaInput):
    def load(self, location: str, scene: Scene) -> Given[tuple[Roi, ...]]:
        given = super().load(location, scene)
        if has_shapes(location, [POINTS]):
            listed, targets = len(read_features(full_path(split_part(location)[0]), scene)), len(_centres(given.value))
            notice = note(f"The {listed} points make {targets} targets, since some touch or lie off the scene.")
            return replace(given, notices=(*given.notices, *[notice] * (targets < listed)))
        return given


TRUTH = TargetsInput("truth", "Targets", "Where they truly are: a table of points, or ROIs in which each patch is one.")
AREA = AreaInput("area", "Score within", "The ground that was searched.", without="The whole scene", advanced=True)


class ScoringParameters(Parameters):
    radius: float = setting(
        3.0, "Hit radius", "A point within this many pixels of a target finds it.", limits=(0, 1000), advanced=True
    )
    pixel_size: float = setting(
        0.0,
        "Pixel size",
        "In metres. 0 takes it from the georeferencing, and lacking that gives false alarms for each pixel.",
        limits=(0, 1e5),
        placeholder="Auto",
        advanced=True,
    )
    separation: int = separation_setting()


def score_alarms(
    inputs: Inputs, score: Floats, masks: Mapping[str, Floats], parameters: ScoringParameters
) -> Work[Result]:
    searched = np.isfinite(score) & (covered_by_any(inputs[AREA]) if inputs.get(AREA) else True)
    targets = _centres(inputs[TRUTH])
    truth = targets[searched[tuple(targets.round().astype(int).T)]]
    if not len(truth):
        raise InputError("No target lies on a pixel that has a score, within the area to score.")
    places, heights = yield from confidences(score, {UNMASKED: None, **masks}, parameters.separation)
    inside = searched[tuple(places.T)]
    alarms = {
        name: false_alarms(places[inside], each[inside], truth, parameters.radius) for name, each in heights.items()
    }
    pixel_area = parameters.pixel_size**2 or inputs.scene.pixel_area_m2
    area, unit = float(searched.sum() * (pixel_area or 1)), "m²" if pixel_area else "pixel"
    counts = {name: [at_rate(each, rate) for rate in RATES] for name, each in alarms.items()}
    rows: list[tuple[str | float | None, ...]] = []
    for name, found in counts.items():
        rows.append((name, *((f"{count / area:.1e}" if count else "0") if count >= 0 else None for count in found)))
        if name != UNMASKED:
            pairs = zip(found, counts[UNMASKED], strict=True)
            rows.append(
                (
                    "Reduction",
                    *(f"{1 - ours / plain:.0%}" if plain > 0 and ours >= 0 else None for ours, plain in pairs),
                )
            )
    label = f"False alarms per {unit}"
    missed = "; ".join(f"{np.isnan(each).sum()} ({name})" for name, each in alarms.items() if np.isnan(each).any())
    scored = f"Targets scored: {len(truth)}. Details has the false alarms that come before each."
    left_out = note(f"{len(targets) - len(truth)} targets lie outside the area or on no data, and were left out.")
    return Result(
        tables=(
            Table(
                "false_alarms",
                f"{label}, by detection rate",
                ("Detected", *(f"{rate}%" for rate in RATES)),
                tuple(rows),
            ),
            _targets_table(truth, places[inside], alarms),
        ),
        curves=(_curve(alarms, area, label),),
        figures={
            "targets": len(truth),
            "area": area,
            "area_unit": unit,
            "detection_rates": list(RATES),
            "false_alarms": {
                name: [int(count) if count >= 0 else None for count in found] for name, found in counts.items()
            },
        },
        notices=(note(scored + f" Never found, at any threshold: {missed}." * bool(missed)),)
        + (left_out,) * (len(truth) < len(targets))
        + (MASKED_TWICE,) * any(_is_masked(score, each) for each in masks.values()),
    )


def _targets_table(truth: Floats, peaks: Integers, alarms: Mapping[str, Floats]) -> Table:
    """Under each mask's name are the false alarms that come before a target is found."""
    from scipy.spatial import KDTree

    pixels, nearest = truth.round().astype(int).tolist(), KDTree(peaks).query(truth)[0].round(1).tolist()
    costs = np.transpose(list(alarms.values()))
    rows = (
        (at + 1, *pixels[at], nearest[at], *(int(cost) if cost >= 0 else None for cost in costs[at]))
        for at in range(len(truth))
    )
    places = (
        (row, col, GOOD_COLOUR if each[-1] >= 0 else BAD_COLOUR) for (row, col), each in zip(pixels, costs, strict=True)
    )
    headings = ("Target", "Row", "Col", "To peak", *alarms)
    return Table("targets_found", "Targets, and false alarms before each", headings, tuple(rows), tuple(places))


def _is_masked(score: Floats, mask: Floats) -> bool:
    dropped = np.nan_to_num(score[mask == 0])
    return len(dropped) > 10 and not dropped.any()


def _centres(rois: Sequence[Roi]) -> Floats:
    from scipy import ndimage

    centres = []
    for roi in rois:
        patches, count = ndimage.label(roi.mask, np.ones((3, 3)))
        centres += ndimage.center_of_mass(roi.mask, patches, range(1, count + 1))
    return np.array(centres).reshape(-1, 2)


def _curve(alarms: Mapping[str, Floats], area: float, label: str) -> Curve:
    # The last few targets cost so many false alarms that the rest of the curve would be lost beside them.
    plain = np.nan_to_num(np.sort(alarms[UNMASKED]))
    counts = np.unique(np.linspace(0, max(1.5 * plain[: len(plain) * 3 // 4 + 1].max(), 10), STEPS_OF_CURVE).round())
    series = {name: (each <= counts[:, None]).mean(axis=1) for name, each in alarms.items()}
    return Curve.of(
        "detection",
        "Detection rate against false alarms",
        label,
        counts / area,
        series,
        style="lines",
        y_label="Detection rate",
    )


def run(inputs: Inputs, parameters: ScoringParameters) -> Work[Result]:
    masks = {each.label: inputs[each] for each in (MASK, OTHER_MASK) if each.name in inputs.given}
    return score_alarms(inputs, inputs[SCORE], masks, parameters)


TOOL = Tool(
    "false-alarms",
    "Score against targets",
    Task.ANOMALIES,
    "Counts false alarms at each detection rate, with and without masks.",
    CITATION,
    ScoringParameters,
    run,
    inputs=(SCORE, TRUTH, MASK, OTHER_MASK, AREA),
    learns=False,
    rank=20,
    method="Test on known targets",
    caution=CAUTION,
    for_paper="False alarms were counted at each rate of detection of known targets (Zare and Gader 2007).",
)
