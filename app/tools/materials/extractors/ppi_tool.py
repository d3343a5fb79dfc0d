"""PPI: a map of how often each pixel is extreme."""

import numpy as np

from algorithms.endmembers.extractors.ppi import ppi, random_skewers
from algorithms.interruption import patiently
from algorithms.tiles import largest, leading_axes, scores_on
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import band_range_setting, seed_setting
from app.engine.tasks import Task
from app.engine.work import Frame, Progress, Work
from app.model.cache import allocate
from app.model.colours import SELECTION_COLOUR
from app.model.endmembers import EndmemberSet
from app.model.result import Planes, Result

MOST_FRAMES, PIXELS_IN_ALL_FRAMES = 40, 40_000_000
SKEWERS_BY_POINTS = 1_250_000_000
"""The bounds that a batch of skewers holds grow with both."""


class PpiParameters(Parameters):
    skewers: int = setting(10_000, "Projections", "How many random directions to try.", limits=(10, 1_000_000))
    threshold: float = setting(
        0.5,
        "Distance",
        "How near an end a pixel must lie to count, as a percentage of the scene's RMS spread per "
        "component. 0 counts only the two extremes.",
        limits=(0, 100),
    )
    keep: int = setting(1000, "Purest pixels", "How many of the highest to mark.", limits=(1, 10_000_000))
    components: int = setting(
        12, "Components", "How many principal components to work in.", limits=(2, 1000), advanced=True
    )
    band_range: str = band_range_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: PpiParameters) -> Work[Result]:
    scene, waiting = inputs.scene, Progress("Projecting")
    tiles = inputs.tiles(bands_in(scene, parameters.band_range))
    axes = yield from patiently(lambda: leading_axes(tiles, parameters.components), waiting)
    spread = np.sqrt(axes.variances[: len(axes.axes)].mean())
    points, positions = yield from patiently(lambda: scores_on(tiles, axes.mean, axes.axes / spread), waiting)
    frames = int(np.clip(PIXELS_IN_ALL_FRAMES // (scene.rows * scene.cols), 2, MOST_FRAMES))
    batch = min(-(-parameters.skewers // frames), 500, max(SKEWERS_BY_POINTS // len(positions), 20))
    steps = ppi(
        points,
        random_skewers(parameters.skewers, len(points), parameters.seed),
        parameters.threshold / 100,
        batch=batch,
        allocate=allocate,
    )
    done = shown = 0
    while (counts := (yield from patiently(lambda: next(steps, None), waiting))) is not None:
        done = min(done + batch, parameters.skewers)
        if done - shown >= parameters.skewers / frames or done == parameters.skewers:
            index, shown = np.full(scene.rows * scene.cols, np.nan, np.float32), done
            index[positions] = counts
            # A few pixels win most of the time, so the range is set low enough to show the rest.
            top = float(np.percentile(counts[counts > 0], 75))
            planes = Planes("ppi", "Pixel purity", ("Times extreme",), index.reshape(1, scene.rows, -1), (0, top))
            yield Frame("Projecting", done, EndmemberSet(()), {"Pure pixels": int(np.sum(counts > 0))}, planes)
    purest = allocate((len(index),), np.uint8)
    purest[:] = 0
    purest[largest(np.where(index > 0, index, np.nan), parameters.keep)] = 1
    classes = Planes(
        "purest",
        "Purest pixels",
        ("Purest pixels",),
        purest.reshape(planes.data.shape),
        classes=(("Purest pixels", SELECTION_COLOUR),),
    )
    return Result((planes, classes), figures={"pure_pixels": int(np.sum(index > 0)), "kept": int(purest.sum())})


TOOL = Tool(
    "ppi",
    "PPI",
    Task.MATERIALS,
    "Maps how often each pixel is extreme. The purest can become an ROI to learn from.",
    "Boardman, Kruse and Green (1995), as given by Zare (2008)",
    PpiParameters,
    run,
    rank=50,
    method="Map pixel purity (PPI)",
    for_paper="The pixel purity index was computed (Boardman et al. 1995).",
)
