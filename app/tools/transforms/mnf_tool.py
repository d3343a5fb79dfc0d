"""MNF."""

from typing import Literal

import numpy as np

from algorithms.noise import band_noise
from algorithms.tiles import Tiles, moments_of, neighbour_noise
from algorithms.transforms.pca_and_mnf import Components, mnf
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import setting
from app.engine.work import Work
from app.model.result import Result
from app.tools.transforms.components import TransformParameters, transform


class MnfParameters(TransformParameters):
    noise: Literal["neighbours", "regression"] = setting(
        "neighbours",
        "Noise from",
        "Differences between neighbouring pixels are usual, but overstate the noise where "
        "neighbours are unrelated. Regression between bands does not, and needs many bands.",
        choices={"neighbours": "Neighbouring pixels", "regression": "Other bands"},
    )


def run(inputs: Inputs, parameters: MnfParameters) -> Work[Result]:
    def fit(tiles: Tiles, count: int) -> Components:
        moments = moments_of(tiles)
        if parameters.noise == "neighbours":
            return mnf(moments, neighbour_noise(tiles), count)
        return mnf(moments, np.diag(band_noise(moments.covariance, moments.count) ** 2), count)

    return transform(inputs, parameters, "MNF", fit)


TOOL = Tool(
    "mnf",
    "MNF",
    "Explore the scene",
    "Orders the scene's variation by signal over noise, and can denoise it.",
    "Green and others (1988), as given by Zare (2008)",
    MnfParameters,
    run,
    rank=64,
    for_paper="The minimum noise fraction transform was computed (Green et al. 1988).",
)
