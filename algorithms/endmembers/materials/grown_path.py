"""The pruning path, with what growth found taken into it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats, read_only
from algorithms.endmembers.automatic.finish import PURE_AREAS
from algorithms.endmembers.materials.growth import Growth
from algorithms.endmembers.materials.material_set import MaterialSet
from algorithms.endmembers.snapshot import PruningPath, Solution
from algorithms.interruption import stop_point
from algorithms.unmixing.linear import Unmixer


def grown_path(path: PruningPath, growth: Growth, few: Floats, on_all_bands: Callable[[Floats], Floats]) -> PruningPath:
    """`few` are some pixels on all bands. Growth's spectra are on the path's usable ones."""
    answer, pixels = growth.materials, few[:, path.bands]
    new = [each for each in answer.ids if each in (*growth.surfaces, *growth.small)]
    count, pruned = len(answer.ids), path.solutions[path.automatic_count]
    sets = {count: answer}
    # Going down, the new ones leave first, the last found before the others. Then pruning has its own answers.
    for gone in range(1, len(new) + 1):
        if count - gone >= path.automatic_count:
            sets[count - gone] = answer.without(*new[-gone:])
    for more in range(count + 1, max(path.solutions) + 1) if new or len(answer.spectra) > count else ():
        sets[more] = _with_least_explained(
            sets[more - 1], path.solutions[more].endmembers[:, path.bands], next(growth.spare_ids)
        )

    def solution(materials: MaterialSet) -> Solution:
        stop_point()
        agreement = dict(zip(pruned.ids, pruned.agreement, strict=True))
        return Solution(
            read_only(on_all_bands(materials.typical)),
            materials.ids,
            float(np.sqrt(np.mean(Unmixer(materials.spectra)(pixels).residual ** 2))),
            tuple(agreement.get(each, 0.0) for each in materials.ids),
            pruned.finish if len(materials.ids) > 1 else PURE_AREAS,
            tuple(read_only(on_all_bands(each)) for each in materials.variants),
        )

    solutions = {
        number: replace(each, variants=tuple(each.endmembers[:, None])) for number, each in path.solutions.items()
    } | {number: solution(each) for number, each in sets.items()}
    return replace(
        path,
        solutions=solutions,
        automatic_count=count,
        reason=_reason(path, growth),
        is_unsure=path.is_unsure or growth.is_unsure,
    )


def _with_least_explained(materials: MaterialSet, offered: Floats, new_id: int) -> MaterialSet:
    return materials.with_spectra(offered[Unmixer(materials.spectra)(offered).residual.argmax()], new_id)


def _reason(path: PruningPath, growth: Growth) -> str:
    count, surfaces, small = len(growth.materials.ids), len(growth.surfaces), len(growth.small)
    if count == 1:
        return "The spectra differ only as those of one material do."
    lost = path.automatic_count + surfaces + small - count
    changes = [
        f"{number} {one if number == 1 else several}"
        for number, one, several in (
            (surfaces, "more is a surface that many places share", "more are surfaces that many places share"),
            (small, "more is a patch that nothing else explains", "more are patches that nothing else explains"),
            (lost, "proved a variant or a blend of others", "proved variants or blends of others"),
        )
        if number
    ]
    return f"Pruning left {path.automatic_count}; {'; '.join(changes)}." if changes else path.reason
