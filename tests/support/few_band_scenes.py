"""Scenes whose materials are known, as sensors with a few bands would record them, and how well those are named."""

import re
from collections import Counter
from functools import cache

import numpy as np

from algorithms.spectra.resampling import resample
from app.engine.suggesting import Suggester
from app.formats.cubes.opening import open_scene
from app.formats.naming_rules import read_rules
from app.formats.spectra.opening import open_spectra
from tests.support.cover_scores import cover_scene
from tests.support.named_spectra import usgs
from tests.support.real_data import BERLIN, JASPER, jasper_reflectance, real, reference

SENSORS = {
    "Landsat": ((483, 565, 660, 825, 1650, 2220), (70, 80, 60, 130, 200, 260)),
    "Sentinel-2": ((492, 560, 665, 704, 740, 783, 833, 865, 1614, 2202), (66, 36, 31, 15, 15, 20, 106, 21, 91, 175)),
    "5-band camera": ((475, 560, 668, 717, 842), (32, 27, 14, 12, 57)),
    "4-band camera": ((550, 660, 735, 790), (40, 40, 10, 40)),
}
VALUES = ("reflectance", "hazy reflectance", "× 10,000, unstated", "counts", "radiance")
FITTING = {
    "water": "Water",
    "green": "(?i)green vegetation",
    "ground": "ground",
    "dry": "ground",
    "shadow": "shadow",
    "snow": "Snow",
}


def recorded(values, nm, random):
    """Return what turns reflectance into such values. Counts have haze, an offset and gains that differ by 25%."""
    haze = random.uniform(0.04, 0.12) * (nm / 480) ** -2.5
    sun = nm**-5.0 / np.expm1(2480 / nm)
    gains = random.uniform(300, 30_000) * np.exp(random.normal(0, 0.25, len(nm)))
    offset = random.choice([0, 0.03, 0.1]) * gains.mean()
    return {
        "reflectance": lambda spectra: spectra,
        "hazy reflectance": lambda spectra: 0.9 * spectra + haze,
        "× 10,000, unstated": lambda spectra: 1e4 * spectra,
        "counts": lambda spectra: gains * (spectra + haze) + offset,
        "radiance": lambda spectra: 600 * sun / sun.max() * (spectra + haze),
    }[values]


@cache
def library(sensor):
    """By kind, the spectra of the Berlin and earthlib libraries, and the USGS's water and snow."""
    kinds = {"vegetation": "green", "impervious": "ground", "soil": "ground", "water": "water"}
    kinds |= {"bare": "ground", "built": "ground", "burned": "ground", "npv": "dry"}
    berlin, earthlib = (open_spectra(str(real(each))) for each in (BERLIN, "libraries/envi_sli/optimized.sli"))
    names, spectra, nm = usgs(2017)
    wet = [
        "snow" if re.match(r"Melting_snow mSnw0\w+ ASD", name) else "water" if re.match("Seaw|Water.M", name) else ""
        for name in names
    ]
    sources = (
        ([kinds[each] for each in berlin.attributes["level_1"]], berlin.values / 1e4, berlin.wavelengths_nm),
        ([kinds[each] for each in earthlib.attributes["LEVEL_2"]], earthlib.values, earthlib.wavelengths_nm),
        (wet, spectra, nm),
    )
    labels = np.concatenate([each[0] for each in sources])
    spectra = np.concatenate([resample(*each[1:], *map(np.array, SENSORS[sensor])) for each in sources])
    return {kind: spectra[(labels == kind) & np.isfinite(spectra).all(axis=1)] for kind in FITTING if kind in labels}


def library_scenes(sensor, count, random):
    """Yield the pixels, materials and kinds of mixtures of two to five spectra. Many lack water, or plants."""
    by_kind = library(sensor)
    for _ in range(count):
        kinds = random.choice(list(by_kind), random.integers(2, 6), p=(0.17, 0.33, 0.37, 0.1, 0.03))
        materials = np.array([random.choice(by_kind[kind]) for kind in kinds])
        pixels = random.dirichlet(np.full(len(kinds), 0.3), 400) @ materials
        # A search seldom gives a material quite pure.
        yield pixels, materials + random.uniform(0, 0.2) * (pixels.mean(axis=0) - materials), kinds


@cache
def labelled_scenes():
    """Each real scene's reflectance (N, bands), wavelengths, and the kind of each pure pixel."""

    def of_pure(scene, kinds):
        fractions = reference(scene)[1]
        return np.where(fractions.max(axis=1) > 0.9, np.array(kinds)[fractions.argmax(axis=1)], "")

    (jasper, jasper_nm), muufl = jasper_reflectance(), cover_scene("muufl")
    muufl_kinds = np.array(["", "ground", "", "green", "shadow", "ground"])[np.load(real("cover/muufl/labels.npy"))]
    cuprite = open_scene(str(real("cuprite/Rcuprite50x90x188.mat"))).pixels() / 1e4
    return {
        "Jasper Ridge": (
            jasper.reshape(-1, len(jasper_nm)),
            jasper_nm,
            of_pure(JASPER, ("green", "water", "ground", "ground")),
        ),
        "Samson": (
            0.6 * cover_scene("samson").pixels(),
            np.linspace(401, 889, 156),
            of_pure("samson/Samson.mat", ("ground", "green", "water")),
        ),
        # It was stretched to run from 0 to 1, which added an offset.
        "MUUFL": (
            0.8 * (muufl.pixels() - np.percentile(muufl.pixels(), 0.1, axis=0)) + 0.01,
            muufl.wavelengths_nm,
            muufl_kinds.ravel(),
        ),
        "Cuprite": (cuprite, np.loadtxt(real("cuprite/Rcuprite_wavelengths_nm.txt")), np.full(len(cuprite), "ground")),
    }


def real_scenes(sensor, crops):
    """Yield pixels, materials and kinds. A material is the mean of a third of a kind's pixels, by brightness.

    The `crops` have the pure pixels of all kinds but one, or of one alone.
    """
    for pixels, nm, kinds in labelled_scenes().values():
        pixels = resample(pixels, nm, *map(np.array, SENSORS[sensor]))
        present = sorted(set(kinds) - {""})
        choices = {(each,) for each in present} | {tuple(k for k in present if k != each) for each in present}
        for kept in sorted(choices - {(), tuple(present)}) if crops else [present]:
            own = (pixels[kinds == kind] for kind in kept)
            thirds = [np.array_split(each[np.argsort(np.nansum(each, axis=1))], 3) for each in own]
            materials = np.array([part.mean(axis=0) for each in thirds for part in each])
            yield pixels[np.isin(kinds, kept)] if crops else pixels, materials, np.repeat(kept, 3)


def names_given(scenes, sensor, values, random):
    """Count the pairs of a material's kind and its suggested name."""
    nm, given = np.array(SENSORS[sensor][0], float), Counter()
    for pixels, materials, kinds in scenes:
        record, stated = recorded(values, nm, random), "reflectance" if "reflectance" in values else None
        suggester = Suggester.like(record(pixels[:: len(pixels) // 500 + 1]), nm, read_rules(), stated)
        given.update(zip(map(str, kinds), (suggester(each)["suggestion"] for each in record(materials)), strict=True))
    return given


def right_and_wrong(given):
    """Return the shares of the materials whose name fits their kind, and whose name does not."""
    fits = Counter()
    for (kind, name), count in given.items():
        fits[name and bool(re.search(FITTING[kind], name))] += count
    return fits[True] / given.total(), fits[False] / given.total()
