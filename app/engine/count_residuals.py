"""How closely the endmembers at each count of a path can fit the scene."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from algorithms.errors import InputError
from algorithms.parallel import parallel_map
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.linear import Unmixer
from app.engine.fitting import bands_for, sample_for
from app.engine.work import Progress, Work
from app.model.endmembers import EndmemberSet
from app.model.result import Result
from app.model.scene import Scene

PIXELS_MEASURED = 1000


def with_count_residuals(result: Result, scene: Scene, choice: UnmixingChoice) -> Work[Result]:
    """Give a result's path its residuals, if it lacks them."""
    if (path := result.path) is None or path.residuals:
        return result
    return replace(result, path=replace(path, residuals=(yield from residuals_by_count(scene, path.sets, choice))))


def residuals_by_count(
    scene: Scene, sets: Mapping[int, EndmemberSet], choice: UnmixingChoice
) -> Work[dict[int, float]]:
    """Measure, for each count, the least RMS residual that mixtures of up to that many materials leave.

    Every count gets the same pixels and plain least squares, with any brightness where there are bands to spare.
    The residual of the mapping itself would not compare counts: `auto` changes its method from one to the next, and
    weighted unmixing leaves on purpose whatever lies along the materials' own variation.
    """
    bands = bands_for(scene, next(iter(sets.values())), choice)
    pixels = sample_for(scene, choice).thinned(PIXELS_MEASURED).on(bands).pixels
    if not len(pixels):
        raise InputError(f"{scene.name} has no pixel with data in every band that is used.")

    def measure(count: int) -> float:
        unmixer = Unmixer(sets[count].variant_spectra[:, bands], "nnls" if len(bands) > max(sets) else "fcls")
        return float(np.sqrt(np.mean(unmixer(pixels).residual ** 2)))

    residuals: dict[int, float] = {}
    for count, residual in zip(sorted(sets), parallel_map(measure, sorted(sets)), strict=True):
        # Each count is fitted afresh, so a larger set need not hold a smaller one.
        residuals[count] = min([residual, *residuals.values()])
        yield Progress("Measuring each count", len(residuals) / len(sets))
    return residuals
