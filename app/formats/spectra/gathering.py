"""Makes one library of spectra that may each have their own wavelengths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.spectra.resampling import resample
from app.formats.wavelength_units import to_nanometres
from app.model.notice import Notice, doubt, note
from app.model.scene import Source
from app.model.spectra import Spectra

DELETED_BELOW = -1e9
"""USGS writes −1.23e34, and resampling leaves any share of that in the channels around it."""
MOST_NAMED = 6
MOST_WAVELENGTHS, MOST_VALUES, SAME_GRID = 20_000, 100_000_000, 0.75
ABSORBANCE = doubt("This spectrum is absorbance, not reflectance. To unmix with it, export it as reflectance.")


@dataclass(frozen=True, eq=False)
class Single:
    name: str
    axis: Floats
    values: Floats
    unit: str | None = None
    fields: Mapping[str, str] = field(default_factory=dict)


def known(values: Floats) -> Floats:
    """With NaN for what libraries write in place of a deleted channel."""
    return np.where((values > DELETED_BELOW) & np.isfinite(values), values, np.nan)


def gathered(singles: Sequence[Single], source: Source, name: str, notices: Sequence[Notice] = ()) -> Spectra:
    """On all of their wavelengths. One that was measured on another grid is interpolated between its own."""
    notices = [*notices, *_left_out([each.name for each in singles if not np.isfinite(known(each.values)).any()])]
    singles = [each for each in singles if np.isfinite(known(each.values)).any()]
    if not singles:
        raise InputError(f"{name} holds no spectrum with values.")
    if not all((np.abs(each.axis) < -DELETED_BELOW).all() for each in singles):
        raise InputError(f"In {name}, a value has no wavelength.")
    # Most share their wavelengths, which are then converted once.
    by_axis = {(each.axis.tobytes(), each.unit): each for each in singles}
    converted = {key: to_nanometres(each.axis, each.unit) for key, each in by_axis.items()}
    bands = [converted[each.axis.tobytes(), each.unit] for each in singles]
    if len({each.wavelengths_nm is None for each in bands}) > 1:
        raise InputError(f"In {name}, some spectra have wavelengths and others only band numbers.")
    axes = [
        one.axis if each.wavelengths_nm is None else each.wavelengths_nm
        for one, each in zip(singles, bands, strict=True)
    ]
    told = [*notices, *next((each.notices for each in bands if each.notices), ())]
    if all(axis is axes[0] or np.array_equal(axis, axes[0]) for axis in axes):
        shared, values = axes[0], [known(each.values) for each in singles]
    else:
        shared = np.unique(np.concatenate(axes).round(4))
        if len(shared) > min(MOST_WAVELENGTHS, MOST_VALUES // len(singles)):
            shared = np.unique(max(axes, key=len).round(4))
        placed = [_on(shared, axis.round(4), known(each.values)) for axis, each in zip(axes, singles, strict=True)]
        values, count = [each for each, _ in placed], sum(is_interpolated for _, is_interpolated in placed)
        told += [note(f"The spectra lie on different wavelengths, so {count} of them are interpolated.")] * bool(count)
    keys = dict.fromkeys(key for each in singles for key in each.fields)
    return Spectra(
        tuple(each.name or f"Spectrum {at}" for at, each in enumerate(singles, 1)),
        np.array(values),
        None if bands[0].wavelengths_nm is None else shared,
        source,
        tuple(told),
        attributes={key: tuple(each.fields.get(key, "") for each in singles) for key in keys},
    )


def on_one_axis(
    names: Sequence[str],
    axis: Floats,
    unit: str,
    values: Floats,
    attributes: Mapping[str, tuple[str, ...]],
    source: Source,
    name: str,
    notices: Sequence[Notice],
) -> Spectra:
    """As `gathered`, for (spectra, bands) values."""
    values, bands = known(values), to_nanometres(axis, unit)
    if not len(filled := np.flatnonzero(np.isfinite(values).any(axis=1)).tolist()):
        raise InputError(f"{name} holds no spectra: it has wavelengths or band numbers, and no values.")
    if bands.wavelengths_nm is None and sorted(axis) == list(range(int(axis.min()), int(axis.min()) + len(axis))):
        values = values[:, np.argsort(axis)]
    return Spectra(
        tuple(names[at] or f"Spectrum {at + 1}" for at in filled),
        values[filled],
        bands.wavelengths_nm,
        source,
        (*bands.notices, *notices, *_left_out([names[at] for at in sorted(set(range(len(names))) - set(filled))])),
        attributes={key: tuple(cells[at] for at in filled) for key, cells in attributes.items()},
    )


def _left_out(names: list[str]) -> list[Notice]:
    listed = ", ".join(list(filter(None, names))[:MOST_NAMED]) + ", …" * (len(names) > MOST_NAMED)
    return [note(f"Left out for having no values: {listed}.")] * any(names)


def _on(shared: Floats, axis: Floats, values: Floats) -> tuple[Floats, bool]:
    own, places = np.unique(axis, return_inverse=True)
    means = np.bincount(places, values) / np.bincount(places)
    is_own = np.isin(shared, own)
    is_sparse = is_own.sum() < SAME_GRID * np.sum((shared >= own[0]) & (shared <= own[-1]))
    placed = resample(means[None], own, shared, np.zeros(len(shared)))[0] if is_sparse else np.full(len(shared), np.nan)
    placed[(shared < own[0]) | (shared > own[-1])] = np.nan
    placed[is_own] = means[np.isin(own, shared)]
    return placed, bool(is_sparse)
