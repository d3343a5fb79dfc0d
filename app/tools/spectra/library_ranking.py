"""Ranks a library's spectra, or mixtures of two of them, against a scene's."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.minerals.suggesting import MATCH_OVER
from algorithms.spectra.library_matching import Matcher
from algorithms.spectra.naming.reading import Reading
from algorithms.spectra.naming.rules import Mark
from app.engine.band_ranges import bands_in
from app.engine.suggesting import Suggester
from app.model.bands import band_axis
from app.model.library_names import material_of, readable
from app.model.notice import Notice, doubt
from app.model.scene import Scene
from app.model.spectra import Spectra

Ranking = Literal["auto", "fit", "angle", "mixture"]
ALL_BANDS = "all"
ANY_SHORT_WAVE_LOW = Mark(low=(2060, 2400), between=(2020, 2450), least=0.05, width=(0, 150))
FEWEST_IN_RANGE, MOST_MIXTURES = 12, 200
RIVALS, NEARLY_AS_GOOD = 3, 1.4


@dataclass(frozen=True, eq=False)
class Match:
    name: str
    """As the library has it."""
    title: str
    material: str
    """What a material would be called after it."""
    samples: int
    """How many spectra of that material the library has."""
    angle: float
    fit: float
    spectrum: Floats
    """On the scene's bands."""
    parts: tuple[tuple[str, float], ...] = ()
    """Of a mixture: the library's names, and their shares."""


@dataclass(frozen=True, eq=False)
class Ranked:
    matches: list[Match]
    by: Ranking
    """Never `auto`."""
    band_range: str
    """As it could be typed."""
    bands: np.ndarray

    @property
    def notices(self) -> tuple[Notice, ...]:
        angles = [each.angle for each in self.matches[:RIVALS]]
        has_rivals = self.by == "mixture" and len(angles) == RIVALS and angles[-1] < NEARLY_AS_GOOD * angles[0]
        return (doubt("Several different pairs fit about as well, so trust only what they share."),) * has_rivals


class Namer:
    """A library on a scene's bands."""

    def __init__(self, library: Spectra, scene: Scene) -> None:
        self.library, self.scene = library, scene
        self._values = scene.on_all_bands(library.on_bands_of(scene)[:, scene.good_bands])
        self._materials = list(map(material_of, self.library.names))
        self._samples = Counter(map(str.casefold, self._materials))
        self._matchers: dict[bytes, Matcher] = {}

    def rank(self, spectrum: Floats, by: Ranking, band_range: str = "", *, gather: bool = True) -> Ranked:
        """An empty range is the one that holds the spectrum's features. With `gather`, a material is listed once."""
        band_range = band_range.strip().lower() or self._range_of_features(spectrum)
        wanted = bands_in(self.scene, "" if band_range == ALL_BANDS else band_range)
        usable = np.isin(np.arange(self.scene.bands), wanted) & np.isfinite(spectrum)
        if usable.tobytes() not in self._matchers:
            self._matchers = {usable.tobytes(): Matcher(self._values, band_axis(self.scene)[0], usable)}
        matcher = self._matchers[usable.tobytes()]
        by = by if by != "auto" else "angle" if band_range == ALL_BANDS else "fit"
        matches = (
            self._mixtures(spectrum, matcher, band_range) if by == "mixture" else self._singles(spectrum, matcher, by)
        )
        firsts = {frozenset(each.material.casefold().split(" + ")): each for each in reversed(matches)}
        best = set(firsts.values())
        return Ranked([each for each in matches if each in best or not gather], by, band_range, matcher.bands)

    def _singles(self, spectrum: Floats, matcher: Matcher, by: Ranking) -> list[Match]:
        scores = matcher.score(spectrum)
        return [
            Match(
                self.library.names[at],
                readable(self.library.names[at]),
                self._materials[at],
                self._samples[self._materials[at].casefold()],
                float(scores.angles[at]),
                float(scores.fits[at]),
                self._values[at],
            )
            for at in np.argsort(scores.angles if by == "angle" else -scores.fits, kind="stable")
            if np.isfinite(scores.angles[at])
        ]

    def _mixtures(self, spectrum: Floats, matcher: Matcher, band_range: str) -> list[Match]:
        kinds = np.unique(list(map(str.casefold, self._materials)), return_inverse=True)[1]
        kinds[["+" in name for name in self.library.names]] = -1  # mixtures already
        if len(set(kinds) - {-1}) < 2:
            raise InputError("A mixture needs a library of at least two materials.")
        matches = []
        for pair in matcher.mixtures(spectrum, kinds, MOST_MIXTURES, any_slope=band_range != ALL_BANDS):
            parts = [(self.library.names[at], share) for at, share in zip(pair.members, pair.shares, strict=True)]
            materials = [self._materials[at] for at in pair.members]
            title = " + ".join(f"{share:.0%} {each}" for each, share in zip(materials, pair.shares, strict=True))
            mixed = (
                np.dot(pair.shares, self._values[list(pair.members)])
                if band_range == ALL_BANDS
                else self.scene.on_all_bands(pair.spectrum, matcher.bands)
            )
            name = " + ".join(name for name, _ in parts)
            matches.append(Match(name, title, " + ".join(materials), 1, pair.angle, pair.fit, mixed, tuple(parts)))
        return matches

    @cached_property
    def _suggester(self) -> Suggester:
        return Suggester.of_scene(self.scene)

    def _range_of_features(self, spectrum: Floats) -> str:
        """A mineral's, or else all the bands, since plants and water are known by their whole shape."""
        wavelengths = self.scene.wavelengths_nm
        if wavelengths is None or self._suggester.obstacle:
            return ALL_BANDS
        suggested = self._suggester.best_for(spectrum)
        has_low = not suggested and Reading(spectrum, wavelengths, None).look_for(ANY_SHORT_WAVE_LOW).is_seen
        span = suggested.match_over if suggested else MATCH_OVER["short-wave"] if has_low else None
        shared = wavelengths[np.isfinite(spectrum) & (np.isfinite(self._values).mean(axis=0) > 0.5)]
        if span is None or np.sum((shared >= span[0]) & (shared <= span[1])) < FEWEST_IN_RANGE:
            return ALL_BANDS
        return "{:g}-{:g}".format(*span)
