"""Places and what was noted at them, as a file or a result lists them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Integers
from algorithms.errors import InputError
from app.engine.checking.check import PLACE
from app.engine.inputs.base import Given, Input, file_source
from app.engine.inputs.reference_cover import ReferenceCover, cover_of_plots
from app.formats.feature_fields import as_text
from app.formats.paths import existing
from app.formats.rois.opening_and_saving import POINTS, VECTOR_PATTERNS, has_shapes, read_features_with_notices
from app.model.classes import Attributes, field_named
from app.model.result import Table
from app.model.roi import Feature, attributes_of, pixel_at
from app.model.scene import Scene

BLANKS = ("", "na", "n/a", "nan", "null")


@dataclass(frozen=True, eq=False)
class Places:
    name: str
    features: Sequence[Feature]
    scene: Scene

    @classmethod
    def of_table(cls, table: Table, scene: Scene) -> "Places":
        start = table.headings.index(PLACE)
        fields = (dict(zip(table.headings[start:], map(as_text, row[start:]), strict=True)) for row in table.rows)
        pairs = zip(table.places, fields, strict=True)
        return cls(table.title, [Feature(None, None, [pixel_at(col, row)], own) for (row, col, _), own in pairs], scene)

    @cached_property
    def as_plots(self) -> ReferenceCover:
        return cover_of_plots(self.features, self.scene)

    @cached_property
    def positions(self) -> Integers:
        """The pixel that each covers most, or −1 if that is off the scene."""
        return np.where([bool(each.shapes) for each in self.features], self.as_plots.places, -1)

    @cached_property
    def _attributes(self) -> Attributes:
        return attributes_of(self.features)

    def column(self, *headings: str) -> list[str]:
        """Give the values of the first of these fields that has any. The list is empty if none has."""
        for key in filter(None, (field_named(each, self._attributes) for each in headings)):
            values = [" ".join(each.split()) for each in self._attributes[key]]
            if any(each.casefold() not in BLANKS for each in values):
                return values
        return []

    def cited(self, at: int) -> str:
        """Name one of them in a message: by its number if they have any, and else by its order."""
        numbers = self.column(PLACE)
        return f"{f'Place {numbers[at]}' if numbers else f'Entry {at + 1}'} in {self.name}"


class PlacesInput(Input[Places]):
    patterns = f"{POINTS.patterns} {VECTOR_PATTERNS}"

    def load(self, location: str, scene: Scene) -> Given[Places]:
        with existing(location) as path:
            if path.suffix.lower() in (".xlsx", ".xls", ".ods") or not has_shapes(location):
                raise InputError(f"{path.name} is neither a CSV table nor a file of points. Save it as one.")
            features, notices = read_features_with_notices(path, scene)
            if not features:
                raise InputError(f"{path.name} has no place that lies in {scene.name}.")
            return Given(Places(path.name, features, scene), file_source(location), notices)


ANSWERS = PlacesInput(
    "sample",
    "Answers",
    "A table of random places, with a column named class or a column of cover for each class, and any stratum.",
)
