"""How a scene's bands are named, drawn and chosen for a first picture."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from app.model.scene import Scene

NATURAL_COLOUR_NM = (640.0, 550.0, 465.0)
NEAR_ENOUGH_NM = 70.0
FARTHEST = 0.08
"""How far a band may be from the wavelength asked for, as a share of it."""
GAP_IN_STEPS = 4.0
FEWEST_BANDS_WITH_GAPS = 20


def band_axis(scene: Scene) -> tuple[Floats, str]:
    """What spectra are plotted against, and its label."""
    if scene.wavelengths_nm is None:
        return np.arange(1.0, scene.bands + 1), "Band"
    return scene.wavelengths_nm, "Wavelength (nm)"


def bands_within(scene: Scene, ranges: Sequence[tuple[float, float]]) -> Integers:
    """The good ones."""
    (axis, label), good = band_axis(scene), scene.good_bands
    chosen = good[np.any([(axis[good] >= low) & (axis[good] <= high) for low, high in ranges], axis=0)]
    if len(chosen) < 2:
        limit = f", and it is limited to {ranges_text(scene.overrides.band_range or ())}" * bool(scene.out_of_range)
        raise InputError(
            f"The band range '{ranges_text(ranges)}' holds fewer than two good bands. "
            f"This scene's {label.lower()} runs from {axis.min():g} to {axis.max():g}{limit}."
        )
    return chosen


def ranges_text(ranges: Sequence[tuple[float, float]]) -> str:
    return ", ".join(f"{low:.10g}-{high:.10g}" for low, high in ranges)


def nearest_band(scene: Scene, wanted: float) -> int:
    """The good band nearest a wavelength, or a band number where there are no wavelengths."""
    axis = band_axis(scene)[0][scene.good_bands]
    at = int(np.abs(axis - wanted).argmin())
    if abs(axis[at] - wanted) > (0.5 if scene.wavelengths_nm is None else FARTHEST * wanted):
        nearest = band_label(scene, scene.good_bands[at])
        raise InputError(f"{scene.name} has no good band near {wanted:g}. The nearest is {nearest}.")
    return int(scene.good_bands[at])


def band_label(scene: Scene, band: int) -> str:
    if scene.wavelengths_nm is not None:
        return f"{scene.wavelengths_nm[band]:.0f} nm"
    return scene.band_names[band] if scene.band_names else f"Band {band + 1}"


def drawing_order(scene: Scene) -> Integers:
    """Bands by wavelength, with −1 wherever a line must break because the file leaves a stretch out."""
    axis, _ = band_axis(scene)
    order = np.argsort(axis, kind="stable")
    if scene.bands < FEWEST_BANDS_WITH_GAPS:
        return order
    steps = np.diff(axis[order])
    return np.insert(order, np.flatnonzero(steps > GAP_IN_STEPS * np.percentile(steps, 80)) + 1, -1)


def for_drawing(values: Floats, order: Integers) -> Floats:
    return np.where(order < 0, np.nan, values[..., order])


def is_natural_colour(scene: Scene, bands: Sequence[int]) -> bool:
    wavelengths = scene.wavelengths_nm
    return wavelengths is not None and np.abs(wavelengths[list(bands)] - NATURAL_COLOUR_NM).max() < NEAR_ENOUGH_NM


def colour_bands(scene: Scene) -> tuple[int, int, int]:
    """Red, green and blue: the file's own choice, or natural colour, or three bands spread over the range."""
    if scene.display_bands and len(scene.display_bands) == 3 and not scene.bad_bands & set(scene.display_bands):
        chosen = np.array(scene.display_bands)
    else:
        axis, _ = band_axis(scene)
        good = scene.good_bands[np.argsort(axis[scene.good_bands], kind="stable")]
        nearest = good[np.abs(axis[good] - np.array(NATURAL_COLOUR_NM)[:, None]).argmin(axis=1)]
        if is_natural_colour(scene, nearest.tolist()):
            chosen = nearest
        elif len(good) == 3 and scene.wavelengths_nm is None:
            chosen = good
        else:
            chosen = good[(np.array([0.75, 0.4, 0.12]) * len(good)).astype(int)]
    return int(chosen[0]), int(chosen[1]), int(chosen[2])


def describe_bands(bands: frozenset[int] | list[int]) -> str:
    """Such as `bands 1–3, 7`, counted from 1."""
    numbers = np.array(sorted(bands)) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    listed = ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)
    return f"band{'s' * (len(numbers) > 1)} {listed}"
