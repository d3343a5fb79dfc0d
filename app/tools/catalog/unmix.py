"""Maps endmembers that are already known."""

from algorithms.solvers.unmixing import UnmixingMode
from app.model.result import Result
from app.tools import common_settings as common
from app.tools.band_range import bands_in
from app.tools.declaration import Tool
from app.tools.inputs import Inputs, SpectraInput
from app.tools.mapping import map_scene
from app.tools.settings import Parameters
from app.tools.work import Work

ENDMEMBERS = SpectraInput(
    "endmembers", "Endmembers", "A result's, or a file of spectra such as a run's endmembers.csv."
)


class UnmixParameters(Parameters):
    unmixing: UnmixingMode = common.unmixing_setting()
    band_range: str = common.band_range_setting()


def run(inputs: Inputs, parameters: UnmixParameters) -> Work[Result]:
    scene, given = inputs.scene, inputs[ENDMEMBERS]
    bands = bands_in(scene, parameters.band_range)
    return map_scene(scene, given.with_spectra(scene.on_all_bands(given.spectra[:, bands], bands)), parameters.unmixing)


TOOL = Tool(
    "unmix",
    "Unmix",
    "Map known materials",
    "Maps the fractions of endmembers that you already have.",
    "Linear mixing model, as in Zare (2008)",
    UnmixParameters,
    run,
    inputs=(ENDMEMBERS,),
    learns=False,
    rank=50,
)
