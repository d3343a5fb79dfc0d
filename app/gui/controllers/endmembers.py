"""Lists the endmembers on show."""

from PySide6.QtCore import QObject

from app.gui.session import Session
from widgets.views.endmembers_panel import EndmembersPanel, Listed


class EndmembersController(QObject):
    def __init__(self, session: Session, panel: EndmembersPanel) -> None:
        super().__init__(session)
        self._session, self._panel = session, panel
        session.endmembers_changed.connect(self._list)

    def _list(self) -> None:
        members, result = list(self._session.endmembers or ()), self._session.result
        shares = result.figures["shares"] if result and members and not self._session.passing else [None] * len(members)
        self._panel.show_members(
            [Listed(each.id, each.name, each.colour, share) for each, share in zip(members, shares, strict=True)]
        )
