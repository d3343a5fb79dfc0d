"""Finds one material, in sun or shade."""

from dataclasses import replace

import numpy as np

from algorithms.detection.thresholds import first_valley
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.spectra import MaterialInput
from app.engine.settings import setting
from app.engine.work import Work
from app.model.endmembers import EndmemberSet
from app.model.notice import note
from app.model.result import Planes, Result
from app.tools.shadows.nearest_reference import CITATION, MatchingParameters, match_as_asked, most_light_setting
from app.tools.shadows.shadow_ratio import RATIO_INPUTS

MATERIAL = MaterialInput("endmembers", "Material", "Its sunlit spectrum: click a pixel, draw an ROI, or give a file.")
MODELLED_SHADE = note(
    "The shade is the sky model's. If the material is missed in shadow, take the shade from two ROIs."
)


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


def run(inputs: Inputs, parameters: DetectParameters) -> Work[Result]:
    given = inputs[MATERIAL]
    member = MATERIAL.chosen(given, parameters.material)
    found, result = yield from match_as_asked(inputs, EndmemberSet((member,)), parameters)
    threshold = parameters.threshold or first_valley(found.scores(inputs.scene))
    matches = (found.score <= threshold).view(np.uint8)
    score = replace(result.planes[0], names=(f"{found.score_name} to {member.name}",), threshold=threshold)
    detected = Planes("detected", "Detected", (member.name,), matches, classes=((member.name, member.colour),))
    return replace(
        result,
        planes=(score, detected, *result.planes[1:]),
        figures={"material": member.name, "threshold": threshold, "detected_pixels": int(matches.sum())},
        notices=(
            note(f"{matches.sum():,} pixels are within {threshold:.3g} of {member.name}."),
            *[MODELLED_SHADE] * (found.ratio is not None and parameters.ratio_from == "sky"),
            *result.notices,
        ),
    )


TOOL = Tool(
    "detect",
    "Detect one material",
    "Map known materials",
    "Scores every pixel against one spectrum, in sun or shade. Low scores are matches.",
    CITATION,
    DetectParameters,
    run,
    inputs=(MATERIAL, *RATIO_INPUTS),
    learns=False,
    rank=54,
    for_paper="Each pixel was scored against one reference spectrum (Adler-Golden et al. 2001).",
)
