"""Named spectra from a file, on their own bands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.model.band_identities import are_of_other_bands, count_on, place_in_spectrum, places_by_name, places_by_order
from app.model.classes import required_field
from app.model.cube import ArrayCube
from app.model.ids_and_names import first_few
from app.model.notice import Notice, doubt, note
from app.model.scene import Scene, Source
from app.model.sensor_bands import nominal_widths

MOST_BROAD_BANDS = 16
GUESSED_WIDTHS = doubt(
    "The scene gives no widths for its few bands, so they are guessed from their spacing, and fractions may be off "
    "by several points. Add the bands' widths to its header, as 'fwhm'."
)


@dataclass(frozen=True, eq=False)
class Spectra:
    names: tuple[str, ...]
    values: Floats
    """(spectra, bands), with NaN where there is no value."""
    wavelengths_nm: Floats | None
    source: Source
    notices: tuple[Notice, ...] = ()
    fwhm_nm: Floats | None = None
    colours: tuple[str, ...] = ()
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """What the file says of each spectrum, such as its class, by the name of the field."""
    parts: tuple[str, ...] = ()
    """If the file leaves it open which sheet is meant or which field names them, those that it might be."""
    band_names: tuple[str, ...] | None = None
    """As a table heads them, such as B4 or nir. They pair its bands with a scene's, if either lacks wavelengths."""
    numbers: tuple[int, ...] = ()
    """Each one's place among the file's records, from 1, if some of those were left out."""

    @property
    def bands(self) -> int:
        return self.values.shape[1]

    def with_attributes(self, attributes: Mapping[str, tuple[str, ...]]) -> "Spectra":
        return replace(self, attributes=attributes)

    def values_of(self, wanted: str) -> tuple[str, ...]:
        return self.attributes[required_field(wanted, self.attributes, PurePath(self.source.location).name)]

    def named_by(self, wanted: str | None) -> "Spectra":
        """One that has nothing in that field keeps its name."""
        names = zip(self.values_of(wanted), self.names, strict=True) if wanted else ()
        return replace(self, names=tuple(new or old for new, old in names), parts=()) if wanted else self

    def as_scene(self) -> Scene:
        """One row of pixels, so that whatever compares spectra with a scene can compare them with these."""
        empty = frozenset(np.flatnonzero(np.isnan(self.values).all(axis=0)).tolist())
        cube = ArrayCube(self.values[None])
        return Scene(self.source.location, cube, self.source, self.wavelengths_nm, self.fwhm_nm, bad_bands=empty)

    def notices_on(self, scene: Scene) -> tuple[Notice, ...]:
        """Give its own notices, and those of how it is brought onto a scene's bands."""
        ours, theirs = self.wavelengths_nm, scene.wavelengths_nm
        if self._goes_by_name_on(scene):
            return (*self.notices, self._told_of_pairing(scene))
        if ours is None or theirs is None or scene.fwhm_nm is not None or self.bands <= 2 * scene.bands:
            return self.notices
        is_guess = scene.bands <= MOST_BROAD_BANDS and nominal_widths(theirs) is None
        return (*self.notices, *[GUESSED_WIDTHS] * is_guess)

    def on_bands_of(self, scene: Scene) -> Floats:
        """(spectra, scene bands), resampled where both have wavelengths and they differ."""
        what = f"The spectra in {self.source.location}"
        if self._goes_by_name_on(scene) and self.band_names:
            places = self._places_by_name(scene)
            if not places and are_of_other_bands(self.band_names, scene.band_names):
                raise InputError(
                    f"{what} have the bands {first_few(self.band_names, MOST_BROAD_BANDS)}, and the scene has "
                    f"{first_few(scene.band_names or (), MOST_BROAD_BANDS)}. Head the columns with the scene's names."
                )
            if places := places or self._places_by_order(scene):
                known = {at: place for at, place in enumerate(places) if place is not None}
                return scene.band_set.spread(self.values[:, list(known)], np.array(list(known.values())))
        return scene.band_set.take(self.values, self.wavelengths_nm, what)

    def _goes_by_name_on(self, scene: Scene) -> bool:
        return bool(self.band_names) and (self.wavelengths_nm is None or scene.wavelengths_nm is None)

    def _told_of_pairing(self, scene: Scene) -> Notice:
        text = f"The bands of {PurePath(self.source.location).name} are paired with the scene's by their"
        if self._places_by_name(scene):
            return note(f"{text} name.")
        names, places = self.band_names or (), self._places_by_order(scene) or range(self.bands)
        paired = [name for _, name in sorted(zip(places, names, strict=True), key=lambda pair: pair[0] or 0)]
        is_sure = scene.wavelengths_nm is not None or list(names) == sorted(names, key=place_in_spectrum)
        return (note if is_sure else doubt)(f"{text} order, as {first_few(paired, MOST_BROAD_BANDS)}.")

    def _places_by_order(self, scene: Scene) -> Sequence[int | None] | None:
        names = self.band_names or ()
        # Headings such as layer.1 are the scene's own order, whatever its wavelengths.
        is_of_a_sensor = self.bands == scene.bands and not count_on(names)
        return places_by_order(names, scene.wavelengths_nm) if is_of_a_sensor else None

    def _places_by_name(self, scene: Scene) -> Sequence[int | None] | None:
        return places_by_name(self.band_names or (), scene.band_names, scene.wavelengths_nm, scene.bands)
