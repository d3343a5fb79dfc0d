"""Tells which band a name such as `B04`, `SR_B4` or `nir` means, and pairs two lists of such names."""

import re
from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats
from app.model.classes import folded

_NUMBERED = re.compile(r"(?<![a-z])(?:b|band[ae]?|kanal|ch|channel)[ _.-]*0*(\d{1,4}a?)(?![a-z\d])")
COLOURS_NM = {
    "coastal": (400, 452), "blue": (452, 520), "green": (520, 600), "red": (630, 690), "rededge": (695, 750),
    "rededge1": (695, 720), "rededge2": (730, 750), "rededge3": (770, 795), "nir": (780, 900), "nir08": (850, 880),
    "swir1": (1550, 1750), "swir2": (2080, 2350),
}  # fmt: skip
"""The span in which a multispectral sensor's band of each name has its centre."""
VISIBLE = {"red", "green", "blue"}
"""Alone, these are as likely to be a class's colour, or the names of samples."""
_OTHER_WORDS = {
    "nir1": "nir", "nearinfrared": "nir", "nir2": "nir08", "swir16": "swir1", "swir22": "swir2", "re": "rededge",
    "re1": "rededge1", "re2": "rededge2", "re3": "rededge3", "aerosol": "coastal", "coastalaerosol": "coastal",
}  # fmt: skip


def band_number_in(name: str) -> str | None:
    """Give the number that follows B or band in a name, without leading zeros: `8a` for `B8A_sre`."""
    return found[1] if (found := _NUMBERED.search(folded(name))) else None


def colour_in(name: str) -> str | None:
    """Give the key of `COLOURS_NM` that a name spells, if any."""
    word = re.sub(r"^(nbart?|sr|band)(?![a-z])|[\W_]", "", name.lower())
    return word if word in COLOURS_NM else _OTHER_WORDS.get(word)


def sets_of_bands(names: Sequence[str]) -> list[list[int]]:
    """Give the places of each set of two or more names that tell bands apart. `B1_mean` and `B1_sd` are of two sets."""
    numbers = {at: number for at, name in enumerate(names) if (number := band_number_in(name))}
    colours = {colour: at for at, name in enumerate(names) if (colour := colour_in(name))}
    sets = [[at for at in each if at in numbers] for each in alike_but_for_numbers(names).values()] + [list(numbers)]
    sets = [each for each in sets if len({numbers[at] for at in each}) == len(each)]
    sets += [sorted(colours.values())] * bool(colours.keys() - VISIBLE)
    return [list(each) for each in dict.fromkeys(map(tuple, sets)) if len(each) > 1]


def alike_but_for_numbers(names: Sequence[str]) -> dict[str, list[int]]:
    """Group the places of the names that have numbers, by their form with a * for each number."""
    groups: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        if (form := re.sub(r"\d+([.,p]\d+)?([aA](?![a-z]))?", "*", name)) != name:
            groups.setdefault(form, []).append(at)
    return groups


def places_by_name(
    names: Sequence[str], scene_names: Sequence[str] | None, wavelengths_nm: Floats | None, count: int
) -> list[int | None] | None:
    """Give the place of each named band among a scene's `count` bands, with None for one that the scene lacks.

    Returns None unless one side has every band of the other, since a few names may agree by chance.
    """
    by_position = [f"band {at + 1}" for at in range(count)]
    if scene_names is None or list(map(folded, scene_names)) == by_position:
        # Such numbers are only places, which a sensor's own B2 or B8 need not be.
        scene_names = by_position if len(names) == count else []
    for identity in (folded, band_number_in, colour_in):
        theirs, ours = list(map(identity, names)), {identity(name): at for at, name in enumerate(scene_names)}
        shared = (set(theirs) & set(ours)) - {None}
        if len(ours) == count and len(set(theirs)) == len(names) and len(shared) == min(len(names), count):
            return [ours.get(each) if each in shared else None for each in theirs]
    colours = list(filter(None, map(colour_in, names)))
    if wavelengths_nm is None or len(colours) < len(names):
        return None
    places = [_nearest_within(wavelengths_nm, *COLOURS_NM[colour]) for colour in colours]
    return places if len(set(places) - {None}) == min(len(names), count) else None


def are_of_other_bands(names: Sequence[str], scene_names: Sequence[str] | None) -> bool:
    """Tell whether both lists give a sensor's own band numbers, so that their order cannot pair them."""

    def skips(some: Sequence[str]) -> bool:
        numbers = list(map(band_number_in, some))
        counts: list[object] = [{str(first + at) for at in range(len(some))} for first in (0, 1)]
        return all(numbers) and set(numbers) not in counts

    return skips(names) and skips(scene_names or ())


def _nearest_within(wavelengths_nm: Floats, low: float, high: float) -> int | None:
    nearest = int(np.abs(wavelengths_nm - (low + high) / 2).argmin())
    return nearest if low <= wavelengths_nm[nearest] <= high else None
