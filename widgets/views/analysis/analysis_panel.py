"""Choose a method, set it, run it and replay it."""

from collections.abc import Mapping, Sequence
from typing import Literal

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QStandardItemModel
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QSlider, QWidget

from widgets.parts.controls import boxed, choice, column, icon, label, quietly, row, tool_button, tooltip
from widgets.parts.doubts_box import Doubt, DoubtsBox, notice_label
from widgets.parts.forms.setting_fields import ParameterForm, Setting
from widgets.parts.tab_order import tab_through

RunState = Literal["unable", "idle", "running", "paused"]


class AnalysisPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.method = choice({}, "The method to run", letters=12)
        self.summary = label(wrap=True, muted=True)
        self.forms: dict[str, ParameterForm] = {}
        self._forms = column()

        self.run = QPushButton(icon("play", "white"), "Run")
        self.run.setProperty("primary", True)
        self.pause = tool_button("pause", "Pause", checkable=True)
        self.step = tool_button("debug-step-over", "Step", "Step: one iteration at a time")
        self.stop = tool_button("stop", "Stop")
        self.skip = tool_button("skip-next", "Skip", "Skip to the result")
        buttons = row(self.run, self.pause, self.step, self.stop, self.skip, spacing=2)
        buttons.setStretch(0, 1)

        self.scrubber = QSlider(Qt.Orientation.Horizontal)
        self.scrubber.setToolTip(tooltip("Drag to replay the run"))
        self.back = QPushButton("Back to the result")
        self.back.hide()
        self._replay = boxed(column(row(label("Replay"), self.scrubber, spacing=8), self.back))
        self._replay.hide()

        self.doubts, self.notes = DoubtsBox(), notice_label(muted=True)
        self.sections = column(spacing=10)
        self._scrolling = scrolling = QScrollArea()
        scrolling.setWidgetResizable(True)
        scrolling.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scrolling.setFrameShape(QFrame.Shape.NoFrame)
        scrolling.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        parts = (self.method, self.summary, self._forms, buttons, self.doubts, self._replay, self.sections, self.notes)
        scrolling.setWidget(boxed(column(*parts, None, margin=8, spacing=8)))
        self.setLayout(column(scrolling))
        self.setMinimumWidth(280)
        self.set_state("unable")

    def set_methods(self, titles_by_purpose: Mapping[str, Mapping[str, str]]) -> None:
        model = self.method.model()
        assert isinstance(model, QStandardItemModel)
        bold = self.font()
        bold.setBold(True)
        with quietly(self.method):
            for purpose, titles in titles_by_purpose.items():
                self.method.addItem(purpose)
                heading = model.item(self.method.count() - 1)
                heading.setEnabled(False)
                heading.setFont(bold)
                heading.setForeground(QColor("#1f78c1"))
                for name, title in titles.items():
                    self.method.addItem(title, name)
            self.method.setCurrentIndex(1)
        self.method.setMaxVisibleItems(self.method.count())

    def add_form(self, name: str, settings: Sequence[Setting]) -> ParameterForm:
        self.forms[name] = form = ParameterForm(settings)
        self._forms.addWidget(form)
        return form

    def show_form(self, name: str, summary: str, citation: str) -> None:
        self.summary.setText(summary)
        self.summary.setToolTip(tooltip(citation))
        for other, form in self.forms.items():
            form.setVisible(other == name)
        tab_through(self)

    def set_state(self, state: RunState) -> None:
        under_way = state in ("running", "paused")
        self.run.setEnabled(state in ("idle", "paused"))
        self.run.setText("Resume" if state == "paused" else "Run")
        self.step.setEnabled(state != "unable")
        for button in (self.pause, self.stop, self.skip):
            button.setEnabled(under_way)
        self.pause.setChecked(state == "paused")

    def set_replay(self, position: int, frames: int) -> None:
        self._replay.setVisible(frames > 1)
        with quietly(self.scrubber):
            self.scrubber.setRange(0, max(frames - 1, 0))
            self.scrubber.setValue(position)

    def set_notices(self, doubts: Sequence[Doubt], notes: Sequence[str]) -> None:
        if self.doubts.show_doubts(doubts) and doubts:
            # Once it has been laid out.
            QTimer.singleShot(0, self, lambda: self._scrolling.ensureWidgetVisible(self.doubts, 0, 0))
        self.notes.setText("\n\n".join(notes))
