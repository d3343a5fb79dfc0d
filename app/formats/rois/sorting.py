"""Sorts a file's features into ROIs, and counts those that are lost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.model.classes import field_named, is_class_like
from app.model.colours import MARKER_PALETTE, unused_colour
from app.model.ids_and_names import unused_name
from app.model.notice import Notice, doubt, note
from app.model.roi import Feature, Operation, Outline, Pixels, Roi, Shape, attributes_of
from app.model.scene import Scene

MOST_EDITABLE_PARTS, MOST_NAMED = 20, 6


@dataclass(frozen=True, eq=False)
class ReadRois:
    rois: list[Roi]
    notices: tuple[Notice, ...] = ()
    fields: tuple[str, ...] = ()
    """Those that might as well have sorted them, if the file leaves that open."""


def sorted_into_rois(
    features: Sequence[Feature], path: Path, scene: Scene, field: str | None, beside: Sequence[Roi] = ()
) -> ReadRois:
    attributes, notices, fields = attributes_of(features), list[Notice](), list[str]()
    varied = [
        key
        for key, values in attributes.items()
        if len(set(values)) > 1 and key.lower() not in ("colour", "color", "fill")
    ]
    if field:
        if (key := field if field in attributes else field_named(field, attributes)) is None:
            raise InputError(f"{path.name} has no field '{field}'. It has {', '.join(attributes) or 'none'}.")
        features = [replace(each, name=each.fields[key], colour=None) for each in features if each.fields.get(key)]
        if lacking := len(attributes[key]) - len(features):
            notices.append(note(f"Left out for having no {key}: {lacking:,} of the features in {path.name}."))
    elif not any(each.name for each in features) and (fields := varied):
        advice = f"To sort them, choose one of its fields (--class-field): {', '.join(varied[:12])}."
        notices.append(
            note(f"The features of {path.name} are not sorted, so they make one ROI for each layer. {advice}")
        )
    elif others := [key for key in varied if attributes[key] != tuple(each.name or "" for each in features)]:
        fields = others * any(is_class_like(key) or len(set(attributes[key])) < len(features) for key in others)
    rois = rois_from(features, path, scene, beside)
    return ReadRois(rois, (*notices, *lost_among(features, path, scene)), tuple(fields))


def rois_from(features: Sequence[Feature], path: Path, scene: Scene, beside: Sequence[Roi] = ()) -> list[Roi]:
    """Features of one name make one ROI. Names and colours avoid those of the ROIs `beside` them."""
    by_name: dict[str, list[Feature]] = {}
    for feature in features:
        by_name.setdefault(feature.name or feature.layer or path.stem, []).append(feature)
    rois = list(beside)
    for name, group in by_name.items():
        parts: tuple[tuple[Operation, Shape], ...] = tuple(
            ("add", shape) for feature in group for shape in feature.shapes
        )
        colour = group[0].colour or unused_colour([roi.colour for roi in rois], MARKER_PALETTE)
        roi = Roi(unused_name(name, {each.name for each in rois}), colour, scene.id, (scene.rows, scene.cols), parts)
        if roi.pixel_count:
            rois.append(
                roi if len(parts) <= MOST_EDITABLE_PARTS else replace(roi, parts=(("add", Pixels.of(roi.mask)),))
            )
    if len(rois) == len(beside):
        where = "map coordinates" if scene.georeference else "pixels, with x the column and y the row"
        raise InputError(f"No ROI in {path.name} covers a pixel of {scene.name}. Its ROIs should be in {where}.")
    return rois[len(beside) :]


def lost_among(features: Sequence[Feature], path: Path, scene: Scene) -> list[Notice]:
    """Each point of a multipoint counts."""
    units = [
        (each, shapes)
        for each in features
        for shapes in (
            [[shape] for shape in each.shapes]
            if all(isinstance(shape, Pixels) for shape in each.shapes) and each.shapes
            else [each.shapes]
        )
    ]
    lost = [each for each, shapes in units if not any(_reaches(shape, scene) for shape in shapes)]
    if not lost:
        return []
    names = list(dict.fromkeys(each.name for each in lost if each.name))
    listed = f" ({', '.join(names[:MOST_NAMED])}{', …' * (len(names) > MOST_NAMED)})" * bool(names)
    text = (
        f"Left out for lying outside {scene.name}, or covering no pixel's centre: "
        f"{len(lost):,} of the {len(units):,} points or shapes in {path.name}{listed}."
    )
    return [(doubt if 2 * len(lost) > len(units) else note)(text)]


def _reaches(shape: Shape, scene: Scene) -> bool:
    """Judged within its own box, since a file may have thousands."""
    corner, far = (
        (np.floor(shape.ring.min(axis=0)), np.ceil(shape.ring.max(axis=0)))
        if isinstance(shape, Outline)
        else (
            np.array([shape.col, shape.row], float),
            np.add([float(shape.col), float(shape.row)], shape.patch.shape[::-1]),
        )
    )
    (left, top), (right, bottom) = (
        np.clip(each, 0, [scene.cols, scene.rows]).astype(int).tolist() for each in (corner, far)
    )
    return left < right and top < bottom and bool(shape.moved(-left, -top).mask((bottom - top, right - left)).any())
