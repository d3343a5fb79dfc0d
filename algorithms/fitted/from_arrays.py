"""Fits a model to arrays, by the steps that the command takes with files."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from algorithms.array_scenes import ArrayScenes
from algorithms.arrays import Floats, Integers, as_pixels
from algorithms.endmembers.search.of_arrays import search_of
from algorithms.endmembers.search.pipeline import MOST_COUNT
from algorithms.errors import InputError
from algorithms.fitted.class_fitting import fit_classes, is_taught_by_pixels
from algorithms.fitted.fitting import fit_unmixing
from algorithms.fitted.materials import MOST_SPECTRA, Materials
from algorithms.fitted.model import FittedModel
from algorithms.fitted.sample import Sample
from algorithms.parallel import serial_blas
from algorithms.shadows.cast_shadow import CastShadow
from algorithms.spectra.band_set import BandSet
from algorithms.spectra.library_scale import Comparison, library_factors
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.classes import gathering
from algorithms.unmixing.classes.plan import ClassChoice

UNMIXINGS = tuple(each for each in get_args(UnmixingChoice) if each != "shadow")


def fit_model(
    scenes: ArrayLike | Sequence[ArrayLike],
    spectra: ArrayLike | None = None,
    *,
    classes: Sequence[str] | None = None,
    labels: ArrayLike | Sequence[ArrayLike] | None = None,
    method: str = "auto",
    count: int | None = None,
    seed: int = 0,
    bad_bands: Sequence[int] = (),
    wavelengths_nm: ArrayLike | None = None,
    fwhm_nm: ArrayLike | None = None,
    spectra_nm: ArrayLike | None = None,
) -> FittedModel:
    """Fit a model to a (rows, cols, bands) cube with NaN for no-data, or to a list of cubes with the same bands.

    - With nothing else, it finds the materials, or `count` of them, as `endmix run spice` does.
    - With (N, bands) `spectra`, it maps those endmembers, as `unmix` does.
    - With `classes`, which names the class of each of the `spectra`, it maps the classes, as `cover` does.
    - So it does with `labels`: for each cube, a (rows, cols) array of class numbers or names, with 0 or "" for none.

    `method` is the command's `unmixing`, or its `method` for classes. `bad_bands` count from 0. Spectra at the
    wavelengths `spectra_nm` are resampled to the cube's `wavelengths_nm` and `fwhm_nm`.
    """
    is_taught = classes is not None or labels is not None
    choice: Any = method
    if method not in (methods := get_args(ClassChoice) if is_taught else UNMIXINGS):
        raise InputError(f"Unknown method {method!r}. Choose from {', '.join(methods)}.")
    if count is not None and (is_taught or spectra is not None):
        raise InputError("count is the number of materials to find, so it cannot go with spectra or labels.")
    if count is not None and count not in range(2, MOST_COUNT + 1):
        raise InputError(f"count must be a whole number from 2 to {MOST_COUNT}, or None for the data to choose.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number that is not negative, not {seed!r}.")
    cubes = ArrayScenes.of(scenes)
    with serial_blas():
        sample = _sample_of(cubes, BandSet.of(cubes.shape[2], bad_bands, wavelengths_nm, fwhm_nm))
        cubes = cubes.on(sample.bands.good)
        library = None if spectra is None else _library(spectra, spectra_nm, sample)
        if is_taught:
            by_pixels = is_taught_by_pixels(choice, has_library=library is not None)
            taught = _taught(cubes, sample.bands, library, classes, labels, seed, by_pixels)
            return fit_classes(taught, sample, choice, seed=seed, are_pixels=by_pixels)
        if library is None:
            shadow = sample.shadow if method == "auto" else None
            variants = _found(cubes, sample.bands, count and int(count), seed, shadow)
        else:
            variants = list(library[:, None])
        materials = _materials({f"Material {at}": each for at, each in enumerate(variants, 1)})
        return fit_unmixing(materials, sample, choice, span_scene=library is None)


def _sample_of(cubes: ArrayScenes, bands: BandSet) -> Sample:
    """A band that is NaN throughout is a bad band."""
    rows, cols, _ = cubes.shape
    sample = Sample.draw(lambda some: as_pixels(cubes.on(bands.good).read(some)), rows, cols, bands)
    if not len(sample.pixels):
        raise InputError("The cube has no pixel with data.")
    known = np.isfinite(sample.pixels).any(axis=0)
    good = BandSet(bands.count, bands.good[known], bands.wavelengths_nm, bands.fwhm_nm)
    overview = None if sample.overview is None else sample.overview[..., known]
    return Sample(sample.pixels[:, known], good, overview)


def _materials(variants: dict[str, Floats]) -> Materials:
    owners = np.repeat(np.arange(len(variants)), list(map(len, variants.values())))
    return Materials(tuple(variants), np.vstack(list(variants.values())), owners)


def _found(cubes: ArrayScenes, bands: BandSet, count: int | None, seed: int, shadow: CastShadow | None) -> list[Floats]:
    """Each material's variants, in the order in which the command numbers them."""
    (answer,) = deque(search_of(cubes, count, seed, shadow), maxlen=1)
    assert answer.path is not None
    usable, ranked = answer.path.bands, answer.path.ids_by_survival
    variants = dict(zip(answer.ids, answer.variants or answer.endmembers[:, None], strict=True))
    return [bands.spread(variants[each][:, usable], bands.good[usable]) for each in sorted(variants, key=ranked.index)]


