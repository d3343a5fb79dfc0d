"""Overrides of a scene, as the analyst types them in the dialog or on the command line."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.engine.band_ranges import parse_ranges
from app.formats.cubes.wavelength_lists import parse_wavelengths, read_wavelengths
from app.formats.paths import existing
from app.formats.wavelength_units import to_nanometres, unit_in
from app.model.overridden_scene import overridden
from app.model.scene import Scene

NONE = "none"


@dataclass(frozen=True)
class TypedOverrides:
    """An empty field leaves what the file says."""

    wavelengths: str = ""
    """A list, `first to last`, a file's path, or `none`."""
    wavelength_units: str = ""
    scale: str = ""
    no_data: str = ""
    bad_bands: str = ""
    crop: str = ""

    def applied_to(self, scene: Scene) -> Scene:
        original = scene.as_read or scene
        changes: dict[str, Any] = {
            "wavelengths_nm": self._wavelengths(original),
            "scale": _fraction(self.scale, "The scale") if self.scale.strip() else None,
            "no_data": None
            if not self.no_data.strip()
            else ()
            if _is_none(self.no_data)
            else (_fraction(self.no_data, "No-data"),),
            "bad_bands": self._bad_bands(original),
            "crop": self._crop(),
        }
        return overridden(scene, **changes)

    def _wavelengths(self, scene: Scene) -> tuple[float, ...] | None:
        text, unit = self.wavelengths.strip(), self.wavelength_units.strip() or None
        if unit and unit_in(unit) in (None, "index"):
            raise InputError(f"'{unit}' is not a unit of wavelength. Use nm, um or cm-1.")
        if _is_none(text):
            return ()
        if not text:
            if unit is None:
                return None
            if scene.stated_wavelengths is None and scene.wavelengths_nm is None:
                raise InputError(f"{scene.name} has no wavelengths to give a unit to. Give the wavelengths too.")
            bands = to_nanometres(
                scene.wavelengths_nm if scene.stated_wavelengths is None else scene.stated_wavelengths, unit
            )
        elif re.fullmatch(r"[\d\s.,;eE+–-]+(to[\d\s.]+)?\w{0,3}", text) and not (
            len(text) < 200 and Path(text).is_file()
        ):
            bands = parse_wavelengths(text, "The list of wavelengths", scene.bands, unit)
        else:
            with existing(text) as path:
                bands = read_wavelengths(path, scene.bands, unit)
        return () if bands.wavelengths_nm is None else tuple(bands.wavelengths_nm.tolist())

    def _bad_bands(self, scene: Scene) -> tuple[int, ...] | None:
        if not self.bad_bands.strip():
            return None
        ranges = [] if _is_none(self.bad_bands) else parse_ranges(self.bad_bands)
        if any(low < 1 or high > scene.bands for low, high in ranges):
            raise InputError(f"Bad bands must lie from 1 to {scene.bands}.")
        return tuple(sorted({band for low, high in ranges for band in range(int(low) - 1, int(high))}))

    def _crop(self) -> tuple[int, int, int, int] | None:
        if not self.crop.strip():
            return None
        ranges = parse_ranges(self.crop)
        if len(ranges) != 2:
            raise InputError(f"The crop should be rows and then columns, such as 0-99, 50-149, not '{self.crop}'.")
        (top, bottom), (left, right) = ranges
        return int(top), int(bottom) + 1, int(left), int(right) + 1


def _is_none(text: str) -> bool:
    return text.strip().lower() == NONE


def _fraction(text: str, what: str) -> float:
    """A number, or one such as 1/10000."""
    above, _, below = text.replace("\u2212", "-").partition("/")
    try:
        number = float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{what} should be a number with a decimal point, not '{text}'.")
    return number
