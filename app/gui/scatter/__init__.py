"""The n-dimensional scatter."""

from app.gui.scatter.cloud_picture import paint_cloud, weight_of_points
from app.gui.scatter.lasso import Lasso
from app.gui.scatter.turning_and_drawing import ScatterController
from app.gui.scatter.vertex_dragging import VertexDragging

__all__ = ["Lasso", "ScatterController", "VertexDragging", "paint_cloud", "weight_of_points"]
