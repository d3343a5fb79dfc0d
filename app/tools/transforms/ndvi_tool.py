"""NDVI, and any other normalised difference."""

from typing import Literal

import numpy as np

from algorithms.errors import InputError
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters, setting
from app.engine.work import Work, by_tiles
from app.model.bands import band_label, nearest_band
from app.model.cache import allocate
from app.model.notice import note
from app.model.result import Planes, Result

INDICES_NM = {"ndvi": (850, 660), "ndwi": (560, 850), "ndmi": (850, 1610), "nbr": (850, 2200), "ndsi": (560, 1610)}
SUBJECTS = ("vegetation", "open water", "moisture", "burns", "snow")
CUSTOM = ("index", "custom")
WHICH = "In nanometres, or a band number from 1 where the scene has no wavelengths. The nearest good band is taken."


class IndexParameters(Parameters):
    index: Literal["ndvi", "ndwi", "ndmi", "nbr", "ndsi", "custom"] = setting(
        "ndvi",
        "Index",
        "(A − B) / (A + B), with A and B at these nm. "
        + "; ".join(f"{name}: {first} and {second}" for name, (first, second) in INDICES_NM.items()),
        choices={name: f"{name.upper()}: {what}" for name, what in zip(INDICES_NM, SUBJECTS, strict=True)}
        | {"custom": "Any two bands"},
    )
    first: float = setting(850.0, "A", WHICH, limits=(1, 100_000), needs=CUSTOM)
    second: float = setting(660.0, "B", WHICH, limits=(1, 100_000), needs=CUSTOM)


def run(inputs: Inputs, parameters: IndexParameters) -> Work[Result]:
    scene, custom = inputs.scene, parameters.index == "custom"
    if scene.wavelengths_nm is None and not custom:
        raise InputError(
            f"{scene.name} has no wavelengths to choose bands by. Give them in the scene's properties "
            "(--wavelengths), or choose any two bands by number (first and second)."
        )
    wanted = (parameters.first, parameters.second) if custom else INDICES_NM[parameters.index]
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


TOOL = Tool(
    "ndvi",
    "NDVI and other indices",
    "Explore the scene",
    "Maps the normalised difference of two bands.",
    "The normalised difference, as used by Winter, Winter, Beaven and Ratkowski (2007)",
    IndexParameters,
    run,
    learns=False,
    rank=68,
    for_paper="A normalised difference of two bands was computed.",
)
