"""How a sharp image lies on a cube: by their georeferencing, a tie point, and then the images themselves."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.sharpening.images import Image
from algorithms.sharpening.registration import Registration, moved_onto, register, shared_part
from algorithms.sharpening.warp import Warp, lattice
from app.model.colours import BAD_COLOUR, GOOD_COLOUR
from app.model.georeference import Georeference
from app.model.notice import Notice, note
from app.model.result import Table
from app.model.scene import Scene

Alignment = Literal["auto", "cube", "sharp", "none"]
LEAST_RATIO = 1.05
LATTICE_SIDE = 60
MARGIN = 4
"""Coarse pixels kept around the overlap, for interpolation."""


@dataclass(frozen=True, eq=False)
class Aligned:
    sharp: Image
    warp: Warp
    registration: Registration | None
    figures: dict[str, Any]
    notices: tuple[Notice, ...]


def image_of(scene: Scene) -> Image:
    def read(rows: slice, cols: slice) -> Floats:
        values = scene.read(rows, cols, scene.good_bands)
        return np.where(np.isinf(values), np.nan, values)

    return Image((scene.rows, scene.cols), len(scene.good_bands), read)


def align(cube: Scene, sharp: Scene, tie: tuple[float, ...] | None, alignment: Alignment) -> Aligned:
    nominal, notices = _nominal_warp(cube, sharp)
    _require_finer(nominal, cube, sharp)
    warp, image = _through_tie(nominal, tie, cube, sharp) if tie else nominal, image_of(sharp)
    if not len(shared_part(warp, (cube.rows, cube.cols))):
        raise _no_overlap(cube, sharp)
    found = None if alignment == "none" else register(image_of(cube), image, warp, trust_start=tie is not None)
    warp = found.warp if found else warp
    points = shared_part(warp, (cube.rows, cube.cols))
    moves = (warp(points) - nominal(points)) @ np.linalg.inv(nominal.jacobian)
    largest = float(np.linalg.norm(moves, axis=1).max(initial=0))
    turn = np.linalg.inv(nominal.jacobian) @ warp.jacobian
    figures = {
        "ratio": nominal.ratio,
        "registration": found.outcome if found else "off",
        "shift": moves.mean(axis=0).tolist(),
        "rotation_degrees": float(np.degrees(np.arctan2(turn[1, 0] - turn[0, 1], np.trace(turn)))),
    }
    # Below a pixel, moving the image keeps the result's block means equal to the cube's own pixels.
    moves_sharp = largest > 0 and (alignment == "sharp" or (alignment == "auto" and largest < 1))
    if found:
        notices.append(note(_outcome_in_words(found, largest, "sharp image" if moves_sharp else "cube")))
    if moves_sharp:
        image, warp = moved_onto(image, warp, nominal), nominal
    return Aligned(image, warp, found, figures, tuple(notices))


def overlap_in_cube(warp: Warp, cube: Scene) -> tuple[slice, slice]:
    places = warp(lattice(warp.shape, LATTICE_SIDE))
    low, high = (places.min(axis=0) - MARGIN).astype(int), (places.max(axis=0) + MARGIN + 1).astype(int)
    return slice(max(low[0], 0), min(high[0], cube.rows)), slice(max(low[1], 0), min(high[1], cube.cols))


def tie_table(found: Registration) -> Table | None:
    if (ties := found.ties) is None:
        return None
    shifts, pixels = ties.shifts @ np.linalg.inv(found.warp.jacobian), ties.points.astype(int).tolist()
    columns = (ties.residuals * found.warp.ratio, *shifts.T, ties.correlations)
    rows = (
        ("Kept" if kept else "Rejected", *pixel, *(round(float(cell), 3) + 0.0 for cell in cells))
        for kept, pixel, *cells in zip(ties.accepted, pixels, *columns, strict=True)
    )
    places = (
        (row, col, GOOD_COLOUR if kept else BAD_COLOUR) for (row, col), kept in zip(pixels, ties.accepted, strict=True)
    )
    headings = ("Match", "Row", "Column", "Residual", "Down", "Across", "Correlation")
    return Table("tie_points", "Tie points, in sharp pixels", headings, tuple(rows), tuple(places))


def grid_of_result(cube: Scene, sharp: Scene, warp: Warp) -> Georeference | None:
    """The sharp image's or, if it has none, the cube's brought onto its pixels."""
    if sharp.georeference or sharp.swath or not cube.georeference:
        return sharp.georeference
    corner, across, down = (
        np.array(cube.georeference.to_map(*point[::-1])) for point in warp(np.array([[0.0, 0], [0, 1], [1, 0]]))
    )
    x, y = np.column_stack([corner, across - corner, down - corner]).tolist()
    return replace(cube.georeference, transform=(*x, *y))


def _nominal_warp(cube: Scene, sharp: Scene) -> tuple[Warp, list[Notice]]:
    shape = (sharp.rows, sharp.cols)
    ours, theirs = (each.map_grid for each in (sharp, cube))
    if ours is None or theirs is None:
        unplaced = "The cube is not" if ours else "The sharp image is not" if theirs else "Neither image is"
        notices = [note(f"{unplaced} georeferenced, so the two are taken to cover the same ground.")]
        if abs(np.log(sharp.rows * cube.cols / (sharp.cols * cube.rows))) > 0.05:
            notices.append(note("The two images differ in shape, so check that they do."))
        return Warp.stretching(shape, (cube.rows, cube.cols)), notices
    points = lattice(shape, LATTICE_SIDE)
    on_grid = sharp.swath.map_pixels(points - 0.5) + 0.5 if sharp.swath else points
    mapped = np.array([ours.to_map(col, row) for row, col in on_grid])
    if ours.system and theirs.system and ours.system != theirs.system:
        from rasterio.warp import transform

        try:
            mapped = np.column_stack(transform(ours.system, theirs.system, *mapped.T))
        except Exception:  # rasterio passes on GDAL's errors, which have no public base class
            raise _no_overlap(cube, sharp) from None
    places = theirs.to_pixels(mapped)[:, ::-1]
    if cube.swath:
        places = cube.swath.swath_pixels(places) + 0.5
    known = np.isfinite(places).all(axis=1)
    if known.sum() < LATTICE_SIDE:
        raise _no_overlap(cube, sharp)
    return Warp.through(shape, points[known], places[known], 1 if cube.swath or sharp.swath else 3), []


def _through_tie(warp: Warp, tie: tuple[float, ...], cube: Scene, sharp: Scene) -> Warp:
    in_cube, in_sharp = np.reshape(tie, (2, 2)) + 0.5
    for (row, col), scene in ((in_cube, cube), (in_sharp, sharp)):
        if not (0 <= row <= scene.rows and 0 <= col <= scene.cols):
            raise InputError(f"The tie point is outside {scene.name}, which has {scene.rows} × {scene.cols} pixels.")
    return warp.shifted(in_cube - warp(in_sharp[None])[0])


def _require_finer(warp: Warp, cube: Scene, sharp: Scene) -> None:
    if warp.ratio < LEAST_RATIO:
        sizes = "as large as" if warp.ratio > 1 / LEAST_RATIO else f"{1 / warp.ratio:.3g} times as wide as"
        raise InputError(
            f"The sharp image must be finer than the cube, but the pixels of {sharp.name} are {sizes} those of "
            f"{cube.name}." + " It is the coarser: swap the two." * (warp.ratio <= 1 / LEAST_RATIO)
        )


def _no_overlap(cube: Scene, sharp: Scene) -> InputError:
    return InputError(
        f"{cube.name} and {sharp.name} do not overlap, by their georeferencing. Check that they show the same "
        "ground. If one is misplaced, give a tie point."
    )


def _outcome_in_words(found: Registration, largest: float, moved: str) -> str:
    if found.outcome == "moved":
        return f"The images were up to {largest:.1f} sharp pixels apart, and the {moved} was moved to match."
    return {
        "aligned": "The images were already aligned.",
        "unreliable": "Matching the images was unreliable, so their alignment was left alone. If they are far "
        "apart, sharpen the original cube again with a tie point.",
        "too small": "The images share too few pixels to be matched, so their alignment was left alone.",
    }[found.outcome]
