"""Inputs of a second image, and of a place that ties it to the scene."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from algorithms.errors import InputError
from app.engine.inputs.base import Given, Input, Offer, Shelf
from app.formats.cubes.opening import SCENE_PATTERNS, open_finest
from app.model.recipe import FromFile
from app.model.scene import EMBEDDED, Scene, Source

MOST_BANDS_OF_IMAGE = 16


class ImageInput(Input[Scene]):
    """A second image, on a grid of its own, with fewer bands or more pixels."""

    patterns = SCENE_PATTERNS
    guessable = False

    def load(self, location: str, scene: Scene) -> Given[Scene]:
        return given_image(open_finest(location, scene))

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
    joined = tuple(each.location for each in image.source.tiles[1:])
    return FromFile(image.source.with_its_part, image.overrides, joined=joined or None)


def given_image(image: Scene) -> Given[Scene]:
    return Given(image, image.source, tuple(notice.about(image.name) for notice in image.notices), _feed_of(image))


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
                f"“{self.label}” must be a row and column in the cube, then in the image, not '{location}'.",
                hint=f"That is --set {self.name}={self.typed_as}.",
            )
        return Given(numbers, Source(location))

    def anchored(self, location: str) -> str:
        return location
