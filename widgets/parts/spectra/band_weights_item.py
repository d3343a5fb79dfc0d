"""Band weights, as bars along the foot of a spectral plot."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from widgets.parts.plots.canvas import Overlay, accent

HEIGHT = 0.17
"""Of the tallest bar, as a share of the view's."""
SHORTEST = 0.08
"""So that a band which is kept never looks dropped."""


class WeightsItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.axis: NDArray[Any] = np.empty(0)
        self.weights: NDArray[Any] | None = None

    def set_weights(self, axis: NDArray[Any], weights: NDArray[Any] | None) -> None:
        self.axis, self.weights = axis, weights
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.weights is None or len(self.axis) < 2:
            return
        view, kept = self.boundingRect(), self.weights > 0
        width = np.nanmedian(np.abs(np.diff(self.axis)))
        heights = np.maximum(self.weights[kept] / self.weights[kept].max(), SHORTEST) * HEIGHT * view.height()
        for x, height in zip(self.axis[kept], heights, strict=True):
            painter.fillRect(QRectF(x - width / 2, view.top(), width, height), accent())
