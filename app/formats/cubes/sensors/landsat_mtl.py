"""The scales of Landsat's bands, from an MTL file of any age."""

import re
from dataclasses import dataclass
from math import radians, sin

from algorithms.errors import InputError

Scale = tuple[float, float]
"""A gain and an offset."""
_LIMITS = (
    ("RADIANCE_MAXIMUM_BAND_", "RADIANCE_MINIMUM_BAND_", "QUANTIZE_CAL_MAX_BAND_", "QUANTIZE_CAL_MIN_BAND_"),
    ("LMAX_BAND", "LMIN_BAND", "QCALMAX_BAND", "QCALMIN_BAND"),
)
"""The keys of the highest and lowest radiance and count: since 2012, and before."""


@dataclass(frozen=True)
class Mtl:
    """An MTL file's name and text."""

    name: str
    text: str

    @property
    def gives_only_radiance(self) -> bool:
        """Whether it has no scale for reflectance. One that is cut short may merely have lost it."""
        opened, closed = (len(re.findall(rf"\b{key}\s*=", self.text)) for key in ("GROUP", "END_GROUP"))
        has_radiance = re.search(r"RADIANCE_M|LMAX_BAND", self.text)
        return opened == closed and bool(has_radiance) and "REFLECTANCE_MULT" not in self.text

    @property
    def is_of_mss(self) -> bool:
        return bool(re.search(r'SENSOR_ID\s*=\s*"?MSS', self.text))

    def surface_reflectance(self, band: int) -> Scale:
        """Give Level 2's scale. The file repeats its keys for Level 1, in another group."""
        return self._pair("REFLECTANCE", band, self._group("LEVEL2_SURFACE_REFLECTANCE_PARAMETERS") or "")

    def top_of_atmosphere(self, band: int) -> Scale:
        """Give Level 1's scale to reflectance, allowing for the height of the sun."""
        gain, offset = self._pair("REFLECTANCE", band, self._group("(?:LEVEL1_)?RADIOMETRIC_RESCALING") or self.text)
        sun = max(sin(radians(min(max(self._number("SUN_ELEVATION", self.text), 0), 90))), 0.01)
        return gain / sun, offset / sun

    def radiance(self, band: int) -> Scale:
        """Give the scale to W/(m² sr µm), as stated or else from the limits of radiance and counts."""
        if "RADIANCE_MULT" in self.text:
            return self._pair("RADIANCE", band, self.text)
        high, low, most, least = (self._number(f"{key}{band}", self.text) for key in _LIMITS["LMAX_BAND" in self.text])
        if most <= least:
            raise InputError(f"{self.name} gives band {band} no range of counts.")
        gain = (high - low) / (most - least)
        return gain, low - gain * least

    def _group(self, name: str) -> str | None:
        found = re.search(rf"GROUP\s*=\s*{name}(.*?)END_GROUP", self.text, re.DOTALL)
        return found[1] if found else None

    def _pair(self, quantity: str, band: int, within: str) -> Scale:
        return self._number(f"{quantity}_MULT_BAND_{band}", within), self._number(f"{quantity}_ADD_BAND_{band}", within)

    def _number(self, key: str, within: str) -> float:
        found = re.search(rf"\b{key}\s*=\s*\"?([-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)\"?\s", within)
        if found is None:
            raise InputError(f"{self.name} does not give {key} for these bands. Is it cut short?")
        return float(found[1])
