"""Refines a warp from the images themselves (Winter and others 2007, §4): local matches, rejection and a fit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.sharpening.images import Image
from algorithms.sharpening.operators import cells_at, interpolation
from algorithms.sharpening.patch_shifts import Channels, Linearised, Patch, overall_shift, phase_shift
from algorithms.sharpening.warp import TERMS_BY_DEGREE, Warp, lattice, terms_at

SHARP_CHANNELS, CUBE_CHANNELS = 3, 16
SMALLEST_PATCH, LARGEST_PATCH, WHOLE_PATCH = 8, 24, 128
MOST_ACROSS = 6
PASSES = 4
LEAST_CORRELATION = 0.7
LEAST_AGREEING, FEWEST_TIES = 0.5, 4
TOLERATED_RESIDUAL, LARGEST_RESIDUAL = 0.1, 0.5
NEGLIGIBLE = 0.02
"""These three are in coarse pixels."""
TIES_PER_TERM = 2.5
WORTH_A_DEGREE = 0.8
LOOSEST_FIT = 0.15
"""The largest median residual, in coarse pixels, of a match that can be trusted."""
Outcome = Literal["moved", "aligned", "unreliable", "too small"]


@dataclass(frozen=True, eq=False)
class Ties:
    points: Floats
    """(N, 2), in the fine image."""
    shifts: Floats
    """How far each is from where the first warp put it, in coarse pixels."""
    correlations: Floats
    residuals: Floats
    accepted: Mask


@dataclass(frozen=True, eq=False)
class Registration:
    warp: Warp
    """The first one, unless the outcome is `moved`."""
    outcome: Outcome
    ties: Ties | None = None


def register(cube: Image, sharp: Image, first: Warp, *, trust_start: bool = False) -> Registration:
    """With `trust_start`, as after a tie point, there is no search for a large shift."""
    overlap = shared_part(first, cube.shape)
    across = np.ptp(overlap, axis=0) / first.ratio if len(overlap) else np.zeros(2)
    if across.min() < 1.5 * SMALLEST_PATCH:
        return Registration(first, "too small")
    ours, theirs = Channels.of(sharp, SHARP_CHANNELS), Channels.of(cube, CUBE_CHANNELS)
    if ours is None or theirs is None:
        return Registration(first, "unreliable")
    warp = first
    if not trust_start:
        whole = Patch(ours, theirs, first, overlap.mean(axis=0), WHOLE_PATCH)
        warp = first.shifted(overall_shift(whole.cube, whole.degraded(first)))
    patches = _patches(ours, theirs, warp)
    if len(patches) < FEWEST_TIES:
        return Registration(first, "unreliable")
    points = np.array([patch.centre for patch in patches])
    for number in range(PASSES):
        further, correlations = _match(patches, warp, by_phase=number == 0)
        shifts = warp(points) + further - first(points)
        correction, ties = _fit(first.shape, points, shifts, correlations)
        if correction is None:
            return Registration(first, "unreliable", ties)
        warp = first + correction
    scatter = np.median(ties.residuals[ties.accepted])
    if scatter > LOOSEST_FIT:
        return Registration(first, "unreliable", ties)
    if np.linalg.norm(warp(points) - first(points), axis=1).max() < max(NEGLIGIBLE, scatter):
        return Registration(first, "aligned", ties)
    return Registration(warp, "moved", ties)


def moved_onto(sharp: Image, found: Warp, first: Warp) -> Image:
    """The sharp image resampled so that `first` is true of it, where `found` is true of it as it stands."""
    to_fine, limits = np.linalg.inv(first.jacobian), np.array(sharp.shape)[:, None]

    def read(rows: slice, cols: slice) -> Floats:
        down, across = np.arange(sharp.shape[0])[rows], np.arange(sharp.shape[1])[cols]
        here = np.array(np.meshgrid(down, across, indexing="ij")).reshape(2, -1) + 0.5
        places = here - to_fine.T @ (found.of_pixels(rows, cols) - first.of_pixels(rows, cols))
        corner = np.clip(places.min(axis=1) - 2, 0, limits[:, 0] - 1).astype(int)
        beyond = np.maximum(places.max(axis=1) + 3, corner + 1).astype(int)
        block = sharp.read(slice(corner[0], beyond[0]), slice(corner[1], beyond[1]))
        grid, values, local = (block.shape[0], block.shape[1]), block.reshape(-1, sharp.bands), places - corner[:, None]
        smooth = interpolation(local, grid) @ values
        nearest = values[cells_at(local.clip(0, np.array(grid)[:, None] - 0.5), grid)]
        inside = ((places > -0.5) & (places < limits + 0.5)).all(axis=0)
        moved = np.where(inside[:, None], np.where(np.isfinite(smooth), smooth, nearest), np.nan)
        return moved.reshape(len(down), len(across), -1)

    return Image(sharp.shape, sharp.bands, read)


def shared_part(warp: Warp, shape: tuple[int, int]) -> Floats:
    """Points of the fine image that lie on the coarse one."""
    points = lattice(warp.shape, 200).clip(0.01, np.subtract(warp.shape, 0.01))
    return points[cells_at(warp(points).T, shape) >= 0]


def _patches(sharp: Channels, cube: Channels, warp: Warp) -> list[Patch]:
    """Spread over the overlap, leaving out those with little data."""
    overlap = shared_part(warp, cube.image.shape)
    if not len(overlap):
        return []
    low, high = overlap.min(axis=0), overlap.max(axis=0)
    side = float(np.clip((high - low).min() / warp.ratio / 2.2, SMALLEST_PATCH, LARGEST_PATCH))
    reach = side * warp.ratio / 2
    counts = np.clip((high - low) / reach, 2, MOST_ACROSS).astype(int)
    rows, cols = (
        np.linspace(first + reach, last - reach, count) for first, last, count in zip(low, high, counts, strict=True)
    )
    patches = (Patch(sharp, cube, warp, np.array([row, col]), side) for row in rows for col in cols)
    return [
        each for each in patches if np.isfinite(each.degraded(warp)[..., 0] + each.cube[..., 0]).sum() > side**2 / 3
    ]


def _match(patches: list[Patch], warp: Warp, *, by_phase: bool) -> tuple[Floats, Floats]:
    """Each patch's further shift and its correlation, against the sharp channels as the cube's bands predict them."""
    linearised = [patch.linearised(warp) for patch in patches]
    if not any(len(each.cube) for each in linearised):
        return np.zeros((len(patches), 2)), np.zeros(len(patches))
    model, strength, misfit = _spectral_model(linearised)
    weights, clearest = 1 / (misfit + 0.01 * strength + 1e-12), int(np.argmin(misfit / (strength + 1e-12)))
    matches = []
    for patch, here in zip(patches, linearised, strict=True):
        further, correlation = here.best_shift(model, weights)
        if by_phase:
            start = phase_shift(patch.cube @ model[:, clearest], patch.degraded(warp)[..., clearest])
            from_there, their_correlation = patch.linearised(warp.shifted(start)).best_shift(model, weights)
            if their_correlation > correlation:
                further, correlation = start + from_there, their_correlation
        matches.append((*further, correlation))
    return np.array(matches)[:, :2], np.array(matches)[:, 2]


def _spectral_model(patches: list[Linearised]) -> tuple[Floats, Floats, Floats]:
    """The sharp channels from the cube's, with each one's RMS detail and misfit.

    A cube's own bands are slightly out of register, so a plain fit could mimic part of the shift and hide it.
    """
    fits = []
    for channel in range(patches[0].sharp.shape[2]):
        details = np.vstack([each.apart_from_shifts(channel) for each in patches])
        known, wanted = details[:, :-1], details[:, -1]
        gains = np.linalg.lstsq(known, wanted, rcond=1e-6)[0]
        fits.append((*gains, *(np.sqrt(np.mean(each**2)) for each in (wanted, wanted - known @ gains))))
    table = np.transpose(fits)
    return table[:-2], table[-2], table[-1]


def _fit(shape: tuple[int, int], points: Floats, shifts: Floats, correlations: Floats) -> tuple[Warp | None, Ties]:
    """Drops the worst match until the rest agree. No warp if too few do."""
    accepted, residuals = correlations >= LEAST_CORRELATION, np.full(len(points), np.nan)
    while accepted.sum() >= max(FEWEST_TIES, LEAST_AGREEING * len(points)):
        degree = _degree(terms_at(points[accepted], shape), shifts[accepted])
        correction = Warp.through(shape, points[accepted], shifts[accepted], degree)
        residuals = np.linalg.norm(shifts - correction(points), axis=1)
        worst = int(np.argmax(residuals * accepted))
        if residuals[worst] <= np.clip(3 * np.median(residuals[accepted]), TOLERATED_RESIDUAL, LARGEST_RESIDUAL):
            return correction, Ties(points, shifts, correlations, residuals, accepted)
        accepted[worst] = False
    return None, Ties(points, shifts, correlations, residuals, np.zeros(len(points), bool))


def _degree(terms: Floats, shifts: Floats) -> int:
    """A shift, an affine or a quadratic: the simplest that predicts a match left out about as well as any."""
    best, least = 0, np.inf
    for degree, size in enumerate(TERMS_BY_DEGREE[:3]):
        if len(terms) < TIES_PER_TERM * size or np.linalg.matrix_rank(terms[:, :size], 1e-4) < size:
            break
        hat = terms[:, :size] @ np.linalg.pinv(terms[:, :size])
        error = np.mean(np.linalg.norm(shifts - hat @ shifts, axis=1) / np.maximum(1 - hat.diagonal(), 1e-6))
        if error + NEGLIGIBLE / 4 * (degree > 1) < WORTH_A_DEGREE**degree * least:
            best, least = degree, float(error)
    return best
