"""Paints the window in turns of its own, so that the mouse and keys are answered between work and painting."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

from algorithms.interruption import right_of_way


class PaintPacer(QObject):
    """Left to itself, Qt paints straight after a change and again after painting, with no pause for input."""

    def __init__(self, parent: QObject, paint: Callable[[], object]) -> None:
        super().__init__(parent)
        self._paint, self._is_wanted = paint, False
        self._pause = QTimer(self, interval=1, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._pause.timeout.connect(self.flush)

    def pause(self) -> None:
        """Hold any painting until the event loop has come round."""
        self._pause.start()

    def request(self) -> None:
        self._is_wanted = True
        if not self._pause.isActive():
            self.flush()

    def flush(self) -> None:
        """Do at once any painting that is being held."""
        if self._is_wanted:
            self._is_wanted = False
            with right_of_way():
                self._paint()
            self.pause()
