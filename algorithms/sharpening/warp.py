"""Where the points of a fine image lie in a coarse one. Points are (row, column), from the outer corner."""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Floats

POWERS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3))
TERMS_BY_DEGREE = (1, 3, 6, 10)


@dataclass(frozen=True, eq=False)
class Warp:
    """A cubic polynomial, which follows a change of map projection over a scene to a small part of a pixel."""

    shape: tuple[int, int]
    """Of the fine image."""
    coefficients: Floats
    """(terms, 2)"""

    @classmethod
    def stretching(cls, shape: tuple[int, int], onto: tuple[float, float]) -> "Warp":
        coefficients = np.zeros((len(POWERS), 2))
        coefficients[0], coefficients[1:3] = np.divide(onto, 2), np.diag(onto)
        return cls(shape, coefficients)

    @classmethod
    def through(cls, shape: tuple[int, int], fine: Floats, coarse: Floats, degree: int = 3) -> "Warp":
        coefficients = np.zeros((len(POWERS), 2))
        terms = terms_at(fine, shape)[:, : TERMS_BY_DEGREE[degree]]
        coefficients[: terms.shape[1]] = np.linalg.lstsq(terms, coarse, rcond=None)[0]
        return cls(shape, coefficients)

    def __call__(self, points: Floats) -> Floats:
        return terms_at(points, self.shape) @ self.coefficients

    def __add__(self, other: "Warp") -> "Warp":
        return replace(self, coefficients=self.coefficients + other.coefficients)

    def shifted(self, by: Floats) -> "Warp":
        return replace(self, coefficients=self.coefficients + np.outer(np.eye(len(POWERS))[0], by))

    def of_pixels(self, rows: slice, cols: slice = slice(None)) -> Floats:
        """(2, N): where the centres of a block of pixels lie, in reading order."""
        down, across = (
            ((np.arange(size)[some] + 0.5) / size - 0.5)[:, None] ** np.transpose(POWERS)[axis]
            for axis, (size, some) in enumerate(zip(self.shape, (rows, cols), strict=True))
        )
        # Rounding leaves grids that are meant to line up exactly so.
        return np.array([((down * each) @ across.T).ravel() for each in self.coefficients.T]).round(7)

    @property
    def jacobian(self) -> Floats:
        """At the centre: a fine step, as a row, times this is the coarse step."""
        return self.coefficients[1:3] / np.array(self.shape)[:, None]

    @property
    def footprint(self) -> Floats:
        """A fine pixel's height and width, in coarse pixels."""
        return np.linalg.norm(self.jacobian, axis=0)

    @property
    def ratio(self) -> float:
        return float(abs(np.linalg.det(self.jacobian)) ** -0.5)


def terms_at(points: Floats, shape: tuple[int, int]) -> Floats:
    return np.prod((points / shape - 0.5)[:, None] ** POWERS, axis=2)


def lattice(shape: tuple[int, int], side: int) -> Floats:
    """(side², 2) points that span an image."""
    return np.mgrid[0 : shape[0] : side * 1j, 0 : shape[1] : side * 1j].reshape(2, -1).T
