"""Inputs of other scenes of the same ground, and of the model that maps them all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from app.engine.inputs.base import Given, Input, Offer, Shelf, file_source
from app.engine.inputs.images import ImageInput, given_image
from app.engine.inputs.spectra import Offers, SpectraInput, carried
from app.formats.cubes.opening import SCENE_PATTERNS, one_for_each_date, open_fitting
from app.formats.paths import existing
from app.model.dates import date_of
from app.model.endmembers import EndmemberSet
from app.model.laid_cube import may_overlap
from app.model.recipe import FromFiles, files_in
from app.model.result import Result
from app.model.scene import EMBEDDED, Scene, Source

File = TypeVar("File")
MOST_DATES = 200
BETWEEN_FILES = "\n"
"""It parts the files that the window gives as one location."""


class DateInput(ImageInput):
    """A second scene of the same ground."""

    def load(self, location: str, scene: Scene) -> Given[Scene]:
        return given_image(
            open_fitting(location, lambda other: other.cube.shape == (scene.as_read or scene).cube.shape)
        )

    def offers(self, shelf: Shelf) -> dict[str, Offer[Scene]]:
        return {
            each.id: Offer(each.name, partial(given_image, each), may_overlap(shelf.scene, each))
            for each in _other_scenes(shelf)
        }


ONE_DATE = DateInput("date", "Date", "")


class DatesInput(Input[tuple[Scene, ...]]):
    """Any number of further scenes of the same ground."""

    patterns = SCENE_PATTERNS
    typed_as = "FILES"

    def read(self, location: str, scene: Scene) -> Given[tuple[Scene, ...]]:
        """Open each file. One that holds several dates gives all but the scene's own."""
        dates = [date for file in self.limited(location.split(BETWEEN_FILES)) for date in one_for_each_date(file)]
        images = [ONE_DATE.read(each, scene) for each in self.limited(dates)]
        return together([it for it in images if it.value.source.with_its_part != scene.source.with_its_part] or images)

    def limited(self, files: Sequence[File]) -> Sequence[File]:
        """Refuse too many before any is opened."""
        if len(files) >= MOST_DATES:
            raise InputError(f"A series can have {MOST_DATES} dates, and this has {len(files) + 1:,}.")
        return files

    def offers(self, shelf: Shelf) -> dict[str, Offer[tuple[Scene, ...]]]:
        near = (each for each in _other_scenes(shelf) if may_overlap(shelf.scene, each))
        by_file = {each.source.with_its_part: each for each in near}
        by_file.pop(shelf.scene.source.with_its_part, None)
        # Beside files with dates, one without is likelier a map or a mask.
        others = list(filter(date_of, by_file.values())) or list(by_file.values())
        title = f"The {len(others)} other open dates" if others[1:] else "".join(each.name for each in others)
        return {"open": Offer(title, lambda: together(list(map(given_image, others))))} if others else {}


class ModelInput(SpectraInput):
    """Endmembers that come with their model where they have one: a result's, or an export's `model.json`."""

    patterns = f"model.json {SpectraInput.patterns}"

    def load(self, location: str, scene: Scene) -> Given[EndmemberSet]:
        if not location.lower().endswith("model.json"):
            return super().load(location, scene)
        with existing(location) as path:
            model = FittedModel.load(path)
        typical = np.array([model.variants[model.owners == at].mean(axis=0) for at in range(len(model.names))])
        members = EndmemberSet.of(model.own_bands.spread(typical, model.bands), names=model.names)
        given = carried(members, model.own_bands.wavelengths_nm, file_source(location), scene)
        return replace(given, model=model, is_foreign=False)

    def with_result(self, given: Given[EndmemberSet], result: Result) -> Given[EndmemberSet]:
        """Give a result's endmembers its model, and the names that it shows."""
        return replace(given, value=result.as_shown(given.value), model=result.model)

    def offers(self, shelf: Shelf) -> Offers:
        def prepare(offer: Offer[EndmemberSet], result: Result) -> Given[EndmemberSet]:
            return self.with_result(offer.prepare(), result)

        return {
            key: replace(offer, prepare=partial(prepare, offer, result))
            for key, offer in super().offers(shelf).items()
            if (result := shelf.project.result(key))
        }


def _other_scenes(shelf: Shelf) -> list[Scene]:
    return [each for each in shelf.project.scenes if each.id != shelf.scene.id and each.source.location != EMBEDDED]


def together(images: Sequence[Given[Scene]]) -> Given[tuple[Scene, ...]]:
    """Make one input of several dates. Of their notices, only the doubts are passed on."""
    scenes = tuple(each.value for each in images)
    source = Source(
        ", ".join(each.name for each in scenes), files=tuple(it for each in scenes for it in each.source.files)
    )
    feed = FromFiles(tuple(file for each in images if each.feed for file in files_in(each.feed)))
    return Given(scenes, source, tuple(notice for each in images for notice in each.notices if notice.is_doubt), feed)
