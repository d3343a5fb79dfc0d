"""Indices: the common ones, a normalised difference of any two bands, or any arithmetic on bands."""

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
from app.engine.tasks import Task
from app.engine.work import Work, by_tiles
from app.model.bands import band_label, nearest_band
from app.model.cache import allocate
from app.model.notice import Notice, doubt, note
from app.model.result import Planes, Result
from app.model.scene import Scene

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
DIFFERENCES_NM = {"ndvi": (850, 660), "ndwi": (560, 850), "ndmi": (850, 1610), "nbr": (850, 2200), "ndsi": (560, 1610)}
WHICH = "In nanometres, or a band number from 1 where the scene has no wavelengths. The nearest good band is taken."


class BandMathParameters(Parameters):
    preset: Literal[
        "custom", "ndvi", "evi", "savi", "ndre", "pri", "ndwi", "ndmi", "nbr", "ndsi", "cai", "iron", "clay"
    ] = setting(
        CUSTOM,
        "Index",
        "R850 is the reflectance at 850 nm.",
        meanings={name: f"{expression}." for name, (_, expression) in PRESETS.items()},
        choices={CUSTOM: "My own expression"} | {name: title for name, (title, _) in PRESETS.items()},
    )
    expression: str = setting(
        PRESETS["ndvi"][1],
        "Expression",
        "R850 is the good band nearest 850 nm, and B12 the twelfth. It may have + - * / ^, brackets, "
        f"{', '.join(FUNCTIONS)}, and conditions with < <= > >= == != and, or, not, which give 1 or 0.",
        needs=("preset", CUSTOM),
    )


class IndexParameters(Parameters):
    index: Literal["ndvi", "ndwi", "ndmi", "nbr", "ndsi", "custom"] = setting(
        "ndvi",
        "Index",
        "(A − B) / (A + B), with A and B at these nm.",
        meanings={name: f"{first} and {second}." for name, (first, second) in DIFFERENCES_NM.items()},
        choices={name: PRESETS[name][0] for name in DIFFERENCES_NM} | {CUSTOM: "Any two bands"},
    )
    first: float = setting(850.0, "A", WHICH, limits=(1, 100_000), needs=("index", CUSTOM))
    second: float = setting(660.0, "B", WHICH, limits=(1, 100_000), needs=("index", CUSTOM))


def _arithmetic(inputs: Inputs, parameters: BandMathParameters) -> Work[Result]:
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


def _difference(inputs: Inputs, parameters: IndexParameters) -> Work[Result]:
    scene, custom = inputs.scene, parameters.index == CUSTOM
    if scene.wavelengths_nm is None and not custom:
        raise InputError(
            f"{scene.name} has no wavelengths to choose bands by. Give them in the scene's properties, "
            "or choose any two bands by number.",
            hint="Use --wavelengths, or set first and second.",
        )
    wanted = (parameters.first, parameters.second) if custom else DIFFERENCES_NM[parameters.index]
    bands = [nearest_band(scene, each) for each in wanted]
    first, second = (band_label(scene, band) for band in bands)
    if bands[0] == bands[1]:
        raise InputError(f"Both choices fall on the same band, {first}.")
    index = allocate((1, scene.rows, scene.cols))

    def work_out(rows: slice) -> int:
        a, b = scene.read(rows, bands=bands).transpose(2, 0, 1)
        with np.errstate(all="ignore"):
            index[0, rows] = np.where(a + b > 0, (a - b) / (a + b), np.nan).clip(-1, 1)
        return int(np.sum((a < 0) | (b < 0)))

    negative = sum((yield from by_tiles("Working out the index", work_out, scene.tiles(65_536))))
    held = note(f"{negative:,} pixels are negative in one of the bands. They get ±1, or no value if A + B ≤ 0.")
    name = "Normalised difference" if custom else parameters.index.upper()
    return Result(
        (Planes("index", name, (name,), index, (-1, 1)),),
        figures={"bands": bands},
        notices=(note(f"{name} from {first} and {second}."), *[held] * bool(negative)),
    )


TOOLS = (
    Tool(
        "band-math",
        "Band math",
        Task.INDICES,
        "Maps an index, or any arithmetic on bands. A threshold then makes a mask or an ROI of it.",
        "The indices in their usual forms",
        BandMathParameters,
        _arithmetic,
        learns=False,
        for_paper="An arithmetic expression of bands was mapped.",
    ),
    Tool(
        "ndvi",
        "NDVI and other indices",
        Task.INDICES,
        "Maps the normalised difference of two bands.",
        "The normalised difference, as used by Winter, Winter, Beaven and Ratkowski (2007)",
        IndexParameters,
        _difference,
        learns=False,
        is_offered=False,
        for_paper="A normalised difference of two bands was computed.",
    ),
)