def _library(spectra: ArrayLike, wavelengths_nm: ArrayLike | None, sample: Sample) -> Floats:
    """On the scene's bands and scale."""
    values, bands = np.asarray(spectra, np.float64), sample.bands
    if values.ndim != 2 or not values.size:
        raise InputError(f"The spectra must have the shape (spectra, bands), not {values.shape}.")
    if wavelengths_nm is not None and bands.wavelengths_nm is None:
        raise InputError("To resample the spectra, give the cube's wavelengths_nm too.")
    centres = BandSet.of(values.shape[1], (), wavelengths_nm).wavelengths_nm
    on_good = bands.take(values, centres)[:, bands.good]
    if comparison := Comparison.of(sample.pixels, on_good):
        on_good = on_good * library_factors(comparison)[0][:, None]
    return bands.spread(on_good, bands.good)


def _taught(
    cubes: ArrayScenes,
    bands: BandSet,
    library: Floats | None,
    classes: Sequence[str] | None,
    labels: Any,
    seed: int,
    by_pixels: bool,
) -> Materials:
    examples: Floats = np.empty((0, bands.count))
    names, pixels = list[str](), None
    if labels is not None:
        examples, names, pixels = _labelled(cubes, bands, labels, seed, by_pixels)
    if library is not None or classes is not None:
        if library is None or classes is None or isinstance(classes, str) or len(classes) != len(library):
            raise InputError("classes must name the class of each of the spectra.")
        library, _, usable = gathering.on_common_bands(library, bands.good)
        library, named = library[usable], np.array(classes, str)[usable]
        if len(library) > (room := MOST_SPECTRA - len(examples)):
            kept = gathering.pruned_to(library, named.tolist(), room)
            library, named = library[kept], named[kept]
        examples, names = np.vstack([examples, library]), [*names, *named.tolist()]
    if len(set(names)) < 2:
        raise InputError("Cover takes at least two classes that have examples with data.")
    materials = _materials({name: examples[np.array(names) == name] for name in dict.fromkeys(names)})
    return replace(materials, pixels=pixels if library is None else None)


def _labelled(
    cubes: ArrayScenes, bands: BandSet, labels: Any, seed: int, by_pixels: bool
) -> tuple[Floats, list[str], Integers]:
    """Examples on all bands, class by class, with the class of each and its row and column."""
    is_list = isinstance(labels, list | tuple) and all(np.ndim(each) == 2 for each in labels)
    grids = [np.asarray(each) for each in (labels if is_list else [labels])]
    if [grid.shape for grid in grids] != [cube.shape[:2] for cube in cubes.cubes]:
        raise InputError("labels must have the shape (rows, cols) of the cube, or be a list of one such for each cube.")
    cols, values = cubes.shape[1], np.concatenate([grid.ravel() for grid in grids])
    values = np.nan_to_num(values) if values.dtype.kind == "f" else values
    if values.dtype.kind in "fi" and values.min() < 0:
        raise InputError("labels must not be negative. Number the classes from 1, with 0 for none.")
    widths = np.repeat([grid.shape[1] for grid in grids], list(map(len, grids)))
    places, found = np.flatnonzero(np.arange(cols) < widths[:, None]), list(filter(None, np.unique(values).tolist()))
    if not found:
        raise InputError("No pixel has a label.")

    def read(positions: Integers) -> Floats:
        spectra = [cubes.read(slice(at // cols, at // cols + 1))[0, at % cols] for at in positions]
        return np.array(spectra, np.float64).reshape(len(positions), cubes.shape[2])

    pick = gathering.to_teach_by if by_pixels else gathering.few_of_each
    picked = pick([places[values == each] for each in found], cols, read, seed)
    names = [each if isinstance(each, str) else f"Class {each:g}" for each in found]
    classes = [name for name, (positions, _) in zip(names, picked, strict=True) for _ in positions]
    pixels = np.column_stack(np.divmod(np.concatenate([positions for positions, _ in picked]), cols))
    return bands.spread(np.vstack([spectra for _, spectra in picked]), bands.good), classes, pixels
