"""Finds a scene's background, or asks which of two surfaces it is, and masks it."""

import numpy as np

from algorithms.arrays import Mask, evenly_chosen
from algorithms.errors import InputError
from algorithms.preparation.background import Backdrop, edge_of, objects_in
from algorithms.preparation.background_choice import choose_background
from algorithms.preparation.surfaces import ALIKE, Surface, pixels_with_data, surfaces_in
from app.engine.preparation.contents import contents_of
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.engine.work import by_tiles, complete
from app.model.scene import Scene

EDGE_PIXELS, BANDS_FOR_BACKGROUND = 600, 64
SMALL_SIDE = 96
"""The surfaces are compared in a picture of at most this many rows and columns."""
NO_BACKGROUND = (
    "No background was found: nothing stands out from an even surface that reaches the picture's edge. "
    "Crop the scene to the tray, or mask it with an ROI or a threshold."
)


class BackgroundSearch:
    """The surfaces of one scene, among which its override `background` or else the picture chooses."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._bands = scene, evenly_chosen(scene.good_bands, BANDS_FOR_BACKGROUND)
        rows, cols = (evenly_chosen(np.arange(count), SMALL_SIDE) for count in (scene.rows, scene.cols))
        pixels = scene.pixels_at(rows.repeat(len(cols)), np.tile(cols, len(rows)), self._bands)
        picture = pixels.reshape(len(rows), len(cols), -1)
        self._picture, self._places = picture, np.ix_(rows, cols)
        self._valid, self._surfaces = pixels_with_data(picture), surfaces_in(picture)

    def chosen_spectrum(self) -> tuple[float, ...]:
        """Return the background's spectrum on all the scene's bands, by which other captures can know it."""
        if (surface := self._background()) is None:
            raise InputError(NO_BACKGROUND)
        spectrum = np.interp(np.arange(self._scene.bands), self._bands, surface.spectrum)
        return tuple(float(f"{each:.5g}") for each in spectrum)

    def objects(self, with_data: Mask) -> Mask:
        """Return the pixels that are not background."""
        scene, bands, surface = self._scene, self._bands, self._background()
        # Objects that are too small for the small picture leave it with no surface, and the edge to go by.
        if surface is None or surface.is_edge:
            if not (seed := edge_of(with_data)).any():
                raise InputError(NO_BACKGROUND)
            places = np.divmod(evenly_chosen(np.flatnonzero(seed), EDGE_PIXELS), scene.cols)
            backdrop = Backdrop.of(scene.pixels_at(*places, bands))
        else:
            seed, backdrop = np.zeros(with_data.shape, bool), surface.backdrop
            seed[self._places] = surface.region
        parts = by_tiles("", lambda rows: backdrop.distances(scene.pixels(rows, bands=bands)), scene.tiles(16_384))
        objects = objects_in(np.concatenate(complete(parts)).reshape(seed.shape), seed)
        if objects is None or not objects.any():
            raise InputError(NO_BACKGROUND)
        return objects

    def _background(self) -> Surface | None:
        scene, said = self._scene, self._scene.overrides.background
        if isinstance(said, tuple) and len(said) == scene.bands:
            misfits = {each: each.misfit(np.array(said)[self._bands]) for each in self._surfaces}
            if alike := [each for each in misfits if misfits[each] < ALIKE]:
                return min(alike, key=lambda each: np.linalg.norm(each.spectrum - np.array(said)[self._bands]))
        wavelengths = None if scene.wavelengths_nm is None else scene.wavelengths_nm[self._bands]
        quantity, brightest = contents_of(scene).quantity, max((each.level for each in self._surfaces), default=0)
        is_reflectance = quantity == "reflectance" or (quantity == "unknown" and brightest <= 1)
        choice = choose_background(self._picture, self._surfaces, wavelengths, is_reflectance=is_reflectance)
        if choice is None:
            return None
        darker, brighter = (pick(choice.between, key=lambda each: each.level) for pick in (min, max))
        if isinstance(said, str):  # it also overrules a picture that seemed clear
            return darker if said == "darker" else brighter
        if choice.background:
            return choice.background
        shares = [f"{each.region.sum() / self._valid.sum():.0%} of the picture" for each in (darker, brighter)]
        raise UnsettledPreparationError(
            f"Either of two surfaces in {scene.name} could be the background. Which should be removed?",
            "background",
            {f"The darker, {shares[0]}": "darker", f"The brighter, {shares[1]}": "brighter"},
        )
