"""Keeps the window smooth: loads the solver early, and collects garbage."""

import gc
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from app.gui.shell.main_window import MainWindow
from app.model.colours import PALETTE
from widgets.parts.controls import swatch

if TYPE_CHECKING:
    from app.gui.shell.workbench import Workbench

SLOW_TO_IMPORT = ("scipy.optimize", "scipy.ndimage")
COLLECT_MS, WARM_MS = 250, 10
YOUNG_PER_FULL = 120


class Housekeeper(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._session = window.session
        self._warmings: list[Callable[[], object]] = []
        """What is slow only the first time, and would otherwise hold up a run."""
        self._runner = window.session.runner()
        self._loading = False
        self._collections = 0
        # After a moment, so that the first picture is painted before loading takes the interpreter.
        self._soon = QTimer(self, interval=150, singleShot=True)
        self._soon.timeout.connect(self._load_solver)
        # Left to itself the collector could destroy a Qt object on a worker.
        gc.disable()
        timer = QTimer(self, interval=COLLECT_MS)
        timer.timeout.connect(self._collect)
        timer.start()

    def warm_up_after_first_picture(self, workbench: "Workbench") -> None:
        sides = workbench.sides
        # Taken from the end. A view is built in one turn and painted in another, to keep each short.
        self._warmings = [
            lambda: sides.details,
            lambda: workbench.count.materials.plot,
            lambda: sides.scatter.view.grab(),
            lambda: sides.spectra.view.grab(),
            lambda: sides.scatter,
            lambda: sides.spectra,
        ]
        workbench.image.drawn.connect(self._soon.start)

    def _load_solver(self) -> None:
        if not self._loading:
            self._loading = True
            for colour in PALETTE:
                swatch(colour)
            self._warm_next()
            # Freezing spares every later collection a walk through all that the libraries loaded.
            self._runner.start(_load_ahead, lambda _: gc.freeze())

    def _warm_next(self) -> None:
        self._warmings.pop()()
        if self._warmings:
            QTimer.singleShot(WARM_MS, self, self._warm_next)

    def _collect(self) -> None:
        if not self._runner.busy:
            self._collections += 1
            gc.collect(1 if self._collections % YOUNG_PER_FULL or self._session.searching else 2)


def _load_ahead() -> None:
    from algorithms.kernels import load_usual

    load_usual()
    for module in SLOW_TO_IMPORT:
        import_module(module)
