"""Surfaces that many places share, found as peaks of the density of spectra.

Asphalt, say, may lie inside the simplex of roof, shadow and grass, where no search for corners can find it. But
true mixtures thin out between their materials, and a surface of its own makes a peak.
"""

from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.clustering import cell_means, cells_of
from algorithms.endmembers.search.cells import amounts_of, misfits_of, purity
from algorithms.endmembers.search.cloud import Cloud
from algorithms.endmembers.search.finish import Finisher
from algorithms.endmembers.search.path import Materials
from algorithms.endmembers.search.tuning import Tuning
from algorithms.interruption import stop_point
from algorithms.principal_axes import principal_axes


class Density:
    """Of a cloud's pixels, over cells of its own. Its kernel is as wide as neighbours within a surface differ."""

    def __init__(self, cloud: Cloud, blocks: Floats) -> None:
        """`blocks` are (N, 4, bands), of 2 × 2 pixels."""
        whitened = cloud.pixel_looks @ _whitening(cloud, blocks)
        points = principal_axes(whitened, Tuning.dimensions).project(whitened)
        points /= np.hypot(1, np.sqrt(squared_norms(points).mean()) / Tuning.finest)
        cells = cells_of(points, Tuning.cells // 2)
        centres, sizes = cell_means(cells, points), np.bincount(cells)
        self._cloud, self._spectra, self.weights = cloud, cell_means(cells, cloud.pixels), sizes / len(cells)
        self._points = cloud.place(self._spectra)
        stop_point()
        # What each cell's own pixels add at every centre, so that a resample need only weigh the cells anew.
        self._kernel = cell_means(cells, _closeness(points, centres))
        links = np.zeros((len(centres),) * 2, bool)
        np.put_along_axis(links, np.argsort(squared_norms(centres) - 2 * centres @ centres.T)[:, :9], True, axis=1)
        own, self._neighbours = np.nonzero(links | links.T | np.eye(len(links), dtype=bool))
        self._firsts = np.searchsorted(own, np.arange(len(links)))

    def surfaces(self, known: Floats, weights: Floats) -> Floats:
        """The spectra of the peaks that a valley parts from the pure ground of every material, the clearest first."""
        heights, vertices, tops = weights @ self._kernel, self._cloud.place(known), list[int]()
        pure = purity(amounts_of(self._points, vertices), Tuning.heart).max(axis=0)

        def islands(peaks: list[int]) -> tuple[Integers, Floats]:
            """Each cell's island, and its pass: the lowest point on its best way to pure ground or those peaks."""
            passes = self._spread(heights * np.maximum(pure, np.isin(np.arange(len(pure)), peaks)), heights)
            above = heights > passes
            return np.unique(self._spread(heights * above, np.where(above, np.inf, 0)), return_inverse=True)[1], passes

        while True:
            labels, passes = islands(tops)
            masses = np.bincount(labels, weights * np.maximum(1 - Tuning.valley * passes / heights, 0))
            if masses.max() < Tuning.least_surface:
                break
            tops.append(int(np.where(labels == masses.argmax(), heights, 0).argmax()))
        spectra = np.empty((len(tops), known.shape[1]))
        for at, top in enumerate(tops):
            labels, _ = islands(tops[:at] + tops[at + 1 :])
            spectra[at] = np.average(self._spectra, axis=0, weights=weights * (labels == labels[top]))
        # Many places may also hold the same mixture.
        points = self._cloud.place(spectra)
        return spectra[misfits_of(points, vertices) > (Tuning.faintest / 2) ** 2 * squared_norms(points)]

    def _spread(self, levels: Floats, limits: Floats) -> Floats:
        """Each cell takes its neighbours' highest level, up to its own limit, until none changes."""
        while True:
            before, levels = levels, np.minimum(np.maximum.reduceat(levels[self._neighbours], self._firsts), limits)
            if np.array_equal(before, levels):
                return levels


def with_surfaces(corners: Materials, density: Density, finisher: Finisher) -> Materials:
    """Finished. A corner that lay between two surfaces hides one until it is finished, so they are sought twice."""
    cloud = finisher.cloud
    for _ in range(2):
        found = corners.with_added(density.surfaces(corners.spectra, density.weights), "surface")
        # Among its surfaces a corner may be nearly a mixture. It then has no outward direction, and would wander.
        vertices = cloud.place(found.spectra)
        stays = cloud.cells.uses(vertices, amounts_of(cloud.cells.points, vertices)) < Tuning.least_use
        stays[len(corners.ids) :] = True
        found = replace(found, spectra=finisher(found.spectra, stays & bool(found.added)))
        corners = replace(corners, spectra=found.spectra[: len(corners.ids)])
    return found


def _whitening(cloud: Cloud, blocks: Floats) -> Floats:
    """Make the matrix that measures looks in steps between neighbours within a surface."""
    first, right, below = (cloud.looks(blocks[:, corner]) for corner in range(3))
    axes = principal_axes(cloud.pixel_looks, 2 * Tuning.dimensions).axes.T
    quiet = steps = np.vstack([right - first, below - first]) @ axes
    floor = np.outer(axes[-1], axes[-1]) * (Tuning.tone * Tuning.light) ** 2 + 1e-12 * np.eye(axes.shape[1])
    for _ in range(4):
        whitening = np.linalg.inv(np.linalg.cholesky(quiet.T @ quiet / len(quiet) + floor)).T
        sizes = squared_norms(steps @ whitening)
        quiet = steps[sizes <= np.quantile(sizes, Tuning.quiet_steps)]
    return axes @ whitening


def _closeness(points: Floats, centres: Floats) -> Floats:
    """The Gaussian kernel of each pair, in one product and one array."""
    ours = np.column_stack([points, squared_norms(points), np.ones(len(points))])
    theirs = np.column_stack([centres, np.full(len(centres), -0.5), -0.5 * squared_norms(centres)])
    exponents = ours.astype(np.float32) @ theirs.T.astype(np.float32)
    return np.exp(np.clip(exponents, -30, 0, out=exponents), out=exponents)
