"""CRISP: a cube sharpened with a finer image."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.interruption import patiently
from algorithms.sharpening.crisp import PIXELS_PER_TILE, Pair, Sharpener, crisp
from algorithms.sharpening.operators import cells_at
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.images import ImageInput, TiePointInput
from app.engine.settings import Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.cube import ArrayCube, ModelledCube
from app.model.notice import doubt, note
from app.model.result import Companion, Result, curve_by_band
from app.model.scene import EMBEDDED, Scene, Source
from app.tools.sharpening.alignment import Alignment, align, grid_of_result, overlap_in_cube, tie_table
from app.tools.sharpening.blur_settings import blur_setting, blur_width_setting

SHARP = ImageInput(
    "sharp", "Sharp image", "A multispectral or panchromatic image of the same ground, with finer pixels."
)
TIE_POINT = TiePointInput(
    "tie_point",
    "Tie point",
    "One place that you can see in both images, for when they are far apart. Rows and columns count from 0.",
    without="None",
    image=SHARP.name,
)
POOR_FIT, NO_FIT = 0.5, 0.25
UNRELATED = doubt(
    "The sharp image does not seem to show the cube's ground. Check that it is the right image, or give a tie point."
)


class CrispParameters(Parameters):
    alignment: Alignment = setting(
        "auto",
        "Alignment",
        "The images are matched to a fraction of a pixel.",
        meanings={
            "auto": "moves the cube onto the sharp image, unless they are within one sharp pixel everywhere. Then it "
            "moves the sharp image, so that the result averages back to the cube exactly.",
            "none": "trusts the georeferencing and any tie point.",
        },
        choices={"auto": "Automatic", "cube": "Move the cube", "sharp": "Move the sharp image", "none": "Leave alone"},
    )
    blur: Literal["area", "gaussian"] = blur_setting()
    blur_width: float = blur_width_setting()


def run(inputs: Inputs, parameters: CrispParameters) -> Work[Result]:
    cube, sharp = inputs.scene, inputs[SHARP]
    aligning = partial(align, cube, sharp, inputs.get(TIE_POINT), parameters.alignment)
    aligned = yield from patiently(aligning, Progress("Aligning the images"))
    rows, cols = overlap_in_cube(aligned.warp, cube)
    coarse = yield from _read(cube, rows, cols)
    warp = aligned.warp.shifted(-np.array([rows.start, cols.start], float))
    pair = Pair(aligned.sharp, warp, coarse.shape[:2], parameters.blur_width if parameters.blur == "gaussian" else None)
    coarse = coarse.reshape(-1, cube.bands)
    fitting = partial(crisp, coarse, pair, cube.good_bands, allocate)
    sharpener = yield from patiently(fitting, Progress("Fitting the model"))

    grid = (sharp.rows, sharp.cols)
    values, cells = allocate((*grid, cube.bands)), allocate(grid, np.int32)
    weights = allocate((pair.sharp.bands + 1, *grid))

    def sharpen(some: slice) -> None:
        pixels, places, valid = pair.tile(some, sharpener.has_data)
        sharpener.fill(values[some].reshape(-1, cube.bands), pixels, places, valid)
        cells[some] = np.where(valid, cells_at(places, pair.shape), -1).reshape(-1, sharp.cols)
        weights[:-1, some] = pixels.T.reshape(pair.sharp.bands, -1, sharp.cols)
        weights[-1, some] = np.where(cells[some] < 0, np.nan, 1)

    yield from by_tiles("Sharpening", sharpen, pair.sharp.tiles(PIXELS_PER_TILE))
    fit = _fit_of(sharpener, cube)
    unrelated = aligned.figures["registration"] == "unreliable" and fit.figures["detail_explained"] < NO_FIT
    doubts = [UNRELATED] * unrelated
    product = Scene(
        f"{cube.name}, sharpened",
        ArrayCube(values),
        Source(EMBEDDED, files=(*cube.source.files, *sharp.source.files)),
        cube.wavelengths_nm,
        cube.fwhm_nm,
        cube.band_names,
        cube.bad_bands,
        georeference=grid_of_result(cube, sharp, aligned.warp),
        swath=sharp.swath,
        control_points=sharp.control_points
        if sharp.map_grid or sharp.control_points
        else (cube.control_points and cube.control_points.scaled(sharp.rows / cube.rows, sharp.cols / cube.cols)),
        notices=(*cube.notices, *doubts),
        quantity=cube.overrides.holds or cube.quantity,
        history=(*cube.history, "sharpened"),
    )
    modelled = ModelledCube(sharpener.model[None], np.broadcast_to(np.int8(0), grid), weights)
    ties = tie_table(aligned.registration) if aligned.registration else None
    return replace(
        fit,
        tables=(ties,) if ties else (),
        companions=(
            Companion("Coarse", ModelledCube(coarse[:, None], cells), "#e69f00", is_before=True),
            Companion("Modelled", modelled, "#56b4e9"),
        ),
        product=product,
        product_key="sharpened",
        figures={**aligned.figures, **fit.figures},
        notices=(*doubts, *aligned.notices, *fit.notices),
    )


def _read(cube: Scene, rows: slice, cols: slice) -> Work[Floats]:
    values = allocate((rows.stop - rows.start, cols.stop - cols.start, cube.bands))

    def read(some: slice) -> None:
        values[some.start - rows.start : some.stop - rows.start] = cube.read(some, cols)

    yield from by_tiles("Reading the cube", read, cube.tiles(within=rows))
    return values


def _fit_of(sharpener: Sharpener, cube: Scene) -> Result:
    explained, label = sharpener.explained[cube.good_bands], "Detail explained"
    poor = int(np.sum(explained < POOR_FIT))
    notice = note(
        f"In {poor} of {len(explained)} bands, the sharp image "
        "explains under half of the detail, so those stay blurred. See the model's fit, under Details."
    )
    return Result(
        curves=(
            curve_by_band("model_fit", "The model's fit", cube, {label: cube.on_all_bands(explained)}, y_label=label),
        ),
        figures={"detail_explained": float(np.median(explained)), "largest_mismatch": sharpener.mismatch},
        notices=(notice,) * bool(poor),
    )


def _in_brief(result: Result) -> str:
    return (
        "It was made by sharpening a coarser one with a finer image of the same ground, which accounts for "
        f"{max(result.figures['detail_explained'], 0):.0%} of the detail in a typical band. "
        "The fine detail is estimated, and not measured."
    )


TOOL = Tool(
    "crisp",
    "CRISP sharpening",
    Task.SHARPENING,
    "Gives the cube the detail of a finer image, as a new scene.",
    "Winter, Winter, Beaven and Ratkowski (2007)",
    CrispParameters,
    run,
    inputs=(SHARP, TIE_POINT),
    learns=False,
    rank=0,
    method="Sharpen (CRISP)",
    leads_to="nfindr",
    for_paper="The image was sharpened with a finer image by CRISP (Winter et al. 2007).",
    in_brief=_in_brief,
)
