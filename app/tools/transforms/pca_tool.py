"""PCA."""

from algorithms.transforms.pca_and_mnf import pca
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.work import Work
from app.model.result import Result
from app.tools.transforms.components import TransformParameters, transform


def run(inputs: Inputs, parameters: TransformParameters) -> Work[Result]:
    return transform(inputs, parameters, "PC", pca)


TOOL = Tool(
    "pca",
    "PCA",
    "Explore the scene",
    "Orders the scene's variation by variance, and can denoise it.",
    "Principal component analysis",
    TransformParameters,
    run,
    rank=62,
    for_paper="Principal components were computed.",
)
