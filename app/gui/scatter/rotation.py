"""Turning an n-dimensional cloud. A frame is an orthonormal (d, d) matrix whose first two rows are the screen."""

import numpy as np

from algorithms.arrays import Floats

TOUR_RADIANS_PER_SECOND = 0.45
TOUR_MEMORY_SECONDS = 5.0


def facing(plane: Floats) -> Floats:
    """The frame whose screen is nearest to the (2, d) `plane`."""
    left, _, right = np.linalg.svd(plane)
    return np.vstack([left @ right[:2], right[2:]])


def facing_triangle(corners: Floats) -> Floats:
    """The frame in which (3, d) `corners` lie flat, with the first two level and the third above them."""
    basis, upper = np.linalg.qr((corners[1:] - corners[0]).T, mode="complete")
    basis[:, :2] *= np.where(upper.diagonal() < 0, -1, 1)
    return basis.T


def regular_polygon(count: int) -> Floats:
    """The (2, count) plane that shows fractions inside a polygon with one corner for each."""
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    return np.array([np.cos(angles), np.sin(angles)])


def dragged(frame: Floats, across: float, up: float) -> Floats:
    """Turned by these angles into the hidden dimensions, which turn among themselves so that each gets its chance."""
    size = len(frame)
    spin = np.zeros((size, size))
    if size == 2:
        spin[0, 1] = across
    else:
        spin[0, 2], spin[1, min(3, size - 1)] = across, up
        for hidden in range(4, size):
            spin[hidden - 2, hidden] = (across, up)[hidden % 2] / 2
    return _turned(frame, spin - spin.T)


def with_axis_at(frame: Floats, axis: int, tip: Floats) -> Floats:
    """Turned so that one axis points at `tip` on the screen, while the others move as little as they can."""
    tip = tip * min(1, 0.999 / (float(np.linalg.norm(tip)) or 1))
    others = np.delete(frame[:2], axis, axis=1)
    if others.shape[1] < 2:
        return frame
    left, _, right = np.linalg.svd(others, full_matrices=False)
    room = np.eye(2) - np.outer(tip, tip) / (1 + np.sqrt(1 - tip @ tip))
    return facing(np.insert(room @ left @ right, axis, tip, axis=1))


class Tour:
    """A grand tour: an even speed, along a course that wanders smoothly through every view."""

    def __init__(self, size: int, seed: int = 0) -> None:
        self._random = np.random.default_rng(seed)
        self._aim = self._random.normal(size=(size, size))
        self._course = self._aim.copy()

    def advance(self, frame: Floats, seconds: float) -> Floats:
        fading = min(seconds / TOUR_MEMORY_SECONDS, 1)
        self._aim += np.sqrt(2 * fading) * self._random.normal(size=frame.shape) - fading * self._aim
        self._course += min(3 * fading, 1) * (self._aim - self._course)
        spin = self._course - self._course.T
        if len(frame) > 2:
            spin[:2, :2] = 0  # spinning within the screen shows nothing new
        return _turned(frame, spin * (TOUR_RADIANS_PER_SECOND * seconds / (np.linalg.norm(spin[:2]) or 1)))


def _turned(frame: Floats, spin: Floats) -> Floats:
    """By the Cayley transform, which is exactly a rotation."""
    identity = np.eye(len(frame))
    return np.linalg.solve(identity - spin / 2, (identity + spin / 2) @ frame)
