"""Gives each pixel the class of its nearest reference, in sun or shade."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.engine.class_tables import confusion_table
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.notice import note
from app.model.result import CLASSES, Result
from app.tools.shadows.nearest_reference import CITATION, METRIC_LABELS, MatchingParameters, match_as_asked
from app.tools.shadows.reference_classes import (
    LABELS,
    NO_LABELS_NOTICE,
    REFERENCES,
    Classes,
    accuracy_of,
    area_table,
    flattery,
    lump_setting,
)
from app.tools.shadows.shadow_ratio import RATIO_INPUTS


class ClassifyParameters(MatchingParameters):
    reject: float = setting(
        0.0,
        "Reject above",
        "Leave a pixel unclassified if its score is larger: an angle in radians, or a distance. 0 rejects nothing. "
        "Details has the scores' histogram.",
        limits=(0, 1e12),
        placeholder="Off",
        advanced=True,
    )
    lump: str = lump_setting()


def run(inputs: Inputs, parameters: ClassifyParameters) -> Work[Result]:
    classes, labels = (yield from Classes.given(inputs, parameters.lump)), inputs.get(LABELS)
    found, result = yield from match_as_asked(inputs, classes.references, parameters)
    planes, known = classes.mapped(CLASSES, "Classes", found, parameters.reject), found.best >= 0
    areas = area_table(planes, int(known.sum()), inputs.scene)
    figures = {"classes": classes.names, "class_pixels": [row[1] for row in areas.rows[: len(classes.names)]]}
    result = replace(
        result,
        planes=(planes, *result.planes),
        tables=(areas,),
        figures=figures,
        notices=(*classes.notices, *result.notices),
    )
    if not labels:
        return result
    if (counts := classes.confusion(planes, known, labels)) is None:
        return replace(result, notices=(*result.notices, NO_LABELS_NOTICE))
    return replace(
        result,
        tables=(areas, confusion_table(counts, classes.names, ["None"])),
        figures={**figures, "accuracy": accuracy_of(counts)},
        notices=(
            note(f"{accuracy_of(counts):.1%} of {counts.sum():,} labelled pixels are right."),
            *flattery(inputs),
            *result.notices,
        ),
    )


def _for_paper(settings: Mapping[str, Any]) -> str:
    metric = METRIC_LABELS.get(settings.get("method", ""))
    by = f"the measure “{metric}”" if metric else "a spectral metric"
    return f"Each pixel was given the class of its nearest reference spectrum, by {by} (Adler-Golden et al. 2001)."


def _in_brief(result: Result) -> str:
    ranked = sorted((row[:3] for row in result.tables[0].rows), key=lambda row: -float(row[2] or 0))
    largest = ", ".join(f"{str(name).partition('. ')[2] or name} ({part:.1f}%)" for name, _, part in ranked[:4])
    return f"Each pixel was put in one of {len(result.figures['classes'])} classes. From the largest down: {largest}."


TOOL = Tool(
    "classify",
    "Classify, in sun or shade",
    Task.CLASSES,
    "Gives each pixel the class of its nearest reference.",
    CITATION,
    ClassifyParameters,
    run,
    inputs=(REFERENCES, LABELS, *RATIO_INPUTS),
    learns=False,
    rank=0,
    method="By nearest spectrum",
    for_paper=_for_paper,
    in_brief=_in_brief,
)
