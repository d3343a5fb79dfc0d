"""The class maps of all five metrics, side by side."""

from dataclasses import replace

import numpy as np

from algorithms.shadows.metrics import METRICS, NEEDS_RATIO
from app.engine.declaration import Tool
from app.engine.default_shadow_ratio import ratio_curve
from app.engine.inputs.base import Inputs
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.notice import note
from app.model.result import Result, Table
from app.tools.shadows.nearest_reference import (
    CITATION,
    METRIC_LABELS,
    METRIC_NAMES,
    LightParameters,
    has_ratio,
    match_scene,
)
from app.tools.shadows.reference_classes import (
    LABELS,
    NO_LABELS_NOTICE,
    REFERENCES,
    Classes,
    accuracy_of,
    flattery,
    lump_setting,
)
from app.tools.shadows.shadow_ratio import RATIO_INPUTS, ratio_for

NO_RATIO = note(
    "The two ways that allow for the colour of shade (SAM-IM and MD-IM) are left out: they need wavelengths, "
    "or a shadow ratio from ROIs or a file."
)


class FiveParameters(LightParameters):
    lump: str = lump_setting()


def run(inputs: Inputs, parameters: FiveParameters) -> Work[Result]:
    scene, labels = inputs.scene, inputs.get(LABELS) or ()
    classes = yield from Classes.given(inputs, parameters.lump)
    ratio = (yield from ratio_for(inputs, parameters)) if has_ratio(scene, parameters) else None
    maps, accuracies = [], {}
    for metric in (each for each in METRICS[::-1] if ratio is not None or each not in NEEDS_RATIO):
        found = yield from match_scene(
            inputs, classes.references, metric, ratio if metric in NEEDS_RATIO else None, parameters
        )
        mapped = classes.mapped(f"classes_{metric.replace('-', '_')}", METRIC_NAMES[metric], found)
        maps.append(replace(mapped, title=METRIC_LABELS[metric]))
        counts = classes.confusion(maps[-1], found.best >= 0, labels)
        accuracies[metric] = None if counts is None else accuracy_of(counts)
    first = maps[0].data[maps[0].data > 0]
    rows = (
        (
            each.names[0],
            100 * float(np.mean(each.data[maps[0].data > 0] == first)),
            None if right is None else 100 * right,
        )
        for each, right in zip(maps, accuracies.values(), strict=True)
    )
    return Result(
        tuple(maps),
        tables=(
            Table(
                "metrics",
                "The ways of matching, compared",
                ("Metric", f"% as {maps[0].names[0]}", "% right"),
                tuple(rows),
            ),
        ),
        curves=() if ratio is None else (ratio_curve(ratio, scene),),
        figures={"classes": classes.names, "accuracy": accuracies},
        notices=(
            *classes.notices,
            *flattery(inputs),
            *[NO_RATIO] * (ratio is None),
            *[NO_LABELS_NOTICE] * (bool(labels) and accuracies["sam"] is None),
        ),
    )


TOOL = Tool(
    "five-metrics",
    "Classify five ways",
    Task.CLASSES,
    "Shows side by side the class maps of five ways of matching, with and without allowance for shade.",
    CITATION,
    FiveParameters,
    run,
    inputs=(REFERENCES, LABELS, *RATIO_INPUTS),
    learns=False,
    rank=20,
    method="Five ways, side by side",
    for_paper=(
        "Pixels were classified by each of five metrics, "
        "with and without allowance for shadow (Adler-Golden et al. 2001)."
    ),
)
