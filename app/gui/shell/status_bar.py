"""The status bar: a line about the pixel under the cursor, and whatever is under way."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from app.engine.work import Progress
from app.gui.base.session import Session
from app.gui.base.tasks import Runner
from widgets.parts.controls import label, tool_button

STEPS = 1000


class StatusController(QObject):
    def __init__(self, session: Session, bar: QStatusBar) -> None:
        super().__init__(session)
        self._under_way: dict[QObject, Progress] = {}
        self.readout, self.stage, self._bar = label(), label(), QProgressBar()
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setIndent(6)
        self._bar.setFixedSize(130, 12)
        self._bar.setTextVisible(False)
        self.cancel = tool_button("close-circle-outline", "Cancel")
        self.cancel.clicked.connect(self._cancel)
        bar.setFixedHeight(self.cancel.sizeHint().height() + 5)
        bar.addWidget(self.readout, 1)
        for part in (self.stage, self._bar, self.cancel):
            bar.addPermanentWidget(part)
        session.progressed.connect(self._show_progress)
        self._show_progress(self, None)

    def _show_progress(self, source: QObject, progress: Progress | None) -> None:
        self._under_way.pop(source, None)
        if progress is not None:
            self._under_way[source] = progress
        newest, shown = next(reversed(self._under_way.items()), (None, None))
        self.stage.setText(shown.stage if shown else "")
        self._bar.setVisible(shown is not None)
        self.cancel.setVisible(isinstance(newest, Runner))
        if shown:
            self._bar.setMaximum(0 if shown.done is None else STEPS)
            self._bar.setValue(int((shown.done or 0) * STEPS))

    def _cancel(self) -> None:
        newest = next(reversed(self._under_way), None)
        if isinstance(newest, Runner):
            newest.cancel()
