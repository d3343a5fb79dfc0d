"""The scene with all its preparation worked into its values."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters
from app.engine.tasks import Task
from app.engine.work import Work, by_tiles
from app.model.cache import allocate
from app.model.cube import ArrayCube
from app.model.result import Result
from app.model.scene import EMBEDDED, Scene, Source


def written_out(scene: Scene, change: Callable[[Floats], Floats] = lambda values: values) -> Work[Scene]:
    """Without the bands outside its range. `change` is applied to whole rows on every band."""
    bands = np.setdiff1d(np.arange(scene.bands), list(scene.out_of_range))
    planes = allocate((len(bands), scene.rows, scene.cols))

    def copy(rows: slice) -> None:
        planes[:, rows] = change(scene.read(rows)).transpose(2, 0, 1)[bands]

    yield from by_tiles("Working out the scene", copy, scene.tiles(16_384))
    return Scene(
        scene.name,
        ArrayCube(planes.transpose(1, 2, 0)),
        Source(EMBEDDED, files=scene.source.files),
        None if scene.wavelengths_nm is None else scene.wavelengths_nm[bands],
        None if scene.fwhm_nm is None else scene.fwhm_nm[bands],
        band_names=scene.band_names and tuple(scene.band_names[band] for band in bands),
        bad_bands=frozenset(np.flatnonzero(np.isin(bands, list(scene.bad_bands))).tolist()),
        georeference=scene.georeference,
        swath=scene.swath,
        control_points=scene.control_points,
        notices=tuple(replace(notice, remedy=None) for notice in scene.notices),
        quantity=scene.overrides.holds or scene.quantity,
        history=scene.history,
    )


def run(inputs: Inputs, parameters: Parameters) -> Work[Result]:
    scene = yield from written_out(inputs.scene)
    return Result(product=replace(scene, name=f"{scene.name}, prepared"), product_key="scene")


TOOL = Tool(
    "prepare",
    "Prepared copy",
    Task.PREPARING,
    "Makes a cube with the scene's calibration, masks, band range and smoothing worked in, for export or a batch.",
    "Endmix",
    Parameters,
    run,
    learns=False,
    rank=10,
    method="Make a prepared copy",
    for_paper="A prepared copy of the image was made.",
)
