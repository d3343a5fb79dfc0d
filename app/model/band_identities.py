"""Tells which band a name such as `B04`, `SR_B4` or `nir` means, and pairs two lists of such names."""

import re
from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats
from app.model.classes import folded

_NUMBERED = re.compile(r"(?<![a-z])(?:b|band[ae]?|kanal|ch|channel)[ _.-]*0*(\d{1,4}a?)(?![a-z\d])")
COLOURS_NM = {
    "coastal": (400, 452), "blue": (452, 520), "green": (520, 590), "yellow": (585, 625), "red": (630, 690),
    "rededge1": (695, 720), "rededge": (695, 750), "rededge2": (730, 750), "rededge3": (770, 795), "nir": (780, 900),
    "nir08": (850, 880), "nir09": (930, 960), "cirrus": (1360, 1390), "swir1": (1550, 1750), "swir": (1500, 2400),
    "swir2": (2080, 2350), "swir3": (2100, 2400),
}  # fmt: skip
"""The span in which a multispectral sensor's band of each name has its centre."""
VISIBLE = {"red", "green", "blue"}
"""Alone, these are as likely to be a class's colour, or the names of samples."""
_OTHER_WORDS = {
    word: colour
    for colour, words in {
        "coastal": "aerosol coastalaerosol ultrablue", "blue": "b blau bleu azul", "green": "g gre grün vert verde",
        "red": "r rot rouge rojo", "rededge": "re reg", "rededge1": "re1", "rededge2": "re2", "rededge3": "re3",
        "nir": "nir1 bnir nearinfrared pir", "nir08": "nir2 nnir", "swir1": "swir16", "swir2": "swir22",
    }.items()
    for word in words.split()
}  # fmt: skip
_AROUND_A_COLOUR = re.compile(r"^(nbart?|sr|band|mean)(?![a-z])|(?<![a-z])(mean|median|refl\w*|sr)$|[\W_]")


def band_number_in(name: str) -> str | None:
    """Give the number that follows B or band in a name, without leading zeros: `8a` for `B8A_sre`."""
    return found[1] if (found := _NUMBERED.search(folded(name))) else None


def colour_in(name: str) -> str | None:
    """Give the key of `COLOURS_NM` that a name spells, if any."""
    word = _AROUND_A_COLOUR.sub("", name.lower())
    return word if word in COLOURS_NM else _OTHER_WORDS.get(word)


def place_in_spectrum(name: str) -> tuple[float, list[float], str]:
    """Give a key that sorts the names of bands: blue before NIR, B2 before B10, and B8A after B8."""
    numbers = [float(each) for each in re.findall(r"[0-9]+(?:\.[0-9]+)?", name)]
    return sum(COLOURS_NM.get(colour_in(name) or "", (0, 0))), numbers, name.lower()


def sets_of_bands(names: Sequence[str]) -> list[list[int]]:
    """Give the places of each set of two or more names that tell bands apart. `B1_mean` and `B1_sd` are of two sets."""
    numbers = {at: number for at, name in enumerate(names) if (number := band_number_in(name))}
    coloured = [(at, colour) for at, name in enumerate(names) if (colour := colour_in(name))]
    # Where red, green and blue come twice, those further from the infrared are a class's colour.
    infrared = next((at for at, colour in coloured if colour not in VISIBLE), 0)
    colours = {colour: at for at, colour in sorted(coloured, key=lambda pair: -abs(pair[0] - infrared + 1.5))}
    sets = [[at for at in each if at in numbers] for each in alike_but_for_numbers(names).values()]
    # Unlike names, as in B2_blue and B3_green, make one set only if no form prevails: ST_B10 is none of the SR_B*.
    sets += [list(numbers)] * (2 * max(map(len, sets), default=0) <= len(numbers))
    sets = [each for each in sets if len({numbers[at] for at in each}) == len(each)]
    sets += [sorted(colours.values())] * bool(colours.keys() - VISIBLE)
    return [list(each) for each in dict.fromkeys(map(tuple, sets)) if len(each) > 1]


def alike_but_for_numbers(names: Sequence[str]) -> dict[str, list[int]]:
    """Group the places of the names that have numbers, by their form with a * for each number."""
    groups, spellings = dict[str, list[int]](), dict[str, str]()
    for at, name in enumerate(names):
        if (form := re.sub(r"\d+([.,p]\d+)?([aA](?![a-z]))?", "*", name)) != name:
            groups.setdefault(spellings.setdefault(re.sub(r"[ _.]", "", form.lower()), form), []).append(at)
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


def places_by_order(names: Sequence[str], wavelengths_nm: Floats | None) -> list[int]:
    """Pair named bands with as many of a scene, by their order in the spectrum where both sides show that.

    Earth Engine sorts its columns by the alphabet, so that B11 comes before B2. Any other order may be the scene's own.
    """
    in_order = sorted(range(len(names)), key=lambda at: place_in_spectrum(names[at]))
    if wavelengths_nm is not None:
        return np.argsort(wavelengths_nm, kind="stable")[np.argsort(in_order)].tolist()
    return np.argsort(in_order).tolist() if list(names) == sorted(names) else list(range(len(names)))


def are_of_other_bands(names: Sequence[str], scene_names: Sequence[str] | None) -> bool:
    """Tell whether both lists give a sensor's own band numbers, so that their order cannot pair them."""
    return all(all(map(band_number_in, each)) and not count_on(each) for each in (names, scene_names or ()))


def count_on(names: Sequence[str]) -> bool:
    """Tell whether names are numbered 1, 2, 3 or 0, 1, 2 in their order, as places are."""
    numbers = [re.findall(r"\d+", name) for name in names]
    counts = [list(range(first, first + len(names))) for first in (0, 1)]
    return all(numbers) and any([int(each[end][:9]) for each in numbers] in counts for end in (0, -1))


def _nearest_within(wavelengths_nm: Floats, low: float, high: float) -> int | None:
    nearest = int(np.abs(wavelengths_nm - (low + high) / 2).argmin())
    return nearest if low <= wavelengths_nm[nearest] <= high else None
