"""What PCA and MNF share: components as planes, the denoised cube and the eigenvalue plot."""

from collections.abc import Callable

import numpy as np

from algorithms.interruption import patiently
from algorithms.tiles import Tiles
from algorithms.transforms.pca_and_mnf import Components
from app.engine.band_ranges import bands_in
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import band_range_setting
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.result import COMPONENTS, Curve, Planes, Result


class TransformParameters(Parameters):
    components: int = setting(12, "Components", "How many to keep.", limits=(1, 20_000))
    denoise: bool = setting(False, "Denoise", "Also rebuild the cube from the kept components alone.")
    band_range: str = band_range_setting()


def transform(
    inputs: Inputs, parameters: TransformParameters, prefix: str, fit: Callable[[Tiles, int], Components]
) -> Work[Result]:
    scene, bands = inputs.scene, bands_in(inputs.scene, parameters.band_range)
    found = yield from patiently(
        lambda: fit(inputs.tiles(bands), parameters.components), Progress("Measuring the scene")
    )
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
