"""Inputs of cover that is known on the ground: plots with values, or a finer raster of classes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from app.engine.inputs.base import Given, Input, file_source
from app.formats.cubes.opening import SCENE_PATTERNS
from app.formats.paths import existing
from app.formats.rois.class_shares import read_class_shares, says_percent
from app.formats.rois.opening_and_saving import POINTS, VECTOR_PATTERNS, has_shapes, read_features_with_notices
from app.model.roi import Feature, Outline, Pixels, Shape, attributes_of
from app.model.scene import Scene

_IDENTIFIER = re.compile(r"(.*[\W_])?(f?id|objectid|no|nr|number|name)|plot|site|point|plotid|label", re.IGNORECASE)
LEAST_MAPPED = 0.5
"""A plot counts if more than this share of it has data."""
MOST_CUT_EXACTLY = 10_000
"""Pixels. The edge of a larger polygon hardly counts, so it takes those whose centres it holds."""


@dataclass(frozen=True, eq=False)
class ReferenceCover:
    """Each plot is a weighted mean of some of the scene's pixels."""

    count: int
    plots: Integers
    positions: Integers
    """row × cols + col, or −1 for a part that is outside the scene."""
    weights: Floats
    """These three have an entry for each pixel of each plot."""
    fields: Mapping[str, Floats]
    """By name, a value for each plot, with NaN for none."""
    labels: tuple[str, ...] = ()
    """Of the plots. A raster's pixels have none."""
    in_percent: frozenset[str] = frozenset()
    """The fields that say so."""
    numbers: Mapping[str, int] = field(default_factory=dict)
    """Of a raster's classes that have no names."""
    unreadable: Mapping[str, str] = field(default_factory=dict)
    """For a field of numbers with something else among them, the first such value."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.fields)

    @cached_property
    def places(self) -> Integers:
        """The pixel that each plot covers most."""
        order, places = np.argsort(self.weights * (self.positions >= 0), kind="stable"), np.zeros(self.count, int)
        places[self.plots[order]] = self.positions[order]
        return places

    @property
    def colours(self) -> tuple[str, ...]:
        return ("#888888",) * len(self.fields)


class ReferenceInput(Input[ReferenceCover]):
    patterns = f"{VECTOR_PATTERNS} {POINTS.patterns} {SCENE_PATTERNS}"

    def load(self, location: str, scene: Scene) -> Given[ReferenceCover]:
        with existing(location) as path:
            if has_shapes(location):
                features, notices = read_features_with_notices(path, scene)
                if not features:
                    raise InputError(f"{path.name} has no plot that lies in {scene.name}.")
                return Given(cover_of_plots(features, scene), file_source(location), notices)
            raster = read_class_shares(path, scene)
        count = len(raster.positions)
        numbers = {} if raster.is_mask else raster.numbers
        cover = ReferenceCover(
            count, np.arange(count), raster.positions, np.ones(count), raster.shares, numbers=numbers
        )
        return Given(cover, file_source(location), raster.notices)


def cover_of_plots(features: Sequence[Feature], scene: Scene) -> ReferenceCover:
    parts = [(at, *_footprint(shape, scene)) for at, feature in enumerate(features) for shape in feature.shapes]
    plots = np.repeat([at for at, _, _ in parts], [len(weights) for _, _, weights in parts]).astype(np.intp)
    positions, weights = (np.concatenate([np.empty(0), *(part[at] for part in parts)]) for at in (1, 2))
    attributes, fields, unreadable = attributes_of(features), {}, {}
    naming = next((name for name in attributes if _IDENTIFIER.fullmatch(name)), None)
    for name, texts in attributes.items():
        numbers = list(map(_number, texts))
        if _IDENTIFIER.fullmatch(name) or not any(each is not None and np.isfinite(each) for each in numbers):
            continue
        fields[name] = np.array(numbers, float)
        if None in numbers:
            unreadable[name] = texts[numbers.index(None)]
    labels = attributes[naming] if naming else tuple(str(at + 1) for at in range(len(features)))
    in_percent = frozenset(
        name for name in fields if says_percent(name) or any("%" in each for each in attributes[name])
    )
    return ReferenceCover(
        len(features), plots, positions.astype(np.intp), weights, fields, labels, in_percent, unreadable=unreadable
    )


def _number(text: str) -> float | None:
    try:
        return float(text.removesuffix("%").replace(",", ".").strip() or "nan")
    except ValueError:
        return np.nan if text.lower() in ("na", "n/a", "null", "none", "-") else None


def _footprint(shape: Shape, scene: Scene) -> tuple[Integers, Floats]:
    """The positions of its pixels, and how much of each it covers."""
    rows, cols, weights = _cells_of(shape, scene)
    inside = (rows >= 0) & (rows < scene.rows) & (cols >= 0) & (cols < scene.cols)
    return np.where(inside, rows * scene.cols + cols, -1), weights


def _cells_of(shape: Shape, scene: Scene) -> tuple[Integers, Integers, Floats]:
    import shapely

    if isinstance(shape, Pixels):
        rows, cols = np.nonzero(shape.patch)
        return (
            rows + np.clip(shape.row, -(2**30), 2**30),
            cols + np.clip(shape.col, -(2**30), 2**30),
            np.ones(len(rows)),
        )
    assert isinstance(shape, Outline)
    polygon = shapely.make_valid(shapely.Polygon(shape.ring, shape.holes))
    (left, top), (right, bottom) = np.floor(shape.ring.min(axis=0)), np.ceil(shape.ring.max(axis=0))
    if (right - left) * (bottom - top) > MOST_CUT_EXACTLY:
        rows, cols = np.nonzero(shape.mask((scene.rows, scene.cols)))
        outside = max(polygon.area - len(rows), 0)
        return np.append(rows, -1), np.append(cols, -1), np.append(np.ones(len(rows)), outside)
    rows, cols = np.mgrid[top:bottom, left:right].reshape(2, -1).astype(np.intp)
    areas = shapely.area(shapely.intersection(polygon, shapely.box(cols, rows, cols + 1, rows + 1)))
    return rows[areas > 1e-9], cols[areas > 1e-9], areas[areas > 1e-9]
