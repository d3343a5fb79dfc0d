"""The default search, from top to bottom: screen, prune, add surfaces, finish, add patches, and check."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count as count_up

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.checks import FEWEST_ENDMEMBERS, distinct_pixels, require_variety
from algorithms.endmembers.search.finish import Finisher
from algorithms.endmembers.search.misfit import Misfit, dimmest_of
from algorithms.endmembers.search.patches import with_patches
from algorithms.endmembers.search.path import Materials, path_of, why_pruned_to
from algorithms.endmembers.search.prepared_pixels import SAMPLE_SIZE, Prepared
from algorithms.endmembers.search.pruning import Pruning, pruned
from algorithms.endmembers.search.resampling import in_question
from algorithms.endmembers.search.surfaces import Density, with_surfaces
from algorithms.endmembers.search.survey import survey, usable_part
from algorithms.endmembers.search.variation import is_one_material
from algorithms.endmembers.snapshot import Snapshot
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.tiles import Tiles

STARTS = 5
MOST_COUNT = 60
"""Of materials that a search may be asked for."""


@dataclass(frozen=True)
class Settings:
    """As `find_endmembers` describes them."""

    count: int | None = None
    start_count: int = 20
    starts: int = STARTS
    ignore_brightness: bool = False
    sample_size: int = SAMPLE_SIZE
    seed: int = 0
    finish: bool = True


def search(pool: Floats, settings: Settings, tiles: Tiles | None = None) -> Iterator[Snapshot]:
    """Search (N, bands) pixels. The `tiles` that they were drawn from let it add surfaces and patches."""
    stages = _stages(pool, _checked(settings, pool), tiles)

    def snapshots() -> Iterator[Snapshot]:
        shown: Snapshot | None = Snapshot(0, np.nan, pool[:0], (), "Measuring the noise")
        while shown and (shown := (yield from patiently(partial(next, stages, None), shown))):
            yield shown

    return snapshots()


def _checked(settings: Settings, pool: Floats) -> Settings:
    if min(settings.start_count, settings.count or settings.start_count) < FEWEST_ENDMEMBERS or settings.starts < 1:
        raise InputError(f"At least {FEWEST_ENDMEMBERS} endmembers and one start are needed.")
    most = len(distinct_pixels(pool, max(settings.start_count, settings.count or 0), np.random.default_rng(0)))
    require_variety(most, settings.count)
    return replace(settings, start_count=most, sample_size=max(settings.sample_size, 5 * most))


def _pruning(pool: Floats, settings: Settings) -> tuple[Finisher, Pruning, int]:
    """The count is that of an exact mixture, if the pixels are one, or else that of the useful candidates."""
    finisher = Finisher(Prepared(pool, settings.seed, settings.sample_size, settings.ignore_brightness))
    starts = 1 if finisher.mixture else settings.starts
    pruning = pruned(finisher.cloud, settings.start_count, starts, settings.seed)
    # With more corners than that, a pixel's fractions are no longer unique.
    most = min(settings.start_count, int(finisher.data.bands.sum()) + 1)
    return finisher, pruning, min((finisher.mixture or pruning).count, most)


def _stages(pool: Floats, settings: Settings, tiles: Tiles | None) -> Iterator[Snapshot]:
    finisher, pruning, count = _pruning(pool, settings)
    data, cloud, levels, iterations = finisher.data, finisher.cloud, pruning.levels, count_up()

    def snapshot(materials: Materials, stage: str, misfit: float) -> Snapshot:
        spectra, ids = materials.spectra[np.argsort(materials.ids)], tuple(sorted(materials.ids))
        return Snapshot(next(iterations), misfit, spectra, ids, stage)

    for level in (each for size, each in levels.items() if size >= (settings.count or count)):
        for vertices in level.moves:
            yield (shown := snapshot(Materials(cloud.spectra_at(vertices), level.ids), "Pruning", level.misfit))
    found, density = Materials(data.floored(cloud.spectra_at(levels[count].vertices)), levels[count].ids), None

    # Growth judges the shapes of spectra, which components and other signed data do not have.
    tiles = tiles if data.non_negative else None
    if tiles is not None:
        yield replace(shown, stage="Growing")
        if is_one_material(cloud):
            found = Materials(data.mean[None], (min(found.ids),))
        tiles, dimmest = usable_part(tiles, data.bands), dimmest_of(data.few[:, data.bands])
        blocks = survey(tiles, Misfit(found.spectra[:, data.bands], dimmest), data.rms_noise or 0, settings.seed)
        # An exact mixture has only mixtures inside, and with few bands every spectrum is nearly one.
        if not finisher.mixture and len(found.ids) > 1 and data.knows_noise and len(blocks.ordinary) > tiles.bands:
            density = Density(cloud, data.on_all_bands(blocks.ordinary.pixels))
            found = with_surfaces(found, density, finisher)
        elif len(found.ids) > 1:
            found = replace(found, spectra=finisher(found.spectra))
        for grown in with_patches(found, tiles, blocks, data, dimmest):
            found = grown
            if settings.count is None:
                yield (shown := snapshot(found, "Growing", cloud.cells.misfit(cloud.place(found.spectra))))
    elif settings.finish:
        found = replace(found, spectra=finisher(found.spectra))

    yield replace(shown, stage="Checking the count")
    is_exact = finisher.mixture or len(found.ids) == 1
    unsure = () if is_exact else in_question(found, cloud, pruning, count, density, settings.seed)
    path = path_of(found, finisher, pruning, count, finish=settings.finish, grown=tiles is not None)
    answer = path.solutions[settings.count or path.automatic_count]
    last = Snapshot(next(iterations), shown.objective, answer.endmembers, answer.ids, "Finishing", "converged")
    yield replace(last, path=replace(path, in_question=unsure), variants=answer.variants)


def counted(pool: Floats, settings: Settings) -> tuple[int, str, Prepared]:
    """Count as the search does, and say why, without its growth, its check or its path."""
    finisher, pruning, count = _pruning(pool, _checked(settings, pool))
    return count, why_pruned_to(count, finisher, pruning), finisher.data
