"""Inputs of spectra: a file's, a result's endmembers, the means of ROIs, or pixels."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms.errors import InputError
from app.formats.rois.opening_and_saving import VECTOR_SUFFIXES, open_rois
from app.formats.spectra.opening import SPECTRA_PATTERNS, open_spectra
from app.model.endmembers import EndmemberSet
from app.model.project import Pin
from app.model.recipe import ENDMEMBERS
from app.model.roi import Roi
from app.model.scene import Scene, Source
from app.tools.given_spectra import carried, on_scene
from app.tools.input_kinds import file_source
from app.tools.inputs import Given, Input, Offer, Shelf
from app.tools.roi_measures import measure_rois
from app.tools.work import complete

Offers = dict[str, Offer[EndmemberSet]]


class SpectraInput(Input[EndmemberSet]):
    """Spectra, which the tool gets on its scene's bands. A vector file of ROIs gives their means."""

    patterns = SPECTRA_PATTERNS + "".join(f" *{suffix}" for suffix in VECTOR_SUFFIXES)

    def load(self, location: str, scene: Scene) -> Given[EndmemberSet]:
        if location.lower().endswith(VECTOR_SUFFIXES):
            return replace(_means(open_rois(location, scene), scene), source=file_source(location))
        spectra = open_spectra(location)
        endmembers, notices = on_scene(spectra, scene)
        return Given(endmembers, spectra.source, notices)

    def offers(self, shelf: Shelf) -> Offers:
        scene, pins, offers = shelf.scene, shelf.project.pins_of(shelf.scene.id), {}
        if shelf.shown_rois:
            offers["means"] = Offer("Means of the shown ROIs", partial(_means, shelf.shown_rois, scene))
        if pins:
            offers["pins"] = Offer("The pinned pixels", partial(_pinned, pins))
        for home in sorted(shelf.project.scenes, key=lambda each: each.id == scene.id):
            for result in shelf.project.results_of(home.id):
                if result.endmembers:
                    source = Source(f"{home.name}: {result.title}")
                    title = result.title + f" of {home.name}" * (home.id != scene.id)
                    prepare = (
                        partial(Given, result.endmembers, source, feed=result.feed(ENDMEMBERS))
                        if home.id == scene.id
                        else partial(carried, result.endmembers, home.wavelengths_nm, source, scene)
                    )
                    offers[result.id] = Offer(title, prepare, home.id == scene.id)
        return offers


class MaterialInput(SpectraInput):
    """As `SpectraInput`, but the window offers spectra one at a time."""

    def offers(self, shelf: Shelf) -> Offers:
        scene, offers = shelf.scene, {}
        for result in shelf.project.results_of(scene.id):
            for member in result.endmembers or ():
                given = partial(Given, EndmemberSet((member,)), Source(f"{result.title}: {member.name}"))
                offers[f"{result.id}/{member.id}"] = Offer(f"{member.name} ({result.title})", given)
        offers |= {roi.id: Offer(f"Mean of {roi.name}", partial(_means, [roi], scene)) for roi in shelf.rois}
        offers |= {pin.id: Offer(pin.name, partial(_pinned, [pin])) for pin in shelf.project.pins_of(scene.id)}
        if shelf.picked:
            offers["picked"] = Offer("The clicked pixel", partial(_clicked, scene, *shelf.picked))
        return offers


def _means(rois: Sequence[Roi], scene: Scene) -> Given[EndmemberSet]:
    measured = complete(measure_rois(rois, scene, None))
    return _pinned([Pin(each.roi.name, each.roi.colour, scene.id, each.mean) for each in measured])


def _clicked(scene: Scene, row: int, col: int) -> Given[EndmemberSet]:
    return _pinned([Pin(f"Row {row}, col {col}", "#e8384f", scene.id, scene.good_spectrum(row, col))])


def _pinned(pins: Sequence[Pin]) -> Given[EndmemberSet]:
    if empty := [pin.name for pin in pins if np.isnan(pin.spectrum).all()]:
        raise InputError(f"There is no spectrum for {', '.join(empty)}, since no pixel there has data.")
    names, colours = [pin.name for pin in pins], [pin.colour for pin in pins]
    spectra = EndmemberSet.of(np.array([pin.spectrum for pin in pins]), names=names, colours=colours)
    return Given(spectra, Source(", ".join(names)))
