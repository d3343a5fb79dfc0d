"""Ranks a library's spectra against a scene's."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.spectra.library_matching import Matcher
from app.engine.band_ranges import bands_in
from app.model.bands import band_axis
from app.model.scene import Scene
from app.model.spectra import Spectra

Ranking = Literal["fit", "angle"]
# USGS libraries keep these records among their spectra.
_NOT_A_MATERIAL = re.compile(r"error ?bars|wavelengths? in |resolution +in |bandpass", re.IGNORECASE)


@dataclass(frozen=True)
class Match:
    index: int
    name: str
    angle: float
    fit: float


class Namer:
    """A library on a scene's bands."""

    def __init__(self, library: Spectra, scene: Scene) -> None:
        self.library, self.scene = library, scene
        self.values = scene.on_all_bands(library.on_bands_of(scene)[:, scene.good_bands])
        self._materials = np.flatnonzero([not _NOT_A_MATERIAL.match(name) for name in library.names])
        self.compared_bands = scene.good_bands
        """Those of the last ranking."""
        self._matchers: dict[bytes, Matcher] = {}

    def rank(self, spectrum: Floats, by: Ranking, band_range: str = "") -> list[Match]:
        usable = np.isin(np.arange(self.scene.bands), bands_in(self.scene, band_range)) & np.isfinite(spectrum)
        if usable.tobytes() not in self._matchers:
            self._matchers = {usable.tobytes(): Matcher(self.values[self._materials], band_axis(self.scene)[0], usable)}
        scores = self._matchers[usable.tobytes()].score(spectrum)
        self.compared_bands = self._matchers[usable.tobytes()].bands
        order = np.argsort(scores.angles if by == "angle" else -scores.fits, kind="stable")
        return [
            Match(
                int(self._materials[at]),
                self.library.names[self._materials[at]],
                float(scores.angles[at]),
                float(scores.fits[at]),
            )
            for at in order
            if np.isfinite(scores.angles[at])
        ]
