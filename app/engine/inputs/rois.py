"""Inputs of ROIs: as classes, or as one area."""

from dataclasses import replace
from functools import partial

from app.engine.inputs.base import Given, Input, Offer, Shelf, file_source
from app.formats.rois.opening_and_saving import IMPORT_PATTERNS, open_rois
from app.model.roi import Roi
from app.model.scene import Scene, Source


class ClassesInput(Input[tuple[Roi, ...]]):
    """ROIs that each stand for a class."""

    patterns = IMPORT_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[tuple[Roi, ...]]:
        return Given(tuple(open_rois(location, scene)), file_source(location))

    def offers(self, shelf: Shelf) -> dict[str, Offer[tuple[Roi, ...]]]:
        return {"shown": _rois_offer("The shown ROIs", shelf.shown_rois)} if shelf.shown_rois else {}


class AreaInput(ClassesInput):
    """One area: an ROI, or all of a file's together."""

    guessable = False

    def offers(self, shelf: Shelf) -> dict[str, Offer[tuple[Roi, ...]]]:
        return {roi.id: replace(_rois_offer(roi.name, (roi,)), likely=False) for roi in shelf.rois}


def _rois_offer(title: str, rois: tuple[Roi, ...]) -> Offer[tuple[Roi, ...]]:
    return Offer(title, partial(Given, rois, Source(", ".join(roi.name for roi in rois))))
