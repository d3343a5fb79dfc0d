"""Paints a cloud: denser cells darker, and some points in colours of their own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers
from algorithms.transforms.density import Extent, cell_of_each, count_cells, density_shades
from app.model.colours import rgb

LIT_OPACITY = 90
"""Added to a coloured cell's, since colour is paler than ink."""


@dataclass(frozen=True, eq=False)
class Colouring:
    """Later groups paint over earlier ones."""

    points: Integers | slice
    classes: NDArray[np.uint8] | int
    """For each of the points, or for all, its place in `colours`."""
    colours: Sequence[str]


def paint_cloud(
    points: Floats, plane: Floats, extent: Extent, shape: tuple[int, int], ink: str | None, groups: Sequence[Colouring]
) -> NDArray[np.uint8]:
    """With no `ink`, only the points of the groups are painted."""
    cells = cell_of_each(points, plane, extent, shape)
    counted = cells if ink else np.concatenate([cells[group.points] for group in groups])
    opacity = (density_shades(count_cells(counted, shape)) * 255).astype(np.uint8)
    plain = _words([ink or "#000000"])[0]
    painted = np.full((shape[0] + 2) * (shape[1] + 2), plain)
    for group in groups:
        painted[cells[group.points]] = _words(group.colours).take(group.classes)
    words = np.ascontiguousarray(painted.reshape(shape[0] + 2, shape[1] + 2)[1:-1, 1:-1])
    lit = words != plain
    picture = words.view(np.uint8).reshape(*shape, 4)
    picture[:, :, 3] = np.where(lit, np.minimum(opacity, 255 - LIT_OPACITY) + LIT_OPACITY, opacity)
    return picture


def _words(colours: Sequence[str]) -> NDArray[np.uint32]:
    return np.array([(*rgb(colour), 0) for colour in colours], np.uint8).view(np.uint32).ravel()
