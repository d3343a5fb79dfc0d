"""The open scenes, their results, and the layers of each."""

from app.gui.layers.layer_list import LayersController
from app.gui.layers.layer_to_scene_or_rois import LayerConversion
from app.gui.layers.scene_properties import PropertiesController

__all__ = ["LayerConversion", "LayersController", "PropertiesController"]
