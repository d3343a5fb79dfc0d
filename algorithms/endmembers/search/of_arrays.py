"""The default search, for programs that hold their pixels in arrays."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from algorithms.array_scenes import ArrayScenes
from algorithms.arrays import as_spectra
from algorithms.endmembers.search.faulty_lines import without_faulty_lines
from algorithms.endmembers.search.pipeline import STARTS, Settings, search
from algorithms.endmembers.search.prepared_pixels import SAMPLE_SIZE
from algorithms.endmembers.snapshot import Snapshot
from algorithms.errors import InputError
from algorithms.interruption import outcome_of
from algorithms.sampling import LearningPixels, pool_size
from algorithms.shadows.cast_shadow import CastShadow


def find_endmembers(
    pixels: ArrayLike,
    *,
    count: int | None = None,
    start_count: int = 20,
    starts: int = STARTS,
    ignore_brightness: bool = False,
    sample_size: int = SAMPLE_SIZE,
    seed: int = 0,
    finish: bool = True,
) -> Iterator[Snapshot]:
    """Finds the materials of (..., bands) `pixels`, and by default how many there are.

    During a slow step it repeats its last snapshot, which at first has no endmembers. The last is the answer, and its
    `path` has a solution for every count from `start_count` down to 2; `count` only picks from that. It uses every
    pixel, so give it some tens of thousands at most. All `starts` but one are fits to resampled pixels, which vote on
    the count. An exact mixture is fitted to about `sample_size` pixels. With `ignore_brightness` every pixel is first
    scaled to the same brightness. Without `finish` the endmembers stay where pruning left them.
    """
    settings = Settings(count, start_count, starts, ignore_brightness, sample_size, seed, finish)
    return search(as_spectra(pixels, "pixels"), settings)


def find_materials(cube: ArrayLike, *, count: int | None = None, seed: int = 0) -> Iterator[Snapshot]:
    """Finds the materials of a (rows, cols, bands) `cube`, in which NaN is no-data, and by default how many there are.

    It begins as `find_endmembers`, and then uses which pixels are neighbours to add small materials, and surfaces
    that look like mixtures. `fit_model` runs the same search, and returns a model that maps them.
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
    return search(sound.pool, Settings(count, seed=seed), sound.tiles)
