"""Marks each endmember's purest pixels on the image."""

from itertools import zip_longest

from PySide6.QtCore import QObject

from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.model.endmembers import Endmember
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.views.materials.endmembers_panel import EndmembersPanel

MARKS_WHEN_ALL_ARE_SHOWN = 5


class PurestController(QObject):
    def __init__(self, session: Session, canvas: ImageCanvas, panel: EndmembersPanel, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._canvas, self._list = session, canvas, panel.list
        self._wanted = True
        session.endmembers_changed.connect(self._mark)
        session.changed.connect(self._mark)
        session.highlight_changed.connect(self._mark)
        panel.list.itemSelectionChanged.connect(self._mark)
        commands.add("View", Command("purest", "Mark the &purest pixels", self._toggle, checked=lambda: self._wanted))

    def _toggle(self) -> None:
        self._wanted = not self._wanted
        self._mark()

    def _mark(self) -> None:
        result, selected, marks = self._session.result, self._list.selected_ids, []
        if self._session.highlighted is not None:
            selected = [self._session.highlighted]
        # On a map of the result, the marks of all its materials would only be clutter.
        shows_all = not selected and self._session.focus.layer is None
        purest = result.figures.get("purest_pixels", ()) if result and not self._session.passing else ()
        for member, pixels in zip_longest(self._session.endmembers or (), purest, fillvalue=()):
            if (
                self._wanted
                and not self._session.lesson
                and isinstance(member, Endmember)
                and (member.id in selected or shows_all)
            ):
                # An endmember that was taken from pixels shows those.
                shown = member.pixels or (pixels if selected else pixels[:MARKS_WHEN_ALL_ARE_SHOWN])
                marks += [(row, col, member.colour) for row, col in shown]
        if marks != list(self._canvas.marked):
            self._canvas.show_marks(marks)
