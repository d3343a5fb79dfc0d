"""Moves the current result along its pruning path, and among the kinds of unmixing."""

from functools import partial
from typing import get_args

from PySide6.QtCore import QObject, QTimer

from algorithms.solvers.unmixing import UnmixingMode
from app.gui.actions import Command, Commands
from app.gui.result_editor import ResultEditor
from app.gui.session import Session
from app.tools.common_settings import UNMIXING_LABELS
from app.tools.editing import at_count, with_unmixing
from widgets.views.count_panel import CountPanel

REFRESH_DELAY_MS = 20
ADVICE = "Brightness varies a lot within materials, as under shade or on slopes."


class CountController(QObject):
    def __init__(self, session: Session, panel: CountPanel, editor: ResultEditor, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel, self._editor = session, panel, editor
        panel.count_chosen.connect(self._choose)
        panel.accept_advice.clicked.connect(partial(self._unmix_as, "scaled"))
        # A moment later than the other views, so that a run's end is not all drawn in one long stall.
        soon = QTimer(self, interval=REFRESH_DELAY_MS, singleShot=True)
        soon.timeout.connect(self._refresh)
        session.changed.connect(soon.start)
        session.endmembers_changed.connect(soon.start)
        commands.add(
            "Endmembers",
            Command("fewer", "One &fewer", lambda: self._nudge(-1), "[", enabled=self._has_path),
            Command("more", "One m&ore", lambda: self._nudge(1), "]", enabled=self._has_path),
        )
        modes = [
            Command(
                f"unmix_{mode}",
                UNMIXING_LABELS[mode],
                partial(self._unmix_as, mode),
                enabled=lambda: editor.endmembers,
                checked=partial(self._is_unmixed_as, mode),
            )
            for mode in get_args(UnmixingMode)
        ]
        commands.add("Endmembers", *modes, submenu="&Unmixing")

    def _has_path(self) -> bool:
        return bool(self._editor.current and self._editor.current.path)

    def _is_unmixed_as(self, mode: UnmixingMode) -> bool:
        return self._session.result is not None and self._session.result.unmixing == mode

    def _nudge(self, step: int) -> None:
        self._panel.slider.setValue(self._panel.slider.value() + step)

    def _choose(self, count: int) -> None:
        result = self._editor.current or self._session.result
        if result and result.path and not self._session.searching:
            moved = at_count(result, count)
            loses_edits = len(moved.origin.edits) < len(result.origin.edits)
            if loses_edits:
                self._session.said.emit(
                    "Each count starts from SPICE's own endmembers. Undo brings your edits back.", None
                )
            self._editor.remap("Change the count", moved, continues=not loses_edits)

    def _unmix_as(self, mode: UnmixingMode, *_: object) -> None:
        if result := self._editor.current:
            self._editor.remap("Change the unmixing", with_unmixing(result, mode))

    def _refresh(self) -> None:
        result = None if self._session.searching else self._editor.current or self._session.result
        if result and result.path and result.endmembers:
            self._panel.show_path(result.path.residuals, result.path.automatic_count, result.path.reason)
            self._panel.show_count(result.count_on_path, len(result.endmembers))
        else:
            self._panel.show_path({}, 0, "")
        varies = result is not None and result.figures.get("brightness_varies")
        self._panel.show_advice(ADVICE if varies else "", "Ignore brightness")
