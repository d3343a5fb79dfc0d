"""The answer of a search, and a solution at every other count."""

from dataclasses import dataclass, field, replace
from itertools import count as count_up
from itertools import islice

import numpy as np

from algorithms.arrays import Floats, read_only
from algorithms.endmembers.search.cells import misfits_of
from algorithms.endmembers.search.dark_variants import with_dark_variants
from algorithms.endmembers.search.finish import Finisher
from algorithms.endmembers.search.pruning import Pruning
from algorithms.endmembers.search.tuning import Tuning
from algorithms.endmembers.snapshot import PruningPath, Solution
from algorithms.unmixing.linear import Unmixer


@dataclass(frozen=True, eq=False)
class Materials:
    spectra: Floats
    ids: tuple[int, ...]
    added: dict[int, str] = field(default_factory=dict)
    """The kind of each that was added after pruning, by its id."""

    def with_added(self, spectra: Floats, kind: str) -> "Materials":
        # Ids choose colours, and the lowest have the clearest.
        ids = tuple(islice((each for each in count_up() if each not in self.ids), len(spectra)))
        added = self.added | dict.fromkeys(ids, kind)
        return Materials(np.vstack([self.spectra, spectra]), self.ids + ids, added)


def path_of(
    found: Materials, finisher: Finisher, pruning: Pruning, count: int, *, finish: bool, grown: bool
) -> PruningPath:
    """`count` is where pruning stopped. Going down, what was added leaves first, and then pruning has its answers."""
    data, cloud, size = finisher.data, finisher.cloud, len(found.ids)
    # Corners that were finished among surfaces lie too far out to serve without any.
    kept = range(size - len(found.added) + ("surface" in found.added.values()), size + 1)
    sets = {number: replace(found, spectra=found.spectra[:number], ids=found.ids[:number]) for number in kept}
    for number, level in sorted(pruning.levels.items()):
        spectra = data.floored(cloud.spectra_at(level.vertices))
        if found.added and number > size:
            worst = misfits_of(level.vertices, cloud.place(sets[number - 1].spectra)).argmax()
            sets[number] = sets[number - 1].with_added(spectra[[worst]], "candidate")
        elif number not in sets:
            sets[number] = Materials(finisher(spectra) if finish else spectra, level.ids)

    def solution(materials: Materials) -> Solution:
        spectra, ids = read_only(materials.spectra[np.argsort(materials.ids)]), tuple(sorted(materials.ids))
        errors = Unmixer(spectra[:, data.bands])(few).residual
        kind, added = finisher.kind_at(len(ids)) * finish, tuple(each for each in ids if each in materials.added)
        may_vary = grown and data.knows_noise and not finisher.mixture
        variants = map(data.floored, with_dark_variants(spectra, cloud)) if may_vary else spectra[:, None]
        return Solution(spectra, ids, float(np.sqrt(np.mean(errors**2))), kind, added, tuple(variants))

    few, reason = data.few[::4, data.bands], _changes(found) or why_pruned_to(count, finisher, pruning)
    solutions = {number: solution(each) for number, each in sets.items()}
    unevenness = 0 if finisher.mixture else cloud.unevenness
    return PruningPath(solutions, size, reason, data.rms_noise, data.bands, data.set_aside, unevenness=unevenness)


def why_pruned_to(count: int, finisher: Finisher, pruning: Pruning) -> str:
    if finisher.mixture and count < finisher.mixture.count:
        return f"There seem to be {finisher.mixture.count} materials, but the search began with {count}."
    if finisher.mixture:
        return f"{count} materials explain the scene down to its noise; more would only fit noise."
    levels, agreeing = pruning.levels, [len(each) for each in pruning.answers].count(count)
    if count < pruning.count:
        return f"{count - 1} bands can tell only {count} materials apart."
    if len(pruning.answers[0]) != count:
        return f"Of {len(pruning.answers)} searches, {agreeing} found {count} materials, which is their median."
    if not (use := levels[count].least_use) > Tuning.least_use:
        return f"Beyond {count}, each further material explains little or resembles the others."
    beyond = "No more were tried."
    if count + 1 in levels:
        beyond = f"One more would explain {levels[count + 1].least_use:.1%}, and {Tuning.least_use:.0%} is needed."
    return f"Each of {count} materials explains at least {min(use, 1):.1%} of the scene's contrast. {beyond}"


def _changes(found: Materials) -> str:
    if len(found.ids) == 1:
        return "The spectra differ only as those of one material do."
    surfaces, patches = (list(found.added.values()).count(kind) for kind in ("surface", "patch"))
    changes = [
        f"{number} {one if number == 1 else several}"
        for number, one, several in (
            (surfaces, "more is a surface that many places share", "more are surfaces that many places share"),
            (patches, "more is a patch that nothing else explains", "more are patches that nothing else explains"),
        )
        if number
    ]
    return f"Pruning left {len(found.ids) - len(found.added)}; {'; '.join(changes)}." if changes else ""
