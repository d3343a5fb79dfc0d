"""Overrides of a scene, as the analyst types them in the dialog or on the command line."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, cast

import numpy as np

from algorithms.errors import InputError
from app.engine.band_ranges import parse_ranges
from app.engine.preparation.poor_bands import poor_bands
from app.engine.preparation.preparing import prepared
from app.formats.cubes.wavelength_lists import parse_wavelengths, read_wavelengths
from app.formats.paths import existing
from app.formats.wavelength_units import Bands, to_nanometres, unit_in, with_alpha_band
from app.model.overridden_scene import with_bands_marked
from app.model.overrides import (
    NONE,
    OWN,
    BackgroundMask,
    ConditionMask,
    FileMask,
    GainUnits,
    MaskRule,
    Overrides,
    Quantity,
)
from app.model.scene import Scene


@dataclass(frozen=True, repr=False)
class TypedOverrides:
    """An empty field leaves what the file says."""

    wavelengths: str = ""
    """A list, `first to last`, a file's path, or `none`."""
    wavelength_units: str = ""
    scale: str = ""
    no_data: str = ""
    bad_bands: str = ""
    """Ranges, `auto` for the noisy and water-vapour bands, or `none`."""
    crop: str = ""
    offset: str = ""
    holds: str = ""
    white: str = ""
    dark: str = ""
    white_reflectance: str = ""
    mask: tuple[str, ...] = ()
    mask_out: tuple[str, ...] = ()
    keep_where: tuple[str, ...] = ()
    remove_background: bool = False
    product_masks: str = ""
    levelling: str = ""
    band_range: str = ""
    smooth: str = ""
    gain_units: str = ""
    background: str = ""

    @property
    def switches(self) -> Overrides:
        """Those that are only on or off, and so suit any scene."""
        return Overrides(
            product_masks=self.product_masks == "on" if self.product_masks else None,
            levelling=self.levelling == "on" if self.levelling else None,
        )

    def with_files(self, locate: Callable[[str], str]) -> "TypedOverrides":
        def moved(text: str) -> str:
            return text if text.strip().lower() in ("", OWN, NONE) else locate(text)

        is_file = isinstance(parse_reflectance(self.white_reflectance), str)
        return replace(
            self,
            white=moved(self.white),
            dark=moved(self.dark),
            white_reflectance=moved(self.white_reflectance) if is_file else self.white_reflectance,
            mask=tuple(map(moved, self.mask)),
            mask_out=tuple(map(moved, self.mask_out)),
        )

    def applied_to(self, scene: Scene, beneath: Overrides | None = None) -> Scene:
        """In place of the scene's own. An empty field takes what lies `beneath`, and masks add to its masks."""
        beneath, typed = beneath or Overrides(), self._parsed(scene.as_read or scene)
        if typed.masks and not any(map(_is_none, (*self.mask, *self.mask_out, *self.keep_where))):
            typed = replace(typed, masks=(*(beneath.masks or ()), *typed.masks))
        wanted = beneath.under(typed)
        if self.background and BackgroundMask() not in (wanted.masks or ()):
            wanted = replace(wanted, masks=(*(wanted.masks or ()), BackgroundMask()))
        scene = prepared(scene, wanted)
        return with_bands_marked(scene, poor_bands(scene)) if self.bad_bands.strip().lower() == OWN else scene

    def _parsed(self, scene: Scene) -> Overrides:
        no_data, smooth = self.no_data.strip(), self.smooth.strip()
        if smooth and not (smooth.isdecimal() or _is_none(smooth)):
            raise InputError(f"Smoothing takes an odd number of bands, such as 7, not '{smooth}'.")
        every_band = self.band_range.strip().lower() in (NONE, "all")
        return Overrides(
            wavelengths_nm=self._wavelengths(scene),
            scale=_fraction(self.scale, "The scale") if self.scale.strip() else None,
            offset=_fraction(self.offset, "The offset") if self.offset.strip() else None,
            no_data=None if not no_data else () if _is_none(no_data) else (_fraction(no_data, "No-data"),),
            bad_bands=self._bad_bands(scene),
            crop=self._crop(),
            band_range=() if every_band else tuple(parse_ranges(self.band_range)) or None,
            smoothing=None if not smooth else 0 if _is_none(smooth) else int(smooth[:9]),
            holds=cast(Quantity, self.holds) or None,
            product_masks=self.switches.product_masks,
            levelling=self.switches.levelling,
            white=_frame(self.white),
            dark=_frame(self.dark),
            white_reflectance=parse_reflectance(self.white_reflectance),
            masks=self._masks(),
            gain_units=cast(GainUnits, self.gain_units) or None,
            background=cast(Literal["darker", "brighter"], self.background) or None,
        )

    def _masks(self) -> tuple[MaskRule, ...] | None:
        rules: list[MaskRule] = [FileMask(location) for location in self.mask if not _is_none(location)]
        rules += [FileMask(location, keeps=False) for location in self.mask_out if not _is_none(location)]
        rules += [BackgroundMask()] * self.remove_background
        rules += [ConditionMask(text.strip()) for text in self.keep_where if not _is_none(text)]
        return tuple(rules) if rules or self.mask or self.mask_out or self.keep_where else None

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
        else:
            bands = _listed_wavelengths(text, unit, scene)
        return () if bands.wavelengths_nm is None else tuple(bands.wavelengths_nm.tolist())

    def _bad_bands(self, scene: Scene) -> tuple[int, ...] | None:
        if self.bad_bands.strip().lower() in ("", OWN):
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


def parse_reflectance(text: str) -> float | str | None:
    """A number, or else a file's location. A number above 2 can only be in percent."""
    if match := re.fullmatch(r"\s*(-?\d*[.,]?\d+)\s*(%?)\s*", text):
        number = float(match[1].replace(",", "."))
        return number / 100 if match[2] or number > 2 else number
    return text.strip() or None


def _frame(text: str) -> str | None:
    return text.strip().lower() if text.strip().lower() in (OWN, NONE) else text or None


def _listed_wavelengths(text: str, unit: str | None, scene: Scene) -> Bands:
    """Read wavelengths that were typed, or the file that was named. An alpha band may be left without one."""

    def read(count: int) -> Bands:
        is_list = re.fullmatch(r"[\d\s.,;eE+–-]+(to[\d\s.]+)?\w{0,3}", text)
        if is_list and not (len(text) < 200 and Path(text).is_file()):
            return parse_wavelengths(text, "The list of wavelengths", count, unit)
        with existing(text) as path:
            return read_wavelengths(path, count, unit)

    if (scene.as_read or scene).has_alpha_band:
        with suppress(InputError):
            return with_alpha_band(read(scene.bands - 1))
    return read(scene.bands)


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
