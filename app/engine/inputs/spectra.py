"""Inputs of spectra: a file's, a result's endmembers, the means of ROIs, or pixels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.engine.inputs.base import Given, Input, Offer, Shelf, file_source
from app.engine.inputs.library_scale import LIBRARY_SCALE, on_scale_of
from app.engine.inputs.picked_names import place_of
from app.engine.roi_measures import spectra_in
from app.engine.settings import AUTO, Picks, setting
from app.engine.work import complete
from app.formats.rois.opening_and_saving import VECTOR_FORMATS, VECTOR_PATTERNS, has_shapes, read_rois
from app.formats.spectra.opening import SPECTRA_PATTERNS, is_spectra, open_spectra
from app.formats.spectra.variant_names import gathered_by_name
from app.model.endmembers import Endmember, EndmemberSet
from app.model.project import Pin
from app.model.recipe import ENDMEMBERS, ENDMEMBERS_AS_SHOWN
from app.model.result import Result
from app.model.roi import Roi, listed
from app.model.scene import Scene, Source
from app.model.spectra import Spectra

Offers = dict[str, Offer[EndmemberSet]]


class SpectraInput(Input[EndmemberSet]):
    """Spectra, which the tool gets on its scene's bands. A vector file of ROIs gives their means."""

    patterns = f"{SPECTRA_PATTERNS} {VECTOR_PATTERNS}"
    part: ClassVar[str] = ENDMEMBERS

    def load(self, location: str, scene: Scene) -> Given[EndmemberSet]:
        if has_shapes(location, VECTOR_FORMATS) and not is_spectra(location):
            found = read_rois(location, scene)
            return replace(_means(found.rois, scene), source=file_source(location), notices=found.notices)
        spectra = open_spectra(location)
        columns = EndmemberSet.of(_on_good_bands(spectra, scene), None, spectra.names, spectra.colours)
        return Given(
            gathered_by_name(columns),
            spectra.source,
            spectra.notices_on(scene),
            is_foreign=True,
            attributes=spectra.attributes,
            numbers=spectra.numbers,
        )

    def settled(self, given: Given[EndmemberSet], scene: Scene, settings: Mapping[str, Any]) -> Given[EndmemberSet]:
        return on_scale_of(scene, given, settings.get(LIBRARY_SCALE, AUTO), may_ask=LIBRARY_SCALE in settings)

    def offers(self, shelf: Shelf) -> Offers:
        scene, pins, offers = shelf.scene, shelf.project.pins_of(shelf.scene.id), {}
        if shelf.shown_rois:
            offers["means"] = Offer("Means of the shown ROIs", partial(_means, shelf.shown_rois, scene))
        if pins:
            offers["pins"] = Offer("The pinned pixels", partial(_pinned, pins))
        for home in sorted(shelf.project.scenes, key=lambda each: each.id == scene.id):
            for result in shelf.project.results_of(home.id):
                if members := endmembers_of(result, self.part):
                    source = Source(f"{home.name}: {result.title}")
                    title = result.title + f" of {home.name}" * (home.id != scene.id)
                    prepare = (
                        partial(Given, members, source, feed=result.feed(self.part))
                        if home.id == scene.id
                        else partial(carried, members, home.wavelengths_nm, source, scene)
                    )
                    offers[result.id] = Offer(title, prepare, home.id == scene.id)
        return offers


class ReferencesInput(SpectraInput):
    """Spectra that only lend their names to classes, so a result's come with the guesses that it shows."""

    part = ENDMEMBERS_AS_SHOWN


class MaterialInput(SpectraInput):
    """As `SpectraInput`, but the window offers spectra one at a time."""

    def which_setting(self) -> Any:
        explanation = "Its name or number, in a file of several spectra."
        return setting("", "Which", explanation, placeholder="The first", picks=Picks(self.name))

    def chosen(self, given: EndmemberSet, which: str) -> Endmember:
        return given.members[place_of(which or "1", given.names) if len(given) > 1 else 0]

    def offers(self, shelf: Shelf) -> Offers:
        scene, offers = shelf.scene, {}
        for result in shelf.project.results_of(scene.id):
            for member in endmembers_of(result, ENDMEMBERS_AS_SHOWN) or ():
                given = partial(Given, EndmemberSet((member,)), Source(f"{result.title}: {member.name}"))
                offers[f"{result.id}/{member.id}"] = Offer(f"{member.name} ({result.title})", given)
        offers |= {
            roi.id: Offer(f"Mean of {roi.name}", partial(_means, [roi], scene))
            for roi in listed(shelf.rois)
            if not roi.is_district
        }
        offers |= {pin.id: Offer(pin.name, partial(_pinned, [pin])) for pin in shelf.project.pins_of(scene.id)}
        if shelf.picked:
            offers["picked"] = Offer("The clicked pixel", partial(_clicked, scene, *shelf.picked))
        return offers


def endmembers_of(result: Result, part: str) -> EndmemberSet | None:
    """Give the materials that a recipe means by that part of a result, or None if it has no such part."""
    if result.endmembers and part == ENDMEMBERS_AS_SHOWN:
        return result.as_shown(result.endmembers)
    return result.endmembers if part == ENDMEMBERS else None


def _on_good_bands(spectra: Spectra, scene: Scene) -> Floats:
    return scene.on_all_bands(spectra.on_bands_of(scene)[:, scene.good_bands])


def carried(
    endmembers: EndmemberSet, wavelengths_nm: Floats | None, source: Source, scene: Scene
) -> Given[EndmemberSet]:
    """Another scene's endmembers. On other bands, they keep only their spectra, variants and labels."""
    theirs, ours = (() if each is None else each for each in (wavelengths_nm, scene.wavelengths_nm))
    if endmembers.spectra.shape[1] == scene.bands and np.array_equal(theirs, ours):
        return Given(endmembers.transformed(lambda spectra: spectra), source, is_foreign=True)
    resampled = endmembers.plain().transformed(
        lambda spectra: _on_good_bands(Spectra(("",) * len(spectra), spectra, wavelengths_nm, source), scene)
    )
    return Given(resampled, source, is_foreign=True)


def _means(rois: Sequence[Roi], scene: Scene) -> Given[EndmemberSet]:
    return _pinned([Pin(roi.name, roi.colour, scene.id, complete(spectra_in(roi, scene)).mean) for roi in rois])


def _clicked(scene: Scene, row: int, col: int) -> Given[EndmemberSet]:
    return _pinned([Pin(f"Row {row}, col {col}", "#e8384f", scene.id, scene.good_spectrum(row, col))])


def _pinned(pins: Sequence[Pin]) -> Given[EndmemberSet]:
    if empty := [pin.name for pin in pins if np.isnan(pin.spectrum).all()]:
        raise InputError(f"There is no spectrum for {', '.join(empty)}, since no pixel there has data.")
    names, colours = [pin.name for pin in pins], [pin.colour for pin in pins]
    spectra = EndmemberSet.of(np.array([pin.spectrum for pin in pins]), names=names, colours=colours)
    return Given(spectra, Source(", ".join(names)))
