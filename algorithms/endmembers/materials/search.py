"""Materials with nothing to tune: pruning, and then growth from what the scene's layout shows."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from itertools import count as count_up

import numpy as np
from numpy.typing import ArrayLike

from algorithms.array_scenes import ArrayScenes
from algorithms.arrays import Floats, is_non_negative
from algorithms.endmembers.automatic.finish import ENCLOSING
from algorithms.endmembers.automatic.search import find_endmembers
from algorithms.endmembers.automatic.skewed_space import has_direction_of_variation
from algorithms.endmembers.materials.faulty_lines import without_faulty_lines
from algorithms.endmembers.materials.grown_path import grown_path
from algorithms.endmembers.materials.growth import Growth
from algorithms.endmembers.materials.joining import case_for_two, joined, some_grade_together
from algorithms.endmembers.materials.material_set import MaterialSet
from algorithms.endmembers.materials.misfit import Misfit, dimmest_of
from algorithms.endmembers.materials.survey import survey
from algorithms.endmembers.snapshot import PruningPath, Snapshot
from algorithms.errors import InputError
from algorithms.interruption import outcome_of, patiently
from algorithms.sampling import LearningPixels, pool_size
from algorithms.shadows.cast_shadow import CastShadow
from algorithms.tiles import Tiles

MOST_COUNT = 60
"""Of materials that a search may be asked for."""
FEW = 2000
REACH_TO_BE_SURE = 0.7
GROWING = "Growing"


def find_materials(cube: ArrayLike, *, count: int | None = None, seed: int = 0) -> Iterator[Snapshot]:
    """Finds the materials of a (rows, cols, bands) `cube`, in which NaN is no-data, and by default how many there are.

    It begins as `find_endmembers`, and then uses which pixels are neighbours to add small materials, surfaces that
    look like mixtures, and variants. The last snapshot is the answer. Its `endmembers` has one typical spectrum
    for each material. `fit_model` runs the same search, and returns a model that maps them.
    """
    scenes = ArrayScenes.of(cube)
    return search_of(scenes, count, seed, scenes.find_shadow())


def search_of(scenes: ArrayScenes, count: int | None, seed: int, shadow: CastShadow | None) -> Iterator[Snapshot]:
    """Start the search on the very pixels that the command would draw."""
    pixels = LearningPixels(scenes.shape, scenes.read, bridge_gaps=True).without(shadow, scenes.bands)
    pool, positions = outcome_of(pixels.draw(scenes.runs, pool_size(len(scenes.bands)), seed))
    if not len(pool):
        raise InputError("The cube has no pixel with data in every band.")
    sound = without_faulty_lines(pool, positions, pixels.tiles())
    return grown(find_endmembers(sound.pool, count=count, seed=seed), sound.pool, sound.tiles, count, seed)


def grown(pruning: Iterator[Snapshot], pool: Floats, tiles: Tiles, count: int | None, seed: int) -> Iterator[Snapshot]:
    """Goes on from the snapshots of `find_endmembers` on `pool`, which was drawn from `tiles`."""
    for shown in pruning:
        if shown.path is None:
            yield shown
    assert shown.path is not None
    path, usable = shown.path, shown.path.bands
    shown, iterations = replace(shown, stage=GROWING, stop_reason=None, path=None), count_up(shown.iteration + 1)
    few = pool[:: len(pool) // FEW + 1].astype(np.float64)
    few = few[few.any(axis=1)]

    def on_all_bands(spectra: Floats) -> Floats:
        """Dead and noisy bands have no say, and are given the scene's mean."""
        whole = np.tile(few.mean(axis=0), (len(spectra), 1))
        whole[:, usable] = np.maximum(spectra, 0) if is_non_negative(few) else spectra
        return whole

    steps = _growth(path, few[:, usable], _usable(tiles, path), seed)
    while isinstance(step := (yield from patiently(partial(_next_or_outcome, steps), shown)), MaterialSet):
        if count is None:
            variants = tuple(map(on_all_bands, step.variants))
            shown = Snapshot(
                next(iterations), shown.objective, on_all_bands(step.typical), step.ids, GROWING, variants=variants
            )
            yield shown
    path = yield from patiently(partial(grown_path, path, step, few, on_all_bands), shown)
    answer = path.solutions[count or path.automatic_count]
    yield Snapshot(
        next(iterations),
        shown.objective,
        answer.endmembers,
        answer.ids,
        "Finishing",
        "converged",
        path,
        variants=answer.variants,
    )


def _growth(path: PruningPath, few: Floats, tiles: Tiles, seed: int) -> Generator[MaterialSet, None, Growth]:
    pruned, dimmest, noise = path.solutions[path.automatic_count], dimmest_of(few), path.noise or 0.0
    encloses = pruned.finish == ENCLOSING
    # Three corners may be three materials, whatever their moments. Variation gives each of two at least one more.
    two = case_for_two(few) if encloses and len(pruned.ids) > 2 else 0.0
    corners = path.solutions[2] if two > 1 and len(pruned.ids) > 3 else pruned
    materials = joined(
        MaterialSet(corners.endmembers[:, path.bands], np.array(corners.ids)), few, noise, encloses=encloses
    )
    if len(materials.ids) < len(pruned.ids):
        yield materials
    # Ids choose colours, and the lowest have the clearest.
    growth = Growth(materials, (each for each in count_up() if each not in (*pruned.ids, *corners.ids)), few, dimmest)
    if encloses and len(materials.ids) > 1:
        growth.is_unsure = len(materials.ids) < len(pruned.ids) or two > 0 or _has_idle_corner(materials, few, noise)
    elif len(materials.ids) > 1:
        growth.is_unsure = some_grade_together(materials, few)
    # Both steps judge the shapes of spectra, which components and other signed data do not have.
    if is_non_negative(few):
        surveyed = survey(tiles, Misfit(materials.spectra, dimmest), noise, seed)
        # A simplex that holds the scene down to its noise has only mixtures inside. With few bands, no
        # spectrum lies far enough from the mixtures to tell.
        if not encloses and path.noise is not None:
            yield from growth.add_surfaces(surveyed.ordinary.pixels)
        yield from growth.add_patches(tiles, surveyed, noise)
    return growth


def _has_idle_corner(materials: MaterialSet, pixels: Floats, noise: float) -> bool:
    """Variation can pass for further corners, which lie far beyond every pixel, or in a direction without skew."""
    if materials.purity(pixels).max(axis=0).min() < REACH_TO_BE_SURE:
        return True
    return len(materials.ids) > 3 and has_direction_of_variation(pixels, len(materials.ids) - 1, noise)


def _usable(tiles: Tiles, path: PruningPath) -> Tiles:
    """On the bands that have a say, and without flat pixels, which are fill."""

    def read(rows: slice) -> Floats:
        pixels = tiles.read(rows)
        pixels = pixels if path.bands.all() else pixels[:, path.bands]
        flat = np.flatnonzero(pixels[:, 0] == pixels[:, -1])
        if len(flat := flat[np.ptp(pixels[flat], axis=1) == 0]):
            pixels = pixels.copy()
            pixels[flat] = np.nan
        return pixels

    return replace(tiles, bands=int(path.bands.sum()), read=read)


def _next_or_outcome(steps: Generator[MaterialSet, None, Growth]) -> MaterialSet | Growth:
    try:
        return next(steps)
    except StopIteration as end:
        return end.value
