"""SPA."""

from functools import partial
from typing import Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.extractors.spa import spa, volume_ratios
from algorithms.noise import noise_in
from algorithms.principal_axes import Covariance
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import setting
from app.engine.work import Work
from app.model.result import Curve, Result
from app.tools.materials.extractors.pixel_picking import PickingParameters, pick_and_map
from app.tools.materials.search_settings import angle_setting, with_any_finish


class SpaParameters(PickingParameters):
    candidates: int | Literal["auto"] = setting(
        "auto",
        "Candidates",
        "r. How many extreme pixels to seek neighbours among. Auto starts at 10 and widens.",
        limits=(1, 1000),
        advanced=True,
    )
    angle_degrees: float = angle_setting()
    adjacency: int = setting(
        1, "Nearness", "How many pixels apart two may be, and still be averaged.", limits=(1, 1000), advanced=True
    )


def run(inputs: Inputs, parameters: SpaParameters) -> Work[Result]:
    candidates = None if parameters.candidates == "auto" else parameters.candidates
    method = partial(spa, candidates=candidates, angle_degrees=parameters.angle_degrees, adjacency=parameters.adjacency)
    return pick_and_map(inputs, parameters, method, nested=True, curve_of=_volume_curve)


def _volume_curve(spectra: Floats, pixels: Floats) -> Curve:
    """The ratio has the data's units, so it is shown beside what a pixel of pure noise would give."""
    noise, counts = np.linalg.norm(noise_in(Covariance(pixels))), np.arange(2, len(spectra) + 1)
    series = {"Volume ratio": volume_ratios(spectra), "Noise level": noise / (counts - 1)}
    return Curve.of("volume_ratio", "Volume ratio", "Endmembers", counts, series)


TOOL = Tool(
    "spa",
    "SPA",
    "Find materials",
    "Averages extreme pixels that lie side by side, so that lone bad pixels are passed over.",
    "Zhang, Rivard and Rogge (2008)",
    SpaParameters,
    run,
    rank=20,
    for_paper=with_any_finish(
        "Endmembers were extracted with the successive projection algorithm (SPA; Zhang et al. 2008)."
    ),
    is_second_opinion=True,
)
