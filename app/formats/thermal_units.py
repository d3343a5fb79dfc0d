"""Recognises the units of thermal values in a header's or a heading's text."""

import math
import re
import unicodedata

from algorithms.thermal.units import EMISSIVITY, KELVIN, UNITS

UNITS_KEYS = ("data units", "radiance units", "units", "unit")
"""Under which a header or a tag states the units of a cube's values."""
_SPELLINGS = {
    r"micro-?(?=w)|μ": "u",
    r"milli-?(?=w)": "m",
    r"watts?": "w",
    r"micro-?(meter|metre|n)s?": "um",
    r"nano(meter|metre)s?": "nm",
    r"steradians?|ster|str": "sr",
    r"wave ?number|1/cm": "cm-1",
    r"[−–]": "-",
    r"\^|\*\*|[{}]": "",
}
_POWERS = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_INTERVALS = {"um": 1.0, "nm": 1e3, "cm-1": 1e4}
"""What takes a radiance per each of these to one per micrometre. For wavenumbers, that is at 1 µm."""


def thermal_units_in(text: str) -> str | None:
    """Return the name of the units that the text gives, such as `W m-2 sr-1 um-1`, or None if it gives none known."""
    text = unicodedata.normalize("NFKC", text).lower().strip()
    named = [
        units
        for units, pattern in ((EMISSIVITY, r"emissivity"), (KELVIN, r"^k$|kelvin|brightness temperature"))
        if re.search(pattern, text)
    ]
    named += filter(None, [_radiance_in(text)])
    return named[0] if len(named) == 1 else None


def _radiance_in(text: str) -> str | None:
    if re.search(r"(micro[- ]?|[uμ])flick", text):
        return "microflicks"
    for pattern, plain in _SPELLINGS.items():
        text = re.sub(pattern, plain, text)
    found = re.search(r"(?<![a-z])([mun]?)w(?=\W|c?m)(.{0,40})", text)
    area = found and re.search(r"(c?)m-?2", found[2])
    interval = found and re.search("|".join(_INTERVALS), found[2])
    if not (found and area and interval):
        return None
    size = _POWERS[found[1]] * (1e4 if area[1] else 1) * _INTERVALS[interval[0]]
    alike = (name for name in UNITS if name.endswith("cm-1") == (interval[0] == "cm-1"))
    return next((name for name in alike if math.isclose(UNITS[name][1], size)), None)
