"""A scene's pixels as points on a few chosen axes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers, has_data
from algorithms.tiles import largest
from app.engine.sampling import overview_grid
from app.gui.base.scene_overview import CLOUD_PIXELS, Overview
from app.model.bands import band_label
from app.model.endmembers import EndmemberSet
from app.model.result import Planes
from app.model.scene import ALL, Scene

MOST_OUTLIERS = 5000


@dataclass(frozen=True, eq=False)
class Cloud:
    scene: Scene
    labels: tuple[str, ...]
    points: Floats
    """(axes, N) float32, centred."""
    positions: Integers
    is_whole: bool
    """False where the scene is so large that the points are a sample of it."""
    points_of: Callable[[slice], Floats]
    """The (pixels, axes) points of some rows of the scene."""
    place: Callable[[EndmemberSet], Floats | None]
    """Where endmembers lie, if they have a place on these axes."""
    spectra_per_step: Floats
    """(axes, all bands): how a spectrum changes when its point moves along each axis."""
    outliers_matter: bool = False
    """Whether the view must take in every point, rather than nearly all."""
    scales: tuple[tuple[float, float], ...] = ()
    """For axes whose numbers mean something, each one's value at 0 and that of a step of 1."""

    @cached_property
    def steps_per_band(self) -> Floats:
        """(axes, all bands): how a point moves when its spectrum changes at each band."""
        bands = self.scene.bands
        places = self.place(EndmemberSet.of(np.vstack([np.zeros(bands), np.eye(bands)])))
        return np.linalg.pinv(self.spectra_per_step, rcond=1e-6).T if places is None else (places[1:] - places[0]).T


def component_cloud(overview: Overview, components: Sequence[int]) -> Cloud:
    """Each is stretched to the same spread, or the later ones would be too thin to see."""
    chosen, scene = list(components), overview.scene
    spread = np.sqrt(np.maximum(overview.axes.variances[chosen], 1e-12 * overview.axes.variances[0])) + 1e-30
    return Cloud(
        scene,
        tuple(f"PC {component + 1}" for component in chosen),
        overview.scores[chosen] / spread[:, None].astype(np.float32),
        overview.positions,
        _is_whole(scene),
        lambda rows: overview.axes.project(scene.pixels(rows))[:, chosen] / spread,
        lambda endmembers: overview.place(endmembers.spectra)[:, chosen] / spread,
        np.nan_to_num(scene.on_all_bands(overview.axes.axes[chosen] * spread[:, None])),
    )


def band_cloud(overview: Overview, bands: Sequence[int]) -> Cloud:
    chosen, scene, axes = np.array(bands), overview.scene, overview.axes
    points, positions = _sampled(scene, chosen)
    centre, spread = points.mean(axis=1), points.std(axis=1) + np.float32(1e-30)
    # The other bands follow as they do in the scene.
    loadings = np.nan_to_num(scene.on_all_bands(axes.axes * np.sqrt(axes.variances[: len(axes.axes), None])))
    steps = np.linalg.pinv(loadings[:, chosen], rcond=1e-3) @ loadings
    steps[:, chosen] = np.eye(len(chosen))
    return Cloud(
        scene,
        tuple(band_label(scene, band) for band in bands),
        (points - centre[:, None]) / spread[:, None],
        positions,
        _is_whole(scene),
        lambda rows: (scene.pixels(rows, ALL, chosen) - centre) / spread,
        lambda endmembers: np.nan_to_num((endmembers.spectra[:, chosen] - centre) / spread),
        steps * spread[:, None],
    )


def fraction_cloud(scene: Scene, planes: Planes, mapped: EndmemberSet, which: Sequence[int]) -> Cloud:
    chosen, source, centre = np.array(which), planes.as_scene(scene), np.float32(1 / len(mapped))
    points, positions = _sampled(source, chosen)
    corners = np.eye(len(mapped))[:, chosen] - centre
    return Cloud(
        scene,
        tuple(mapped.names[at] for at in which),
        points - centre,
        positions,
        _is_whole(scene),
        lambda rows: source.pixels(rows, ALL, chosen) - centre,
        lambda endmembers: corners if endmembers.ids == mapped.ids else None,
        np.nan_to_num(mapped.spectra - mapped.spectra.mean(axis=0))[chosen],
    )


def plane_cloud(scene: Scene, planes: Planes, which: Sequence[int]) -> Cloud:
    """On planes where endmembers have no place, such as MNF components."""
    chosen, source = np.array(which), planes.as_scene(scene)
    points, positions = _sampled(source, chosen)
    centre, spread = points.mean(axis=1), points.std(axis=1) + np.float32(1e-30)
    return Cloud(
        scene,
        tuple(planes.names[at] for at in which),
        (points - centre[:, None]) / spread[:, None],
        positions,
        _is_whole(scene),
        lambda rows: (source.pixels(rows, ALL, chosen) - centre) / spread,
        lambda endmembers: None,
        np.zeros((len(chosen), scene.bands)),
    )


def pair_cloud(scene: Scene, score: Planes, against: Planes) -> Cloud:
    """Its rare high scores are the point of it, so they join the sample, and each axis spans its whole range."""
    values = [each.data[0].reshape(-1) for each in (score, against)]
    _, sampled = _sampled(score.as_scene(scene), np.array([0]))
    positions = np.union1d(sampled, largest(values[0], MOST_OUTLIERS))
    points = np.array([each[positions] for each in values], np.float32)
    low, high = points.min(axis=1, initial=0), points.max(axis=1, initial=0)
    centre, spread = (low + high) / 2, (high - low) / 2 + np.float32(1e-30)
    return Cloud(
        scene,
        (score.names[0], against.names[0]),
        (points - centre[:, None]) / spread[:, None],
        positions,
        _is_whole(scene),
        lambda rows: (np.column_stack([each.data[0, rows].ravel() for each in (score, against)]) - centre) / spread,
        lambda endmembers: None,
        np.zeros((2, scene.bands)),
        outliers_matter=True,
        scales=tuple(zip(centre.tolist(), spread.tolist(), strict=True)),
    )


def _is_whole(scene: Scene) -> bool:
    return bool(overview_grid(scene, CLOUD_PIXELS)[0].step == 1)


def _sampled(scene: Scene, bands: Integers) -> tuple[Floats, Integers]:
    rows, cols = overview_grid(scene, CLOUD_PIXELS)
    pixels = scene.pixels(rows, cols, bands)
    positions = (np.arange(scene.rows)[rows, None] * scene.cols + np.arange(scene.cols)[cols]).ravel()
    known = has_data(pixels)
    return np.ascontiguousarray(pixels[known].T, np.float32), positions[known]
