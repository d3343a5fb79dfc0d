"""A spectral library as a sensor would measure it."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.errors import InputError
from algorithms.spectra.resampling import likely_widths
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import is_spectra, open_spectra
from app.model.ids_and_names import first_few
from app.model.notice import Notice, doubt, note
from app.model.scene import Scene, Source
from app.model.sensor_bands import sensors
from app.model.spectra import Spectra

LEAST_REACH = 0.9
"""The share of a broad band's width that a library must cover for its value to pass without a doubt."""


def open_sensor(location: str) -> Scene:
    """Give the bands of a known sensor, by its key, or those of a cube or a file of spectra."""
    if known := sensors().get(location.lower()):
        centres, widths = np.mean(known.bands, axis=1), np.ptp(known.bands, axis=1).astype(float)
        return Spectra(("",), np.zeros((1, len(centres))), centres, Source(known.title), fwhm_nm=widths).as_scene()
    if is_spectra(location):
        return replace(open_spectra(location).as_scene(), name=PurePath(location).name)
    return open_scene(location)


def resampled(library: Spectra, sensor: Scene) -> Spectra:
    """Put a library on a scene's bands, as unmixing would, and keep its names and attributes."""
    source, centres, widths = library.wavelengths_nm, sensor.wavelengths_nm, sensor.band_set.fwhm_nm
    name = PurePath(library.source.location).name
    if source is None or centres is None:
        raise InputError(f"{name if source is None else sensor.name} has no wavelengths, and resampling needs them.")
    if centres.max() < source.min() or centres.min() > source.max():
        raise InputError(
            f"{name} covers {_span(source)}, and {sensor.name} {_span(centres)}. They share no wavelength."
        )
    values = library.on_bands_of(sensor)
    used_widths = likely_widths(centres) if widths is None else widths
    notices = (*library.notices_on(sensor), *_notices(library, source, values, centres, used_widths))
    files = (*library.source.files, *sensor.source.files)
    return replace(
        library,
        values=values,
        wavelengths_nm=centres,
        fwhm_nm=widths,
        band_names=None,
        notices=notices,
        source=replace(library.source, files=files),
    )


def _notices(library: Spectra, source: Floats, values: Floats, centres: Floats, widths: Floats) -> list[Notice]:
    notices, known = [], np.isfinite(values)
    filled = known.sum(axis=0) > 0
    if not filled.all():
        notices.append(note(f"The library has no values for {_bands_at(centres, ~filled)}, so no-data is saved there."))
    if short := [name for name, own in zip(library.names, known[:, filled], strict=True) if not own.all()]:
        notices.append(note(f"Gaps or a shorter range leave some other bands as no-data in {first_few(short, 3)}."))
    # A library's first and last values stand for half a step beyond them.
    slack = np.ptp(source) / max(len(source) - 1, 1)
    beyond = np.maximum(source.min() - (centres - widths / 2), centres + widths / 2 - source.max()) - slack
    if (partial := filled & (beyond > (1 - LEAST_REACH) * widths)).any():
        cut = _bands_at(centres, partial)
        notices.append(doubt(f"The library covers only a part of {cut}, so only that part is averaged."))
    if filled.sum() > 2 * library.bands:
        notices.append(doubt("The sensor has finer bands than the library. They are interpolated, and add no detail."))
    return notices


def _bands_at(centres: Floats, chosen: Mask) -> str:
    """Name bands by wavelength, since a sensor's own numbers for them may skip some."""
    places = np.flatnonzero(chosen[np.argsort(centres)])
    runs = np.split(np.sort(centres)[places], np.flatnonzero(np.diff(places) > 1) + 1)
    listed = first_few([f"{run[0]:.0f}" + f"–{run[-1]:.0f}" * (len(run) > 1) for run in runs], 6)
    return f"the band at {listed} nm" if len(places) == 1 else f"the {len(places)} bands at {listed} nm"


def _span(wavelengths: Floats) -> str:
    return f"{wavelengths.min():.0f} to {wavelengths.max():.0f} nm"
