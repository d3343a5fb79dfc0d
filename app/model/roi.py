"""ROIs: shapes on a scene's grid, combined in order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.polygons import rasterise
from app.model.ids_and_names import first_few, new_id

Grid = tuple[int, int]
Operation = Literal["add", "subtract", "intersect"]
OutlineKind = Literal["rectangle", "ellipse", "polygon"]
ELLIPSE_POINTS = 720
MOST_NAMED, MOST_LISTED = 40, 500


@dataclass(frozen=True, eq=False)
class Outline:
    """In pixels: x is the column and y the row, from the outer corner of the first."""

    kind: OutlineKind
    points: Floats
    """(n, 2): a polygon's corners, or two opposite corners of the box of a rectangle or ellipse."""
    holes: tuple[Floats, ...] = ()

    @property
    def handles(self) -> Floats:
        """The points that can be dragged to reshape it."""
        if self.kind == "polygon":
            return self.points
        (x0, y0), (x1, y1) = self.points
        return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])

    @property
    def ring(self) -> Floats:
        if self.kind != "ellipse":
            return self.handles
        turns = np.linspace(0, 2 * np.pi, ELLIPSE_POINTS, endpoint=False)
        return self.points.mean(axis=0) + np.ptp(self.points, axis=0) / 2 * np.column_stack(
            [np.cos(turns), np.sin(turns)]
        )

    def mask(self, grid: Grid) -> Mask:
        return self.within(grid).mask(grid)

    def within(self, grid: Grid) -> "Pixels":
        rings = [self.ring, *self.holes]
        points = np.nan_to_num(np.vstack(rings))
        ends = np.clip([np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))], 0, grid[::-1])
        (left, top), (right, bottom) = ends.astype(int).tolist()
        return Pixels(top, left, rasterise(rings, (bottom - top, right - left), (top, left)))

    def moved(self, across: int, down: int) -> "Outline":
        step = np.array([across, down])
        return replace(self, points=self.points + step, holes=tuple(hole + step for hole in self.holes))

    def with_handle_at(self, handle: int, x: float, y: float) -> "Outline":
        if self.kind != "polygon":
            return replace(self, points=np.array([self.handles[(handle + 2) % 4], [x, y]]))
        points = self.points.copy()
        points[handle] = x, y
        return replace(self, points=points)


@dataclass(frozen=True, eq=False)
class Pixels:
    """Any set of pixels, as a patch whose first lies at (row, col)."""

    row: int
    col: int
    patch: Mask

    @classmethod
    def of(cls, mask: Mask) -> "Pixels":
        rows, cols = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
        if not len(rows):
            return cls(0, 0, np.zeros((1, 1), bool))
        return cls(int(rows[0]), int(cols[0]), mask[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1].copy())

    @classmethod
    def at(cls, positions: Integers, cols: int) -> "Pixels":
        """Make the set of one or more positions, which are row × cols + col."""
        down, across = np.divmod(positions, cols)
        patch = np.zeros((np.ptp(down) + 1, np.ptp(across) + 1), bool)
        patch[down - down.min(), across - across.min()] = True
        return cls(int(down.min()), int(across.min()), patch)

    @property
    def window(self) -> tuple[slice, slice]:
        """The rows and columns of its patch, once it is `within` a grid."""
        return slice(self.row, self.row + self.patch.shape[0]), slice(self.col, self.col + self.patch.shape[1])

    def within(self, grid: Grid) -> "Pixels":
        top, left = (min(max(start, 0), size) for start, size in zip((self.row, self.col), grid, strict=True))
        visible = self.patch[max(-self.row, 0) :, max(-self.col, 0) :]
        return Pixels(top, left, visible[: grid[0] - top, : grid[1] - left])

    def mask(self, grid: Grid) -> Mask:
        return union([self], grid)

    def positions(self, grid: Grid) -> Integers:
        """Of its pixels, in reading order."""
        seen = self.within(grid)
        rows, cols = np.nonzero(seen.patch)
        return (rows + seen.row) * grid[1] + cols + seen.col

    def moved(self, across: int, down: int) -> "Pixels":
        return replace(self, row=self.row + down, col=self.col + across)


