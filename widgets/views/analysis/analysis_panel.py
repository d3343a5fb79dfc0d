"""Choose a task, set it, run it and replay it."""

from collections.abc import Sequence
from typing import Literal, cast

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QPushButton, QSlider, QWidget

from widgets.parts.controls import (
    boxed,
    column,
    icon,
    label,
    quietly,
    row,
    scrolling,
    swatch,
    tool_button,
    tooltip,
)
from widgets.parts.doubts_box import Doubt, DoubtsBox, notice_label
from widgets.parts.forms.setting_fields import ParameterForm, Setting
from widgets.parts.tab_order import tab_through

RunState = Literal["unable", "idle", "running", "paused"]


class AnalysisPanel(QWidget):
    def __init__(self, chooser: QWidget) -> None:
        super().__init__()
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
        self.keep = QCheckBox("Keep this result when I run again")

        self.scrubber = QSlider(Qt.Orientation.Horizontal)
        self.scrubber.setToolTip(tooltip("Drag to replay the run"))
        self.back = QPushButton("Back to the result")
        self.back.hide()
        self._replay = boxed(column(row(label("Replay"), self.scrubber, spacing=8), self.back))
        self._replay.hide()

        self.doubts, self.notes = DoubtsBox(), notice_label(muted=True)
        self.first_section, self.sections = column(), column(spacing=10)
        self.result_title, self.result_description = label(bold=True, wrap=True), label(wrap=True, muted=True)
        self.teach = QPushButton(icon("school-outline"), "Teach it your classes")
        self.teach.setToolTip(tooltip("Answer a few questions, and the map follows"))
        self.teach.hide()
        self.check = QPushButton(icon("check-decagram-outline"), "Check the figures")
        self.check.setToolTip(tooltip("Label a random sample, for areas with ranges that hold"))
        self.check.hide()
        self._result = boxed(column(self.result_title, self.result_description, spacing=2))
        self._about = boxed(column(row(self.teach, self.check), self.sections, self._result, self.notes, spacing=8))
        self.departures, self._departures = QListWidget(), cast(Sequence[tuple[str, str]], ())
        self.departures.setWordWrap(True)
        self.departures.setIconSize(QSize(14, 14))
        self.departures.setSpacing(2)
        self.departures.setAccessibleName("Why each candidate went")
        self.departures.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.departures.setMinimumHeight(120)
        self._pruning = boxed(column(label("Why each candidate went", bold=True), self.departures, spacing=3))
        self._pruning.hide()
        parts = (
            chooser,
            self._forms,
            column(buttons, self.keep, spacing=4),
            self.doubts,
            self.first_section,
            self._about,
            self._replay,
            self._pruning,
        )
        stack = column(*parts, None, margin=8, spacing=6)
        stack.setStretchFactor(self._pruning, 100)
        self._scrolling = scrolling(boxed(stack))
        self._scrolling.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(self._scrolling))
        self.setMinimumWidth(280)
        self.set_state("unable")

    def describe_result(self, title: str, description: str) -> None:
        self.result_title.setText(title)
        self.result_description.setText(description)
        self._result.setVisible(bool(title))

    def show_departures(self, lines: Sequence[tuple[str, str]] | None) -> None:
        """The colour of each candidate that has gone, and why it went. They stand in for the result, unless None."""
        self._pruning.setVisible(bool(lines))
        self._about.setVisible(lines is None)
        if lines is not None and lines != self._departures:
            self._departures = lines
            self.departures.clear()
            for colour, text in reversed(lines):
                self.departures.addItem(QListWidgetItem(swatch(colour), text))

    def add_form(self, name: str, settings: Sequence[Setting]) -> ParameterForm:
        self.forms[name] = form = ParameterForm(settings)
        self._forms.addWidget(form)
        return form

    def show_form(self, name: str) -> None:
        for other, form in self.forms.items():
            form.setVisible(other == name)
        tab_through(self)

    def set_state(self, state: RunState, *, is_repeat: bool = False) -> None:
        under_way = state in ("running", "paused")
        self.run.setEnabled(state in ("idle", "paused"))
        self.run.setText("Resume" if state == "paused" else "Run again" if is_repeat and not under_way else "Run")
        self.keep.setVisible(is_repeat and state == "idle")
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
