"""Plots the measures of the run that is playing."""

import numpy as np
from PySide6.QtCore import QObject

from app.gui.analysis.playback import Playback
from widgets.views.analysis.convergence_view import ConvergenceView


class ConvergenceController(QObject):
    def __init__(self, playback: Playback, view: ConvergenceView) -> None:
        super().__init__(playback)
        self._playback, self.view = playback, view
        self._furthest = 0
        playback.moved.connect(self._draw)
        self._draw()

    def _draw(self) -> None:
        playback, now = self._playback, self._playback.frame
        self._furthest = max(self._furthest, playback.position) if now else 0
        frames = playback.frames[: self._furthest + 1]
        names = now.measures if now else ()
        measures = {name: np.array([frame.measures.get(name, np.nan) for frame in frames]) for name in names}
        self.view.show_measures(np.array([frame.iteration for frame in frames]), measures, now.iteration if now else 0)
