"""Inputs of ROIs, images and points."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.opening import SCENE_PATTERNS, open_finest
from app.formats.paths import anchored, files_of
from app.formats.rois.opening_and_saving import IMPORT_PATTERNS, open_rois
from app.model.recipe import FromFile
from app.model.roi import Roi
from app.model.scene import EMBEDDED, Scene, Source
from app.samples.catalog import DEMO_PREFIX
from app.tools.inputs import Given, Input, Offer, Shelf

MOST_BANDS_OF_IMAGE = 16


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


class ImageInput(Input[Scene]):
    """A second image, on a grid of its own, with fewer bands or more pixels."""

    patterns = SCENE_PATTERNS
    guessable = False

    def load(self, location: str, scene: Scene) -> Given[Scene]:
        image = open_finest(location)
        return Given(image, image.source, tuple(f"{image.name}: {notice}" for notice in image.notices))

    def offers(self, shelf: Shelf) -> dict[str, Offer[Scene]]:
        scene = shelf.scene
        with_files = (each for each in shelf.project.scenes if each.source.location != EMBEDDED)
        others = (
            each for each in with_files if each.bands < scene.bands or each.rows * each.cols > scene.rows * scene.cols
        )
        return {
            each.id: Offer(each.name, partial(Given, each, each.source, feed=_feed_of(each)), _looks_sharp(each, scene))
            for each in others
        }


def _looks_sharp(image: Scene, cube: Scene) -> bool:
    return image.bands <= MOST_BANDS_OF_IMAGE < cube.bands and image.rows * image.cols > cube.rows * cube.cols


def _feed_of(image: Scene) -> FromFile:
    location, variable = image.source.location, image.source.variable
    return FromFile(f"{location}#{variable}" if variable else location, image.overrides)


@dataclass(frozen=True)
class TiePointInput(Input[tuple[float, ...]]):
    """One place in the scene and in a second image: a row and a column in each. It is typed or clicked, not a file."""

    image: str = ""
    """The name of the input that gives the second image."""

    typed_as = "ROW,COL,ROW,COL"

    def load(self, location: str, scene: Scene) -> Given[tuple[float, ...]]:
        try:
            numbers = tuple(map(float, location.replace(",", " ").split()))
        except ValueError:
            numbers = ()
        if len(numbers) != 4 or not np.isfinite(numbers).all():
            raise InputError(
                f"'{self.name}' must be a row and column in the cube, then in the image, not '{location}'."
            )
        return Given(numbers, Source(location))

    def anchored(self, location: str) -> str:
        return location


def file_source(location: str) -> Source:
    if location.startswith(DEMO_PREFIX):
        return Source(location)
    return Source(anchored(location), files=tuple(files_of(location)))
