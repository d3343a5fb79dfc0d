"""The exposure time and the gain that a camera recorded with a capture or a reference frame."""

import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from app.formats.cubes.recorded_settings import header_of, settings_in
from app.formats.thermal_units import UNITS_KEYS
from app.model.overrides import GainUnits
from app.model.scene import Scene

SIDECAR = "settings.txt"
"""Headwall's software writes this in each capture's folder."""
_TIME_KEY = re.compile(
    r"t ?int ?([12]?)|itime|(?:(?:camera|sensor|detector|frame|acquisition) )?"
    r"(?:int(?:egration)?|exp(?:osure)?|shutter) ?(?:time|speed|duration)?(?: in)?"
)
_GAIN_KEY = re.compile(r"(?:camera |sensor |analog |analogue |digital )?gain")
_NUMBER = re.compile(r"""["' ]*(-?\d*[.,]?\d+(?:e[-+]?\d+)?)(?: ?/ ?(\d+))? ?[(\[]?([a-zμ]*)""")
_MILLISECONDS = {"s": 1e3, "ms": 1.0, "us": 1e-3, "ns": 1e-6}
_UNIT_NAMES = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millisec(?:ond)?s?",
    "us": r"[uμ]s|[uμ]secs?|microsec(?:ond)?s?",
    "ns": r"ns|nanosec(?:ond)?s?",
    "db": r"db|decibels?",
    "factor": r"x|factor|linear",
}


@dataclass(frozen=True)
class Recorded:
    """One setting, as its file gives it."""

    key: str
    value: float
    unit: str | None

    def __str__(self) -> str:
        unit = {None: "", "factor": "×", "db": " dB", "us": " µs"}.get(self.unit, f" {self.unit}")
        return f"{self.value:g}{unit}"


@dataclass(frozen=True)
class Exposure:
    """What a file says of how much light became how many counts. Whatever it does not say is empty."""

    times: tuple[Recorded, ...] = ()
    """One for each detector. Specim's Fenix has two."""
    gains: tuple[Recorded, ...] = ()
    first_detector_bands: int | None = None
    gain_mode: str = ""
    """A gain that is given as a word, such as `high`."""
    files: tuple[Path, ...] = ()
    """Those beside the header that it was read from."""

    def __bool__(self) -> bool:
        return bool(self.times or self.gains or self.gain_mode)

    def __str__(self) -> str:
        return " and ".join([*map(str, self.times), *(f"{each.key} {each}" for each in self.gains)])


def exposure_of(scene: Scene) -> Exposure:
    """Read a scene's exposure from its header, and from `settings.txt` beside it for what the header lacks."""
    if (header := header_of(scene)) is None:
        return Exposure()
    settings = settings_in(header)
    times, gains = _times(settings), _gains(settings)
    files: tuple[Path, ...] = ()
    if not (times and gains) and (sidecar := header.with_name(SIDECAR)).is_file():
        beside = settings_in(sidecar)
        times, gains, files = times or _times(beside), gains or _gains(beside), (sidecar,)
    mode = re.match(r"[a-z]*", settings.get("gain mode", settings.get("gain", "")).lower())
    return Exposure(times, gains, _first_detector_bands(settings, scene.bands), mode[0] if mode else "", files)


def is_converted(scene: Scene) -> bool:
    """Tell whether the header says that the counts became radiance or reflectance, which allows for the exposure."""
    settings = settings_in(header) if (header := header_of(scene)) else {}
    units = " ".join(settings.get(key, "") for key in UNITS_KEYS)
    steps = ",".join(settings.get(key, "") for key in ("description", "history")).lower()
    return bool(
        re.search(r"sr\b|flick", units, re.IGNORECASE)
        or re.search(r"(^|[,\n])\W*(radiance|reflectance)\W*($|[,\n])|radiance ?(conversion|data|in)", steps)
    )


def time_ratio(ours: Recorded, theirs: Recorded) -> float:
    """Return one exposure time over another, whatever their units."""
    ratio = ours.value / theirs.value
    if ours.unit and theirs.unit:
        return ratio * _MILLISECONDS[ours.unit] / _MILLISECONDS[theirs.unit]
    if ours.unit == theirs.unit and ours.key == theirs.key:
        return ratio
    # A unit is unsaid. Units lie a thousand apart, and two usable exposures of one camera much less.
    return ratio / 1000.0 ** round(math.log(ratio, 1000))


def gain_ratio(ours: Recorded, theirs: Recorded, units: GainUnits | None) -> float | None:
    """Return one gain's amplification over another's. None if neither they nor `units` give the unit."""
    if ours.value == theirs.value and (ours.unit == theirs.unit or None in (ours.unit, theirs.unit)):
        return 1.0
    # No factor is zero or less.
    unsaid = ours.unit or theirs.unit or ("db" if min(ours.value, theirs.value) <= 0 else units)
    if unsaid is None:
        return None
    above, below = (10 ** (each.value / 20) if (each.unit or unsaid) == "db" else each.value for each in (ours, theirs))
    return above / below if min(above, below) > 0 else None


def _times(settings: dict[str, str]) -> tuple[Recorded, ...]:
    found = [each for each in _recorded(settings, _TIME_KEY) if each.value > 0 and each.unit in (None, *_MILLISECONDS)]
    by_detector = sorted((each for each in found if each.key[-1].isdigit()), key=lambda each: each.key)
    return tuple(by_detector if len(by_detector) == 2 else found[:1])


def _gains(settings: dict[str, str]) -> tuple[Recorded, ...]:
    # Resonon's software, which alone calls the time `shutter`, gives decibels.
    implied = "db" if "shutter" in settings else None
    return tuple(
        Recorded(each.key, each.value, each.unit or implied)
        for each in _recorded(settings, _GAIN_KEY)
        if each.unit in (None, "db", "factor") and abs(each.value) < 1000
    )


def _recorded(settings: dict[str, str], wanted: re.Pattern[str]) -> list[Recorded]:
    """Return the settings with such a key, whose unit may follow the key or the number, or have a key of its own."""
    found: dict[str, Recorded] = {}
    for heading, text in settings.items():
        *words, last = re.findall(r"\w+", unicodedata.normalize("NFKC", heading))
        key = " ".join(words if _unit(last) else [*words, last])
        number = _NUMBER.match(unicodedata.normalize("NFKC", text).lower())
        if wanted.fullmatch(key) and number and math.isfinite(value := float(number[1].replace(",", "."))):
            apart = settings.get(f"{key} units") or settings.get(f"{key} unit", "")
            unit = _unit(number[3]) or _unit(last) or _unit(unicodedata.normalize("NFKC", apart).lower())
            found.setdefault(key, Recorded(key, value / (int(number[2] or 1) or 1), unit))
    return list(found.values())


def _unit(word: str) -> str | None:
    return next((unit for unit, spellings in _UNIT_NAMES.items() if re.fullmatch(spellings, word)), None)


def _first_detector_bands(settings: dict[str, str], bands: int) -> int | None:
    """Specim gives each detector's first and last row. They count only if they add up to the bands."""
    rows = [[int(each) for each in re.findall(r"\d{1,6}", settings.get(key, ""))] for key in ("vimg1", "vimg2")]
    counts = [each[1] - each[0] + 1 for each in rows if len(each) == 2]
    return counts[0] if len(counts) == 2 and sum(counts) == bands and min(counts) > 0 else None
