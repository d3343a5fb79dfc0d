"""Arithmetic on bands, with the common indices as presets."""

import re
from typing import Literal

import numpy as np

from algorithms.errors import InputError
from algorithms.preparation.arithmetic import FUNCTIONS
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.preparation.band_math import calculate
from app.engine.preparation.contents import contents_of
from app.engine.settings import Parameters, setting
from app.engine.work import Work
from app.model.notice import Notice, doubt, note
from app.model.result import Planes, Result
from app.model.scene import Scene
from app.tools.preparation.prepare_tool import PURPOSE

PRESETS = {
    "ndvi": ("NDVI: vegetation", "(R850 - R670) / (R850 + R670)"),
    "evi": ("EVI: dense vegetation", "2.5 * (R850 - R670) / (R850 + 6 * R670 - 7.5 * R470 + 1)"),
    "savi": ("SAVI: sparse vegetation", "1.5 * (R850 - R670) / (R850 + R670 + 0.5)"),
    "ndre": ("NDRE: red edge", "(R790 - R720) / (R790 + R720)"),
    "pri": ("PRI: light use", "(R531 - R570) / (R531 + R570)"),
    "ndwi": ("NDWI: open water", "(R560 - R850) / (R560 + R850)"),
    "ndmi": ("NDMI: moisture", "(R850 - R1610) / (R850 + R1610)"),
    "nbr": ("NBR: burns", "(R850 - R2200) / (R850 + R2200)"),
    "ndsi": ("NDSI: snow", "(R560 - R1610) / (R560 + R1610)"),
    "cai": ("CAI: dry plants", "0.5 * (R2000 + R2200) - R2100"),
    "iron": ("Iron oxide ratio", "R660 / R480"),
    "clay": ("Clay ratio", "R1650 / R2210"),
}
ON_SCALE_OF_1 = ("evi", "savi", "cai")
"""Unlike a ratio, these change with the scale."""
CUSTOM = "custom"


class BandMathParameters(Parameters):
    preset: Literal[
        "custom", "ndvi", "evi", "savi", "ndre", "pri", "ndwi", "ndmi", "nbr", "ndsi", "cai", "iron", "clay"
    ] = setting(
        CUSTOM,
        "Index",
        "; ".join(f"{name}: `{expression}`" for name, (_, expression) in PRESETS.items()),
        choices={CUSTOM: "My own expression"} | {name: title for name, (title, _) in PRESETS.items()},
    )
    expression: str = setting(
        PRESETS["ndvi"][1],
        "Expression",
        "R850 is the good band nearest 850 nm, and B12 the twelfth. It may have + - * / ^, brackets, "
        f"{', '.join(FUNCTIONS)}, and conditions with < <= > >= == != and, or, not, which give 1 or 0.",
        needs=("preset", CUSTOM),
    )


def run(inputs: Inputs, parameters: BandMathParameters) -> Work[Result]:
    scene, text, notices = inputs.scene, parameters.expression.strip(), list[Notice]()
    name = text
    if parameters.preset != CUSTOM:
        name = PRESETS[parameters.preset][0].partition(":")[0]
        text, notices = _preset_for(scene, parameters.preset, name)
    found = yield from calculate(scene, text)
    known = found.plane[0][np.isfinite(found.plane[0])]
    if not len(known):
        raise InputError(f"'{text}' has no value at any pixel of {scene.name}.")
    summary = {"mean": float(known.mean(dtype=np.float64)), "lowest": float(known.min()), "highest": float(known.max())}
    return Result(
        (Planes("index", "Index" if name == text else name, (name,), found.plane, expression=text),),
        figures={"expression": text, "bands": list(found.bands.values()), **summary},
        notices=(*notices, *found.notices),
    )


def _preset_for(scene: Scene, preset: str, name: str) -> tuple[str, list[Notice]]:
    text, contents = PRESETS[preset][1], contents_of(scene)
    notices = [note(f"{name} is {text}.")]
    if contents.quantity in ("radiance", "counts") or (preset in ON_SCALE_OF_1 and not contents.white):
        holds = f"What the scene holds: {contents.sentence[0].lower()}{contents.sentence[1:]}."
        return text, [doubt(f"{name} needs reflectance, so its usual thresholds may not hold here. {holds}"), *notices]
    if preset in ON_SCALE_OF_1 and contents.white != 1:
        notices.append(note(f"The bands are divided by {contents.white:g}, to run from 0 to 1."))
        return re.sub(r"R\d+", rf"(\g<0> / {contents.white:g})", text), notices
    return text, notices


TOOL = Tool(
    "band-math",
    "Band math",
    PURPOSE,
    "Maps an index, or any arithmetic on bands. A threshold then makes a mask or an ROI of it.",
    "The indices in their usual forms",
    BandMathParameters,
    run,
    learns=False,
    rank=91,
    for_paper="An arithmetic expression of bands was mapped.",
)
