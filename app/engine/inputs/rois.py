"""Inputs of ROIs: as classes, or as one area."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX
from app.engine.inputs.base import Given, Input, Offer, Shelf, file_source
from app.formats.cubes.opening import open_alone
from app.formats.paths import existing, full_path, split_part
from app.formats.rois.opening_and_saving import IMPORT_PATTERNS, has_shapes, read_features_with_notices, read_rois
from app.formats.rois.rasters import doubts_of_zero
from app.formats.rois.sorting import lost_among, rois_from
from app.model.classes import CLASS_FIELD, classes_in, field_named, is_class_like, likely_field, required_field
from app.model.lesson import MIXED, Lesson, passing_of
from app.model.notice import doubt, note
from app.model.roi import Roi, attributes_of, listed, names_of
from app.model.scene import Scene, Source

QUESTIONNAIRE = ("guess", "why", "class")
"""The last columns of a table of questions. Its answers go in the very last."""

SHOWN = "shown"
"""The key of the offer of the shown ROIs."""


class ClassesInput(Input[tuple[Roi, ...]]):
    """ROIs that each stand for a class."""

    patterns = IMPORT_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[tuple[Roi, ...]]:
        found = read_rois(location, scene)
        return Given(tuple(found.rois), file_source(location), found.notices)

    def offers(self, shelf: Shelf) -> dict[str, Offer[tuple[Roi, ...]]]:
        return {SHOWN: rois_offer("The shown ROIs", shelf.shown_rois)} if shelf.shown_rois else {}


class LabelsInput(ClassesInput):
    """As `ClassesInput`, but the features of a vector file or a table are sorted by a field."""

    def load(self, location: str, scene: Scene) -> Given[tuple[Roi, ...]]:
        return self._sorted(location, scene, split_part(location)[1] or "")

    def offers(self, shelf: Shelf) -> dict[str, Offer[tuple[Roi, ...]]]:
        lessons = (each for each in shelf.project.lessons_of(shelf.scene.id) if each.given)
        taught = {each.id: Offer(answers_in(each), partial(labels_of, each), likely=False) for each in lessons}
        return super().offers(shelf) | taught

    def settled(
        self, given: Given[tuple[Roi, ...]], scene: Scene, settings: Mapping[str, Any]
    ) -> Given[tuple[Roi, ...]]:
        wanted = field_named(settings.get(CLASS_FIELD, ""), given.attributes)
        return self._sorted(given.source.location, scene, wanted) if wanted else given

    def _sorted(self, location: str, scene: Scene, wanted: str) -> Given[tuple[Roi, ...]]:
        if not has_shapes(location):
            given = super().load(location, scene)
            if location.startswith(DEMO_PREFIX) or location.lower().endswith(".mat"):
                return given
            return replace(given, notices=doubts_of_zero(open_alone(location, scene), full_path(location)))
        with existing(split_part(location)[0]) as path:
            features, unplaced = read_features_with_notices(path, scene)
        attributes, notices = attributes_of(features), [*unplaced, *lost_among(features, path, scene)]
        *hints, has_answers = (bool(field_named(name, attributes)) for name in QUESTIONNAIRE)
        is_questionnaire = has_answers and any(hints)
        wanted = wanted or QUESTIONNAIRE[-1] * is_questionnaire
        wanted = required_field(wanted, attributes, path.name) if wanted else ""
        varied = [name for name, values in attributes.items() if len(set(values)) > 1]
        only = varied[0] if len(varied) == 1 else None
        # The first answers may all be of one class.
        lone = field_named("class", attributes) or field_named("name", attributes)
        if field := wanted or likely_field(attributes) or lone or only:
            classes = classes_in(attributes[field])
            classes = [MIXED.name if is_questionnaire and name.casefold() == "mixed" else name for name in classes]
            if not any(classes):
                raise InputError(f"No place in {path.name} has a {field} yet.")
            pairs = [(name, each) for name, each in zip(classes, features, strict=True) if name]
            kind = note if is_class_like(field) or field.lower() == "name" or only else doubt
            how = f"The classes of {path.name} are read from its field {field}."
            advice = "Set “Class field” if that is wrong."
            notices += [kind(f"{how} {advice}", hint=f"That is --set {CLASS_FIELD}=NAME.")] * (not wanted)
            if len(pairs) < len(features):
                notices.append(note(f"Left out for having no {field}: {len(features) - len(pairs):,} of the features."))
            if all(name.isdecimal() or passing_of(name) for name, _ in pairs):
                numbered = sorted((pair for pair in pairs if pair[0].isdecimal()), key=lambda pair: int(pair[0]))
                pairs = [(f"Class {name}", each) for name, each in numbered] + [it for it in pairs if passing_of(it[0])]
            features = [replace(each, name=name) for name, each in pairs]
        rois = tuple(rois_from(features, path, scene))
        if lost := {each.name for each in features if each.name} - {roi.name for roi in rois}:
            notices.append(doubt(f"There is no class for {', '.join(sorted(lost))}, which covers no pixel's centre."))
        return Given(rois, file_source(location), tuple(notices), attributes=attributes)


class AreaInput(ClassesInput):
    """One area: an ROI, or all of a file's together."""

    guessable = False

    def offers(self, shelf: Shelf) -> dict[str, Offer[tuple[Roi, ...]]]:
        return {roi.id: replace(rois_offer(roi.name, (roi,)), likely=False) for roi in listed(shelf.rois)}


def answers_in(lesson: Lesson) -> str:
    return f"{len(lesson.given):,} answer{'s' * (len(lesson.given) != 1)} in Teach"


def labels_of(lesson: Lesson) -> Given[tuple[Roi, ...]]:
    return Given(lesson.as_labels(), Source(answers_in(lesson)))


def rois_offer(title: str, rois: tuple[Roi, ...]) -> Offer[tuple[Roi, ...]]:
    return Offer(title, partial(Given, rois, Source(names_of(rois))))
