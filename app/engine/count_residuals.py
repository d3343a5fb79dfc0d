"""The residual at each count of a path, with the unmixing that the analyst would get there."""

from collections.abc import Mapping

import numpy as np

from algorithms.errors import InputError
from algorithms.fitted.fitting import draft_unmixing
from algorithms.parallel import parallel_map
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.fitting import bands_for, materials_of, sample_for
from app.engine.work import Progress, Work
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene

PIXELS_MEASURED = 1000


def residuals_by_count(
    scene: Scene, sets: Mapping[int, EndmemberSet], choice: UnmixingChoice
) -> Work[dict[int, float]]:
    """Each is measured on a sample of the scene."""
    sample = sample_for(scene, choice).thinned(PIXELS_MEASURED)
    pixels = sample.on(bands_for(scene, next(iter(sets.values())), choice)).pixels
    if not len(pixels):
        raise InputError(f"{scene.name} has no pixel with data in every band that is used.")

    def measure(count: int) -> float:
        model = draft_unmixing(materials_of(sets[count], scene, choice), sample, choice)
        return float(np.sqrt(np.mean(model.solve(pixels).residual ** 2)))

    residuals: dict[int, float] = {}
    for count, residual in zip(sets, parallel_map(measure, sets), strict=True):
        residuals[count] = residual
        yield Progress("Measuring each count", len(residuals) / len(sets))
    return residuals
