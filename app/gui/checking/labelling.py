"""Shows one place of a sample at a time, and takes its answer. Nothing here tells what the map says."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from algorithms.arrays import Floats
from app.engine.checking.check import Check
from app.engine.checking.stratifying import MUCH_MIXED
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.gui.checking.close_ups import CloseUps
from app.gui.checking.planning import widest_margin
from app.gui.image import ImageController
from app.model.notice import doubts_in
from app.model.result import Result
from widgets.parts.controls import add_key
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.lists.class_buttons import KEYS, Offered
from widgets.views.checking.check_panel import BACK_KEY, OTHER_KEY, SHARES_KEY, UNSURE_KEY, CheckPanel
from widgets.views.checking.shares_dialog import SharesDialog


class Labelling(QObject):
    answered = Signal(object, str)
    """The check with one more answer, and that answer in a few words."""

    def __init__(self, session: Session, panel: CheckPanel, canvas: ImageCanvas, image: ImageController) -> None:
        super().__init__(session)
        self._session, self._panel, self._canvas = session, panel, canvas
        self._close_ups = CloseUps(session, page := panel.places, image)
        self._check: Check | None = None
        self._names: Sequence[str] = ()
        self._at = 0
        """The number of the place on show. It is one past the last once all are answered."""
        self._next = 0
        """That of the place after the one just answered, which comes next even if it has an answer."""
        page.classes.answered.connect(self._answer_with_class)
        for button, key, act in (
            (page.other, OTHER_KEY, partial(self._answer_with_class, -1)),
            (page.shares, SHARES_KEY, self._ask_shares),
            (page.unsure, UNSURE_KEY, partial(self._answer, None, "can't tell")),
            (page.back, BACK_KEY, lambda: self._go_to(max(self._at - 1, 0))),
        ):
            button.clicked.connect(lambda _=False, act=act: act())
            add_key(self._panel.places, key, act)
        for number, key in enumerate(KEYS):
            add_key(self._panel.places, key, partial(self._answer_by_key, number))

    @property
    def position(self) -> int | None:
        """That of the place in question. None until it is on show, so that no key answers for an unseen place."""
        return self._close_ups.shown

    def show(self, check: Check, result: Result, subject: Result) -> None:
        """Go to the next place of a check of `subject`, whose classes may have guesses for names."""
        self._close_ups.turn_to(subject)
        self._check, self._names, page = check, subject.shown_names or check.map.map.names, self._panel.places
        page.progress.setRange(0, len(check.positions))
        page.progress.setValue(len(check.positions) - len(check.waiting))
        page.verdict.setText(_verdict(check, result))
        page.more.setEnabled(check.design == "stratified")
        page.hint.setVisible(check.map.gap_of_whole_pixels > MUCH_MIXED)
        first = int(np.append(check.waiting, len(check.positions))[0])
        self._go_to(min(first, self._next) if self._next else first)
        self._next = 0

    def stop(self) -> None:
        self._check = None
        self._close_ups.show(None)

    def _go_to(self, at: int) -> None:
        if (check := self._check) is None:
            return
        page, count, self._at = self._panel.places, len(check.positions), at
        found = check.found[at] if at < count else np.full(len(check.names), np.nan)
        earlier = ", answered" * (at < count and at not in check.waiting)
        heading = f"Place {at + 1:,} of {count:,}{earlier}" if at < count else f"All {count:,} places are done"
        self._panel.show_page(page, heading)
        looks = enumerate(zip(self._names, check.map.map.colours, strict=True))
        page.classes.show_classes([Offered(it, name, colour, "", bool(found[it] > 0)) for it, (name, colour) in looks])
        page.answers.setEnabled(at < count)
        self._panel.urge_done(at == count)
        page.back.setEnabled(at > 0)
        self._close_ups.show(int(check.positions[at]) if at < count else None)
        if at < count:
            self._session.pick(*(pixel := divmod(int(check.positions[at]), check.map.map.grid.cols)))
            self._canvas.go_to(*pixel)

    def _answer_by_key(self, number: int) -> None:
        if number < len(self._names):
            self._answer_with_class(number)

    def _answer_with_class(self, number: int) -> None:
        """−1 is other ground."""
        if self._check:
            self._answer(np.eye(len(self._check.names))[number], self._check.names[number])

    def _ask_shares(self) -> None:
        if self._check and self.position is not None:
            earlier = np.nan_to_num(100 * self._check.found[self._at, :-1]).round().astype(int).tolist()
            dialog = SharesDialog(self._panel.window(), self._names, earlier)
            dialog.accepted.connect(lambda: self._answer(np.array(dialog.percents) / 100, "with shares"))
            dialogs.show(dialog)

    def _answer(self, cover: Floats | None, words: str) -> None:
        if (check := self._check) and self.position is not None:
            found = np.full(len(check.names), np.nan) if cover is None else cover
            self._next = self._at + 1
            self.answered.emit(check.with_answers(self._at, found, cover is None), words)


def _verdict(check: Check, result: Result) -> str:
    """Name a stratum that lacks an answer only once no place waits, since it would hint at the map's answer."""
    if check.design == "chosen":
        return "These places were not drawn at random, so they give only errors."
    if (margin := widest_margin(result)) is None:
        if len(check.waiting):
            return "The first estimate takes a few more answers."
        return f"There is no answer where the map has {', '.join(check.lacking)}. Add more places."
    text = f"The widest range is ± {100 * margin:.1f} points."
    if len(check.waiting):
        return f"{text} You can stop at any place."
    return " ".join([text, *(doubts_in(result.notices) or ["Press Done to see the areas."])])
