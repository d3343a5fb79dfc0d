"""How well CRISP would do on this scene, by Winter and others (2007), §3."""

from functools import partial
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, has_data
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.sharpening.simulated_trial import self_test
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.sampling import overview_grid
from app.engine.settings import Parameters, setting
from app.engine.work import Progress, Work
from app.model.cache import allocate
from app.model.notice import Notice, note
from app.model.result import Planes, Result, curve_by_band
from app.model.scene import Scene
from app.model.sensor_bands import Sensor, sensors
from app.tools.sharpening.alignment import image_of
from app.tools.sharpening.blur_settings import blur_setting, blur_width_setting

LARGEST_SIDE, FEWEST_COARSE = 400, 3
METHODS = ("CRISP", "Cubic upsampling")


class SelfTestParameters(Parameters):
    sensor: Literal["tm", "oli", "sentinel-2", "ikonos", "quickbird", "pan"] = setting(
        "tm",
        "Sensor",
        "The sharp image to simulate from the cube.",
        choices={name: sensor.title for name, sensor in sensors().items()},
    )
    ratio: float = setting(4.0, "Ratio", "How many pixels across a blurred one spans.", limits=(1.5, 30))
    blur: Literal["area", "gaussian"] = blur_setting()
    blur_width: float = blur_width_setting()


def run(inputs: Inputs, parameters: SelfTestParameters) -> Work[Result]:
    scene, window = inputs.scene, _window(inputs.scene)
    responses, notices = _responses(scene, sensors()[parameters.sensor])
    if min(scene.rows, scene.cols) < FEWEST_COARSE * parameters.ratio:
        raise InputError(f"{scene.name} is too small to blur by {parameters.ratio:g}. Choose a smaller ratio.")
    truth = image_of(scene).read(*window)
    blur = parameters.blur_width if parameters.blur == "gaussian" else None
    testing = partial(self_test, truth, responses, parameters.ratio, blur)
    errors = yield from patiently(testing, Progress("Blurring and sharpening"))
    maps = allocate((2, scene.rows, scene.cols))
    maps[:] = np.nan
    maps[:, *window] = errors.by_pixel
    if truth.shape[:2] != maps.shape[1:]:
        notices.append(note("The test ran on {} × {} pixels of the scene.".format(*truth.shape[:2])))
    overall = np.sqrt(np.mean(errors.by_band**2, axis=1)).tolist()
    spectra = dict(zip(METHODS, scene.on_all_bands(errors.by_band), strict=True))
    limits = (0.0, float(np.nanpercentile(errors.by_pixel[1], 98)) or 1.0)
    return Result(
        (Planes("error", "RMS error", METHODS, maps, limits),),
        curves=(curve_by_band("error_spectrum", "Error spectrum", scene, spectra, y_label="RMS error"),),
        figures={"rms_error": overall[0], "rms_error_upsampled": overall[1]},
        notices=(
            note("The RMS error is {:.3g} with CRISP, and {:.3g} with plain upsampling.".format(*overall)),
            *notices,
        ),
    )


def _window(scene: Scene) -> tuple[slice, slice]:
    """Around the pixel with data that is nearest the middle of them all."""
    grid = overview_grid(scene, 4000)
    places = np.argwhere(has_data(scene.read(*grid, scene.good_bands))) * grid[0].step
    if not len(places):
        raise InputError(f"{scene.name} has no pixel with data in every band that is used.")
    centre = places[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()]
    top, left = np.minimum(centre - LARGEST_SIDE // 2, np.subtract(scene.cube.shape[:2], LARGEST_SIDE)).clip(0)
    return slice(top, top + LARGEST_SIDE), slice(left, left + LARGEST_SIDE)


def _responses(scene: Scene, sensor: Sensor) -> tuple[Floats, list[Notice]]:
    wanted, bands = len(sensor.bands), len(scene.good_bands)
    if scene.wavelengths_nm is None:
        runs = np.eye(min(wanted, bands))[np.arange(bands) * min(wanted, bands) // bands]
        stand_in = note(f"With no wavelengths, {wanted} even runs of bands stand for {sensor.title}.")
        return runs / runs.sum(axis=0), [stand_in]
    responses = sensor.responses(scene.wavelengths_nm[scene.good_bands])
    if not responses.size:
        raise InputError(f"{scene.name} has no good band at the wavelengths of {sensor.title}.")
    reached = note(f"The scene reaches only {responses.shape[1]} of the {wanted} bands of {sensor.title}.")
    return responses, [reached] * (responses.shape[1] < wanted)


TOOL = Tool(
    "crisp-test",
    "Test sharpening",
    "Sharpen",
    "Blurs this cube, sharpens it with a simulated image, and plots the error.",
    "Winter, Winter, Beaven and Ratkowski (2007), §3",
    SelfTestParameters,
    run,
    learns=False,
    rank=71,
    for_paper=(
        "CRISP sharpening (Winter et al. 2007) was tested by "
        "degrading the image and restoring it with a simulated finer one."
    ),
)
