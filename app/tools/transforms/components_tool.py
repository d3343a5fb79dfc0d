"""MNF and PCA: components as planes, the denoised cube and the eigenvalue plot."""

from functools import partial
from typing import Literal

import numpy as np

from algorithms.interruption import patiently
from algorithms.noise import band_noise
from algorithms.tiles import Tiles, moments_of, neighbour_noise
from algorithms.transforms.pca_and_mnf import Components, mnf, pca
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import band_range_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.result import COMPONENTS, Curve, Planes, Result


class TransformParameters(Parameters):
    components: int = setting(12, "Components", "How many to keep.", limits=(1, 20_000))
    denoise: bool = setting(False, "Denoise", "Also rebuild the cube from the kept components alone.")
    band_range: str = band_range_setting()


class MnfParameters(TransformParameters):
    noise: Literal["neighbours", "regression"] = setting(
        "neighbours",
        "Noise from",
        "Differences between neighbouring pixels are usual, but overstate the noise where "
        "neighbours are unrelated. Regression between bands does not, and needs many bands.",
        choices={"neighbours": "Neighbouring pixels", "regression": "Other bands"},
        advanced=True,
    )


def _fitted(tiles: Tiles, parameters: TransformParameters) -> Components:
    if not isinstance(parameters, MnfParameters):
        return pca(tiles, parameters.components)
    moments = moments_of(tiles)
    if parameters.noise == "neighbours":
        return mnf(moments, neighbour_noise(tiles), parameters.components)
    return mnf(moments, np.diag(band_noise(moments.covariance, moments.count) ** 2), parameters.components)


def run(prefix: str, inputs: Inputs, parameters: TransformParameters) -> Work[Result]:
    scene, bands = inputs.scene, bands_in(inputs.scene, parameters.band_range)
    found = yield from patiently(lambda: _fitted(inputs.tiles(bands), parameters), Progress("Measuring the scene"))
    count, grid = len(found.backward), (scene.rows, scene.cols)
    scores, rebuilt = allocate((count, *grid)), allocate((len(bands), *grid)) if parameters.denoise else None

    def apply(rows: slice) -> None:
        tile = found.transform(scene.pixels(rows, bands=bands))
        scores[:, rows] = tile.T.reshape(count, -1, scene.cols)
        if rebuilt is not None:
            rebuilt[:, rows] = found.restore(tile).T.reshape(len(bands), -1, scene.cols)

    yield from by_tiles("Transforming the scene", apply, scene.tiles())
    planes = [Planes(COMPONENTS, "Components", tuple(f"{prefix} {at + 1}" for at in range(count)), scores)]
    if rebuilt is not None:
        wavelengths = None if scene.wavelengths_nm is None else tuple(scene.wavelengths_nm[bands].tolist())
        planes.append(
            Planes(
                "denoised", "Denoised", tuple(f"Band {band + 1}" for band in bands), rebuilt, wavelengths_nm=wavelengths
            )
        )
    curve = Curve.of(
        "eigenvalues", "Eigenvalues", "Component", np.arange(1, len(bands) + 1), {"Eigenvalue": found.eigenvalues}
    )
    return Result(tuple(planes), curves=(curve,), figures={"eigenvalues": found.eigenvalues[:count].tolist()})


TOOLS = (
    Tool(
        "mnf",
        "MNF",
        Task.COMPONENTS,
        "Orders the scene's variation by signal over noise, and can denoise it.",
        "Green and others (1988), as given by Zare (2008)",
        MnfParameters,
        partial(run, "MNF"),
        method="By signal over noise (MNF)",
        for_paper="The minimum noise fraction transform was computed (Green et al. 1988).",
    ),
    Tool(
        "pca",
        "PCA",
        Task.COMPONENTS,
        "Orders the scene's variation by variance, and can denoise it.",
        "Principal component analysis",
        TransformParameters,
        partial(run, "PC"),
        method="By variance (PCA)",
        for_paper="Principal components were computed.",
    ),
)
