"""The image, a second layer over it, and the small planes."""

from app.gui.image.band_viewer import ImageController
from app.gui.image.opening_glimpses import glimpses
from app.gui.image.rendering import PRINT_PIXELS, Layer, picture_of, render
from app.gui.image.second_layer import SecondLayerController
from app.gui.image.small_planes import PlanesController

__all__ = [
    "PRINT_PIXELS",
    "ImageController",
    "Layer",
    "PlanesController",
    "SecondLayerController",
    "glimpses",
    "picture_of",
    "render",
]
