"""A decorrelation stretch of three bands, as a picture that other programs can open."""

import numpy as np

from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.transforms.decorrelation import Decorrelation
from algorithms.transforms.stretch import VALUES_EXAMINED
from app.engine.band_ranges import parse_ranges
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.sampling import overview_grid
from app.engine.settings import Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.bands import band_label, colour_bands, nearest_band
from app.model.cache import allocate
from app.model.result import Planes, Result
from app.model.scene import Scene

KEY = "decorrelated"


class DecorrelateParameters(Parameters):
    rgb: str = setting(
        "",
        "Red, green, blue",
        "Three wavelengths in nm, such as 2100, 2200, 2340, or band numbers where the scene has no wavelengths.",
        placeholder="The usual three",
    )


def _bands_named(text: str, scene: Scene) -> list[int]:
    wanted = parse_ranges(text)
    bands = [nearest_band(scene, (low + high) / 2) for low, high in wanted] if wanted else list(colour_bands(scene))
    if len(bands) != 3 or len(set(bands)) != 3:
        raise InputError("A decorrelation stretch needs three different bands, with commas between them.")
    return bands


def run(inputs: Inputs, parameters: DecorrelateParameters) -> Work[Result]:
    scene, bands = inputs.scene, _bands_named(parameters.rgb, inputs.scene)
    grid, planes = overview_grid(scene, VALUES_EXAMINED), allocate((3, scene.rows, scene.cols))
    sample = yield from patiently(lambda: scene.read(*grid, bands), Progress("Measuring the scene"))
    stretch = Decorrelation.of(sample.reshape(-1, 3))

    def apply(rows: slice) -> None:
        planes[:, rows] = np.moveaxis(stretch.apply(scene.read(rows, bands=bands)), 2, 0)

    yield from by_tiles("Stretching the colours", apply, scene.tiles())
    names = tuple(band_label(scene, band) for band in bands)
    picture = Result().layer_as_scene(Planes(KEY, "decorrelated", names, planes), scene)
    return Result(product=picture, product_key=KEY, figures={"bands": [band + 1 for band in bands]})


TOOL = Tool(
    "decorrelate",
    "Decorrelation stretch",
    Task.COMPONENTS,
    "Spreads the colours of three bands that look alike, and makes them a picture that can be exported.",
    "Gillespie, Kahle and Walker (1986)",
    DecorrelateParameters,
    run,
    learns=False,
    rank=200,
    method="Decorrelation stretch",
    for_paper="Three bands were given a decorrelation stretch (Gillespie et al. 1986).",
)
