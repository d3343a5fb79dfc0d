"""Inputs of districts: a file's polygons, or ROIs."""

from collections.abc import Mapping
from typing import Any

from algorithms.errors import InputError
from app.engine.inputs.base import Given, Offer, Shelf, file_source
from app.engine.inputs.rois import SHOWN, ClassesInput, rois_offer
from app.formats.paths import existing, split_part
from app.formats.rois.opening_and_saving import VECTOR_FORMATS, has_shapes, read_features
from app.formats.rois.sorting import MOST_ROIS
from app.model.classes import field_named, in_one_spelling, required_field
from app.model.colours import SELECTION_COLOUR
from app.model.notice import note
from app.model.roi import Operation, Roi, Shape, attributes_of
from app.model.scene import Scene

NAME_FIELD = "name_field"


class DistrictsInput(ClassesInput):
    """A file's features stay apart unless they share a name, and are kept however small they are."""

    def load(self, location: str, scene: Scene) -> Given[tuple[Roi, ...]]:
        return self._named(location, scene, split_part(location)[1] or "")

    def offers(self, shelf: Shelf) -> dict[str, Offer[tuple[Roi, ...]]]:
        districts = tuple(roi for roi in shelf.rois if roi.is_district)
        return {SHOWN: rois_offer("The districts", districts)} if districts else super().offers(shelf)

    def settled(
        self, given: Given[tuple[Roi, ...]], scene: Scene, settings: Mapping[str, Any]
    ) -> Given[tuple[Roi, ...]]:
        wanted = settings[NAME_FIELD].strip()
        return self._named(given.source.location, scene, wanted) if wanted and given.source.files else given

    def _named(self, location: str, scene: Scene, wanted: str) -> Given[tuple[Roi, ...]]:
        if not has_shapes(location, VECTOR_FORMATS):
            return super().load(location, scene)
        with existing(split_part(location)[0]) as path:
            features = read_features(path, scene)
        attributes = attributes_of(features)
        if wanted:
            field = required_field(wanted, attributes, path.name)
        else:
            field = field_named("name", attributes) or _likeliest(attributes)
        parts: dict[str, list[tuple[Operation, Shape]]] = {}
        names = in_one_spelling([each.fields.get(field) or f"Feature {at}" for at, each in enumerate(features, 1)])
        for name, feature in zip(names, features, strict=True):
            parts.setdefault(name, []).extend(("add", shape) for shape in feature.shapes)
        if len(parts) > MOST_ROIS:
            raise InputError(f"{path.name} has {len(parts):,} districts, and the limit is {MOST_ROIS:,}.")
        grid = (scene.rows, scene.cols)
        rois = tuple(Roi(name, SELECTION_COLOUR, scene.id, grid, tuple(own)) for name, own in parts.items())
        told = note(
            f"The districts of {path.name} are named by its field {field}. Set “Name field” if that is wrong.",
            hint=f"That is --set {NAME_FIELD}=NAME.",
        )
        return Given(rois, file_source(location), (told,) * (len(attributes) > 1 and bool(field) and not wanted))


def _likeliest(attributes: Mapping[str, tuple[str, ...]]) -> str:
    """Find a field that tells every feature apart, in words if there is one."""
    unique = [name for name, values in attributes.items() if all(values) and len(set(values)) == len(values)]
    in_words = (name for name in unique if any(map(str.isalpha, attributes[name][0])))
    return next(in_words, None) or next((name for name in unique if attributes[name][0].isdecimal()), "")
