"""Small stand-ins for a scene, which the live views can redraw many times a second."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, has_data
from algorithms.principal_axes import PrincipalAxes, principal_axes
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.engine.preparation.contents import Contents, contents_of
from app.engine.sampling import overview_grid
from app.engine.work import Work, by_tiles
from app.model.scene import Scene

THUMBNAIL_PIXELS = 11_000
PIXELS_FOR_AXES = 4000
CLOUD_PIXELS = 1_050_000
COMPONENTS = 12


@dataclass(frozen=True, eq=False)
class Overview:
    scene: Scene
    thumbnail: Floats
    """(rows, cols, good bands), coarser than the scene if that is large."""
    axes: PrincipalAxes
    usual_range: tuple[float, float]
    scores: Floats
    """(components, N) float32: the cloud, which has every pixel of a scene of up to a million."""
    positions: Integers
    """row × cols + col of each point of the cloud."""
    contents: Contents

    def place(self, spectra: Floats) -> Floats:
        """The scores of spectra on all of the scene's bands, judged by the bands at which they have values."""
        centred = spectra[:, self.scene.good_bands] - self.axes.mean
        known = np.isfinite(centred).all(axis=0)
        if known.all():
            return centred @ self.axes.axes.T
        return centred[:, known] @ np.linalg.pinv(self.axes.axes[:, known], rcond=0.1)


def build_overview(scene: Scene) -> Work[Overview | None]:
    """None for a scene with no data."""
    thumbnail = np.array(scene.read(*overview_grid(scene, THUMBNAIL_PIXELS), scene.good_bands), order="C")
    pixels = thumbnail.reshape(-1, thumbnail.shape[2])
    pixels = with_short_gaps_bridged(pixels)
    pixels = pixels[has_data(pixels)]
    if not len(pixels):
        return None
    pixels = pixels[:: len(pixels) // PIXELS_FOR_AXES + 1]
    axes = principal_axes(pixels, COMPONENTS)
    low, high = np.percentile(pixels.min(axis=1), 1), np.percentile(pixels.max(axis=1), 99)
    step = overview_grid(scene, CLOUD_PIXELS)[0].step

    def project(rows: slice) -> tuple[Floats, Integers]:
        grid = np.s_[rows.start + -rows.start % step : rows.stop : step, ::step]
        with np.errstate(all="ignore"):
            scores = axes.project(with_short_gaps_bridged(scene.pixels(*grid))).astype(np.float32)
        positions = (np.arange(scene.rows)[grid[0], None] * scene.cols + np.arange(scene.cols)[grid[1]]).ravel()
        known = np.isfinite(scores).all(axis=1)
        return scores[known], positions[known]

    parts = yield from by_tiles("Reading the scene", project, scene.tiles(4096 * step**2))
    scores, positions = (np.concatenate(each) for each in zip(*parts, strict=True))
    usual_range = (float(low), float(high))
    return Overview(scene, thumbnail, axes, usual_range, np.ascontiguousarray(scores.T), positions, contents_of(scene))
