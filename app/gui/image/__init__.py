"""The image, a second layer over it, and the small planes."""

from app.gui.image.band_viewer import ImageController
from app.gui.image.close_up import grid_in_view
from app.gui.image.opening_glimpses import glimpses
from app.gui.image.pixel_readout import PixelReadout
from app.gui.image.rendering import PRINT_PIXELS, Backdrop, Layer, Rendered, picture_of, render
from app.gui.image.second_layer import SecondLayerController
from app.gui.image.small_planes import PlanesController

__all__ = [
    "PRINT_PIXELS",
    "Backdrop",
    "ImageController",
    "Layer",
    "PixelReadout",
    "PlanesController",
    "Rendered",
    "SecondLayerController",
    "glimpses",
    "grid_in_view",
    "picture_of",
    "render",
]
