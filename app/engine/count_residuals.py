"""The residual at each count of a path, with the unmixing that the analyst would get there."""

from collections.abc import Mapping

import numpy as np

from algorithms.errors import InputError
from algorithms.parallel import parallel_map
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.scene_sample import SceneSample
from app.engine.unmixers import bands_for, unmixer_for
from app.engine.work import Progress, Work
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene

PIXELS_MEASURED = 1000


def residuals_by_count(
    scene: Scene, sets: Mapping[int, EndmemberSet], choice: UnmixingChoice
) -> Work[dict[int, float]]:
    """Each is measured on a sample of the scene."""
    sample = SceneSample(scene, bands_for(scene, next(iter(sets.values())), choice), PIXELS_MEASURED)
    pixels = sample.pixels
    if not len(pixels):
        raise InputError(f"{scene.name} has no pixel with data in every band that is used.")

    def measure(count: int) -> float:
        return float(np.sqrt(np.mean(unmixer_for(scene, sets[count], choice, sample)(pixels).residual ** 2)))

    residuals: dict[int, float] = {}
    for count, residual in zip(sets, parallel_map(measure, sets), strict=True):
        residuals[count] = residual
        yield Progress("Measuring each count", len(residuals) / len(sets))
    return residuals
