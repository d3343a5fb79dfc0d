"""The map, the views that can stand beside it, and the row of buttons that brings them there."""

from collections.abc import Collection, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QSplitter, QToolButton, QWidget

from widgets.parts.controls import column, icon, row, tool_button, tooltip
from widgets.parts.panel import Panel

USUAL_SHARE, LEADING_SHARE = 0.42, 0.62
"""Of the room, for the views beside the map."""
SEVERAL = "Click again to put it away. Ctrl and click shows several views at once."


class MapAndSides(QWidget):
    """The analyst chooses what stands beside the map. Their work may bring more for a while, until `rest`."""

    def __init__(self, image: Panel, sides: Mapping[Panel, str], tall: Collection[Panel]) -> None:
        """`sides` says what each view is for, in order. One by itself lies under the map, unless it is `tall`."""
        super().__init__()
        self._image, self.buttons = image, dict[Panel, QToolButton]()
        self.chosen: list[Panel] = []
        """The views that the analyst asked for."""
        self.own_shares: dict[Qt.Orientation, float] = {}
        """Their share of the room, once the analyst has dragged it, by the way that it is split."""
        self._tall = tall
        self._brought: list[Panel] = []
        self._is_leading = False
        self._stack, self._split = QSplitter(Qt.Orientation.Vertical), QSplitter()
        self._split.addWidget(image)
        self._split.addWidget(self._stack)
        self.alone = _strip_button("Map alone", "Give the map all the room")
        self.alone.clicked.connect(lambda: self.choose())
        for view, purpose in sides.items():
            self._stack.addWidget(view)
            self.buttons[view] = _strip_button(view.title.text(), f"{purpose}\n{SEVERAL}")
            self.buttons[view].clicked.connect(partial(self._click, view))
            close = tool_button("close", "Put away")
            close.clicked.connect(partial(self._put_away, view))
            view.strip.addWidget(close)
        for view in (image, *sides):
            view.maximise.toggled.connect(self._arrange)
        for splitter in (self._stack, self._split):
            splitter.setChildrenCollapsible(False)
        self._split.splitterMoved.connect(self._remember_share)
        strip = row(self.alone, *self.buttons.values(), None, spacing=2)
        self.stack = column(strip, self._split, spacing=2)
        self.stack.setStretch(1, 1)
        self.setLayout(self.stack)
        self._arrange()

    @property
    def beside(self) -> list[Panel]:
        """The views that stand beside the map, unless one is maximised."""
        wanted = self._brought if self._is_leading else (*self.chosen, *self._brought)
        return [view for view, button in self.buttons.items() if view in wanted and not button.isHidden()]

    def offer(self, view: Panel, is_offered: bool) -> None:
        """Show or hide a view's button. One with nothing to show has none."""
        if self.buttons[view].isHidden() == is_offered:
            self.buttons[view].setVisible(is_offered)
            view.maximise.setChecked(False)
            self._arrange()

    def choose(self, *views: Panel) -> None:
        """Keep these views beside the map, as the analyst's own choice."""
        self.chosen = list(views)
        self.restore_sizes()
        self.rest()

    def bring(self, *views: Panel) -> None:
        """Show these views too, in place of any that were brought before."""
        if not set(views) <= set(self.beside):
            self._brought, self._is_leading = list(views), False
            self._arrange()

    def lead_with(self, *views: Panel) -> None:
        """Give these views most of the room, unless the analyst's own choice has them already."""
        if not set(views) <= set(self.chosen):
            self._brought, self._is_leading = list(views), True
            self._arrange()

    def rest(self) -> None:
        """Go back to the analyst's own choice."""
        self._brought, self._is_leading = [], False
        self._arrange()

    def restore_sizes(self) -> None:
        """End any view's turn at having all the room."""
        for view in (self._image, *self.buttons):
            view.maximise.setChecked(False)

    def _click(self, view: Panel) -> None:
        if QApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier:
            self.choose(*{*self.beside} ^ {view})
        else:
            self.choose(*[view] * (self.beside != [view] or view.isHidden()))

    def _put_away(self, view: Panel) -> None:
        self.chosen, self._brought = (
            [each for each in own if each is not view] for own in (self.chosen, self._brought)
        )
        self.restore_sizes()
        self._arrange()

    def _remember_share(self) -> None:
        sizes = self._split.sizes()
        self.own_shares[self._split.orientation()] = sizes[1] / sum(sizes)

    def _arrange(self) -> None:
        beside, views = self.beside, (self._image, *self.buttons)
        largest = [view for view in views if view.maximise.isChecked()]
        shown = largest or [self._image, *beside]
        changed = [view for view in views if view.isHidden() == (view in shown)]
        is_under = len(beside) == 1 and beside[0] not in self._tall
        self._split.setOrientation(way := Qt.Orientation.Vertical if is_under else Qt.Orientation.Horizontal)
        # Hiding comes first, since too many views at once, however briefly, would make the window taller.
        for view in sorted(changed, key=shown.__contains__):
            view.setVisible(view in shown)
        self._stack.setVisible(shown != [self._image])
        for view in changed + shown:
            view.maximise.setIcon(icon("arrow-collapse" if view in largest else "arrow-expand"))
        for view, button in self.buttons.items():
            button.setChecked(view in shown)
        self.alone.setChecked(shown == [self._image])
        if changed:
            share = self.own_shares.get(way, LEADING_SHARE if self._is_leading else USUAL_SHARE)
            self._split.setSizes([round(10_000 * (1 - share)), round(10_000 * share)])
            self._stack.setSizes([10_000] * self._stack.count())


def _strip_button(text: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tooltip(tip))
    button.setCheckable(True)
    button.setProperty("strip", True)
    return button