Shape = Outline | Pixels


def union(shapes: Iterable[Shape], grid: Grid) -> Mask:
    mask = np.zeros(grid, bool)
    for seen in (shape.within(grid) for shape in shapes):
        mask[seen.window] |= seen.patch
    return mask


@dataclass(frozen=True, eq=False)
class Roi:
    name: str
    colour: str
    scene_id: str
    grid: Grid
    parts: tuple[tuple[Operation, Shape], ...]
    visible: bool = True
    id: str = field(default_factory=new_id)
    is_district: bool = False
    """A district is only measured. It is never taken for an example of a class, and is drawn as an outline."""

    @cached_property
    def pixels(self) -> Pixels:
        """No larger than they need be, since a scene may have thousands of ROIs."""
        parts = [(operation, shape.within(self.grid)) for operation, shape in self.parts]
        boxes = [seen.window for operation, seen in parts if operation == "add" and seen.patch.size]
        top, left = (min((box[axis].start for box in boxes), default=0) for axis in (0, 1))
        bottom, right = (max((box[axis].stop for box in boxes), default=0) for axis in (0, 1))
        patch = np.zeros(size := (bottom - top, right - left), bool)
        for operation, part in parts:
            seen = part.moved(-left, -top).within(size)
            if operation == "add":
                patch[seen.window] |= seen.patch
            elif operation == "subtract":
                patch[seen.window] &= ~seen.patch
            else:
                patch &= seen.mask(size)
        return Pixels.of(patch).moved(left, top)

    @property
    def mask(self) -> Mask:
        """Of the whole scene, made anew each time."""
        return self.pixels.mask(self.grid)

    def covers(self, row: int, col: int) -> bool:
        return bool(self.pixels.moved(-col, -row).within((1, 1)).patch.any())

    @cached_property
    def pixel_count(self) -> int:
        return int(np.count_nonzero(self.pixels.patch))

    def relabelled(self, **changes: Any) -> "Roi":
        """With a new name, colour or visibility. It covers the same pixels, so they are not worked out again."""
        changed = replace(self, **changes)
        vars(changed)["pixels"] = self.pixels
        return changed

    def combined(self, operation: Operation, shape: Shape) -> "Roi":
        return replace(self, parts=(*self.parts, (operation, shape)))

    def moved(self, across: int, down: int) -> "Roi":
        return replace(self, parts=tuple((operation, shape.moved(across, down)) for operation, shape in self.parts))

    def reshaped(self, part: int, handle: int, x: float, y: float) -> "Roi":
        operation, shape = self.parts[part]
        assert isinstance(shape, Outline)
        changed = (operation, shape.with_handle_at(handle, x, y))
        return replace(self, parts=(*self.parts[:part], changed, *self.parts[part + 1 :]))


@dataclass(frozen=True, eq=False)
class Feature:
    """An ROI as a file or a sample gives it, before it is put on a scene."""

    name: str | None
    colour: str | None
    shapes: list[Shape]
    fields: Mapping[str, str] = field(default_factory=dict)
    layer: str = ""
    """In a file that has several."""
    unplaced: str = ""
    """For a row of a table that gives no position, the words by which a message names it."""


def covered_by_any(rois: Sequence[Roi]) -> Mask:
    return union((roi.pixels for roi in rois), rois[0].grid)


def listed(rois: Sequence[Roi]) -> Sequence[Roi]:
    """Those that a drop-down list offers singly: the latest."""
    return rois[-MOST_LISTED:]


def names_of(rois: Sequence[Roi]) -> str:
    return first_few([roi.name for roi in rois], MOST_NAMED)


def attributes_of(features: Sequence[Feature]) -> dict[str, tuple[str, ...]]:
    """Each field's values, with an empty one for a feature that lacks it."""
    names = dict.fromkeys(name for feature in features for name in feature.fields)
    return {name: tuple(feature.fields.get(name, "") for feature in features) for name in names}


def pixel_at(x: float, y: float) -> Pixels:
    return Pixels(int(np.floor(y)), int(np.floor(x)), np.ones((1, 1), bool))
