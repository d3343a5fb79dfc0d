"""Drawing on the `small_cube`, of 24 rows and 30 columns, and the pixels that each shape should take."""

import numpy as np
from matplotlib.path import Path
from PySide6.QtCore import Qt

from tests.support.analyst import PLAIN
from tests.support.scenes import mixed_cube

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
CUBE, SPECTRA, _ = mixed_cube()
GOOD = np.r_[0:10, 12:40]
ROWS, COLS = np.indices((24, 30))
CENTRES = np.column_stack([COLS.ravel(), ROWS.ravel()]) + 0.5


def box(top, bottom, left, right):
    return (top <= ROWS) & (bottom >= ROWS) & (left <= COLS) & (right >= COLS)


def draw_box(analyst, top, bottom, left, right, keys=PLAIN, tool="rectangle"):
    analyst.draw(tool, [(left + 0.5, top + 0.5), (right + 0.5, bottom + 0.5)], keys)


def inside(ring, points=CENTRES):
    return Path(ring).contains_points(points).reshape(24, 30)


def lasso(analyst):
    """Returns the pixels that it should select, from a PCA made here."""
    analyst.click(analyst.views.scatter.lasso)
    ring = analyst.drag(analyst.views.scatter.canvas, [(-0.8, -0.7), (1.2, -0.4), (0.2, 0.1), (0.6, 1.2), (-0.9, 0.6)])
    analyst.click(analyst.views.scatter.lasso)
    pixels = CUBE.astype(np.float32).reshape(-1, 40)[:, GOOD].astype(float)
    scores, _, axes = np.linalg.svd(pixels - pixels.mean(axis=0), full_matrices=False)
    signs = np.sign(axes[[0, 1], np.abs(axes[:2]).argmax(axis=1)])
    return inside(ring, scores[:, :2] * signs * np.sqrt(len(pixels)))
