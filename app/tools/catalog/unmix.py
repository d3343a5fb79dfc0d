"""Maps endmembers that are already known."""

from dataclasses import replace
from typing import Literal

from algorithms.unmixing.linear import UnmixingMode
from app.model.result import Result
from app.tools import common_settings as common
from app.tools import shadow_ratio
from app.tools.band_range import bands_in
from app.tools.declaration import Tool
from app.tools.inputs import Inputs
from app.tools.mapping import map_scene
from app.tools.settings import Parameters
from app.tools.spectra_inputs import SpectraInput
from app.tools.work import Work

ENDMEMBERS = SpectraInput(
    "endmembers", "Endmembers", "A result's, the means of ROIs, or a file of spectra such as a run's endmembers.csv."
)


class UnmixParameters(Parameters):
    unmixing: UnmixingMode = common.unmixing_setting()
    ratio_from: Literal["sky", "rois", "file"] = shadow_ratio.source_setting(("unmixing", "shadow"))
    sun_zenith: float = shadow_ratio.zenith_setting()
    haze: float = shadow_ratio.haze_setting()
    band_range: str = common.band_range_setting()


def run(inputs: Inputs, parameters: UnmixParameters) -> Work[Result]:
    scene, given = inputs.scene, inputs[ENDMEMBERS]
    bands = bands_in(scene, parameters.band_range)
    endmembers = given.with_spectra(scene.on_all_bands(given.spectra[:, bands], bands))
    if parameters.unmixing == "shadow":
        endmembers = replace(endmembers, shadow_ratio=(yield from shadow_ratio.ratio_for(inputs, parameters)))
    return (yield from map_scene(scene, endmembers, parameters.unmixing))


TOOL = Tool(
    "unmix",
    "Unmix",
    "Map known materials",
    "Maps the fractions of endmembers that you already have.",
    "Linear mixing model, as in Zare (2008)",
    UnmixParameters,
    run,
    inputs=(ENDMEMBERS, *shadow_ratio.RATIO_INPUTS),
    learns=False,
    rank=50,
)
