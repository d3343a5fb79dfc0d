"""Sorts a file's features into ROIs, and counts those that are lost."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from algorithms.errors import InputError
from app.model.classes import in_one_spelling, is_class_like, required_field
from app.model.colours import MARKER_PALETTE
from app.model.ids_and_names import first_few, unused_name
from app.model.notice import Notice, doubt, note
from app.model.roi import Feature, Operation, Pixels, Roi, Shape, attributes_of
from app.model.scene import Scene

MOST_EDITABLE_PARTS, MOST_NAMED = 20, 6
MOST_ROIS, MOST_SPANNED = 20_000, 2_000_000_000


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
        key = field if field in attributes else required_field(field, attributes, path.name)
        features = [replace(each, name=each.fields[key], colour=None) for each in features if each.fields.get(key)]
        if not features:
            raise InputError(f"Nothing in {path.name} has a {key}. Fill that field in, or choose another.")
        if lacking := len(attributes[key]) - len(features):
            notices.append(note(f"Left out for having no {key}: {lacking:,} of the features in {path.name}."))
    elif not any(each.name for each in features) and (fields := varied):
        hint = f"To sort them, choose one of its fields (--class-field): {', '.join(varied[:12])}."
        notices.append(
            note(f"The shapes of {path.name} have no names, so they make one ROI for each layer.", hint=hint)
        )
    elif others := [key for key in varied if attributes[key] != tuple(each.name or "" for each in features)]:
        fields = others * any(is_class_like(key) or len(set(attributes[key])) < len(features) for key in others)
    features, respelt = _with_spellings_joined(features)
    notices += [note(f"Joined as other spellings of one name: {first_few(respelt, MOST_NAMED)}.")] if respelt else []
    rois = rois_from(features, path, scene, beside)
    return ReadRois(rois, (*notices, *lost_among(features, path, scene)), tuple(fields))


def _with_spellings_joined(features: Sequence[Feature]) -> tuple[list[Feature], list[str]]:
    """Give the features with one spelling for each name, and the spellings that went.

    Names of different colours stay apart, so that exported ROIs come back as they were.
    """
    by_colour: dict[str | None, list[str]] = {}
    for each in features:
        by_colour.setdefault(each.colour, []).append(each.name or "")
    spelt = {colour: dict(zip(names, in_one_spelling(names), strict=True)) for colour, names in by_colour.items()}
    respelt = [f"{old} as {new}" for own in spelt.values() for old, new in own.items() if old.strip() != new]
    return [replace(each, name=spelt[each.colour][each.name or ""] or None) for each in features], respelt


def rois_from(features: Sequence[Feature], path: Path, scene: Scene, beside: Sequence[Roi] = ()) -> list[Roi]:
    """Features of one name make one ROI. Names and colours avoid those of the ROIs `beside` them."""
    by_name: dict[str, list[Feature]] = {}
    for feature in features:
        by_name.setdefault(feature.name or feature.layer or path.stem, []).append(feature)
    if len(by_name) + len(beside) > MOST_ROIS:
        raise InputError(
            f"{path.name} would give the scene {len(by_name) + len(beside):,} ROIs, and the limit is {MOST_ROIS:,}. "
            "Sort its features by a field with fewer values, or split the file."
        )
    rois, spanned = list(beside), 0
    names, colours = {roi.name for roi in beside}, Counter(roi.colour for roi in beside)
    for name, group in by_name.items():
        parts: tuple[tuple[Operation, Shape], ...] = tuple(
            ("add", shape) for feature in group for shape in feature.shapes
        )
        colour = group[0].colour or min(MARKER_PALETTE, key=colours.__getitem__)
        roi = Roi(unused_name(name, names), colour, scene.id, (scene.rows, scene.cols), parts)
        if (spanned := spanned + roi.pixels.patch.size) > MOST_SPANNED:
            raise InputError(
                f"The boxes around the ROIs of {path.name} hold over {MOST_SPANNED:,} pixels in all, which is the "
                "limit. Crop the scene, or split the file."
            )
        if roi.pixel_count:
            rois.append(roi if len(parts) <= MOST_EDITABLE_PARTS else replace(roi, parts=(("add", roi.pixels),)))
            names.add(roi.name)
            colours[colour] += 1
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
    lost = [
        each
        for each, shapes in units
        if not any(shape.within((scene.rows, scene.cols)).patch.any() for shape in shapes)
    ]
    if not lost:
        return []
    names = list(dict.fromkeys(each.name for each in lost if each.name))
    listed = f" ({', '.join(names[:MOST_NAMED])}{', …' * (len(names) > MOST_NAMED)})" * bool(names)
    text = (
        f"Left out for lying outside {scene.name}, or covering no pixel's centre: "
        f"{len(lost):,} of the {len(units):,} points or shapes in {path.name}{listed}."
    )
    return [(doubt if 2 * len(lost) > len(units) else note)(text)]
