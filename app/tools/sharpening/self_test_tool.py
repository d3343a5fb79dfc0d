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
from app.engine.tasks import Task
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
    unknown_blur: float = setting(
        0.375,
        "Unknown blur",
        "The deviation of a further Gaussian blur, as of optics, that the sharpener is not told of. In coarse pixels.",
        limits=(0, 2),
        advanced=True,
    )
    unknown_shift: float = setting(
        0.125,
        "Unknown shift",
        "How far apart the two images stay after alignment, unknown to the sharpener. In coarse pixels.",
        limits=(0, 0.3),
        advanced=True,
    )


def run(inputs: Inputs, parameters: SelfTestParameters) -> Work[Result]:
    scene, window = inputs.scene, _window(inputs.scene)
    responses, notices = _responses(scene, sensors()[parameters.sensor])
    if min(scene.rows, scene.cols) < FEWEST_COARSE * parameters.ratio:
        raise InputError(f"{scene.name} is too small to blur by {parameters.ratio:g}. Choose a smaller ratio.")
    truth = image_of(scene).read(*window)
    blur = parameters.blur_width if parameters.blur == "gaussian" else None
    testing, waiting = partial(self_test, truth, responses, parameters.ratio, blur), Progress("Blurring and sharpening")
    ideal = yield from patiently(testing, waiting)
    real = yield from patiently(
        partial(testing, optics=parameters.unknown_blur, shift=parameters.unknown_shift), waiting
    )
    if truth.shape[:2] != (scene.rows, scene.cols):
        notices.append(note("The test ran on {} × {} pixels of the scene.".format(*truth.shape[:2])))
    limits = (0.0, float(np.nanpercentile(real.by_pixel[1], 98)) or 1.0)
    planes, curves, figures = [], [], dict[str, float]()
    for errors, suffix, case in (
        (real, "_realistic", "with unknown blur and shift"),
        (ideal, "", "with a perfect pair"),
    ):
        maps = allocate((2, scene.rows, scene.cols))
        maps[:] = np.nan
        maps[:, *window] = errors.by_pixel
        planes.append(Planes(f"error{suffix}", f"RMS error {case}", METHODS, maps, limits))
        spectra = dict(zip(METHODS, scene.on_all_bands(errors.by_band), strict=True))
        curves.append(curve_by_band(f"error_spectrum{suffix}", f"Error {case}", scene, spectra, y_label="RMS error"))
        overall = np.sqrt(np.mean(errors.by_band**2, axis=1)).tolist()
        figures |= {f"rms_error{suffix}": overall[0], f"rms_error_upsampled{suffix}": overall[1]}
    outcome = note(
        "Expect an RMS error near {:.3g} with CRISP, and {:.3g} with plain upsampling: that is with a blur and a shift "
        "that CRISP was not told of. A perfect pair, which no real sensors give, has {:.3g} and {:.3g}.".format(
            *figures.values()
        )
    )
    return Result(tuple(planes), curves=tuple(curves), figures=figures, notices=(outcome, *notices))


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
    Task.SHARPENING,
    "Blurs this cube, sharpens it with a simulated image, and plots the error to expect.",
    "Winter, Winter, Beaven and Ratkowski (2007), §3",
    SelfTestParameters,
    run,
    learns=False,
    rank=10,
    method="Test the error to expect",
    for_paper=(
        "CRISP sharpening (Winter et al. 2007) was tested by "
        "degrading the image and restoring it with a simulated finer one, "
        "both with and without a blur and a shift of which the method was not told."
    ),
)
