"""The map, the views that can stand beside it, and the row of buttons that brings them there."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QSplitter, QToolButton, QWidget

from widgets.parts.controls import column, icon, row, tool_button, tooltip
from widgets.parts.panel import Panel

USUAL_SHARE, LEADING_SHARE = 0.42, 0.62
"""Of the room, for the views beside the map."""
SEVERAL = "Click again to put it away. Ctrl and click shows several views at once."


class MapAndSides(QWidget):
    """The analyst chooses what stands beside the map. Their work may bring more for a while, until `rest`.

    A view is known by its title, and need not exist until it is first shown.
    """

    panel_added = Signal(QWidget)

    def __init__(self, image: Panel) -> None:
        super().__init__()
        self._image = image
        self.buttons: dict[str, QToolButton] = {}
        self.panels: dict[str, Panel] = {}
        """Those that have been built."""
        self.chosen: list[str] = []
        """The views that the analyst asked for."""
        self.own_shares: dict[Qt.Orientation, float] = {}
        """Their share of the room, once the analyst has dragged it, by the way that it is split."""
        self._builders: dict[str, Callable[[], object]] = {}
        self._tall: set[str] = set()
        self._brought: list[str] = []
        self._is_leading = False
        self._stack, self._split = QSplitter(Qt.Orientation.Vertical), QSplitter()
        self._split.addWidget(image)
        self._split.addWidget(self._stack)
        self.alone = _strip_button("Map alone", "Give the map all the room")
        self.alone.clicked.connect(lambda: self.choose())
        image.maximise.toggled.connect(self._arrange)
        for splitter in (self._stack, self._split):
            splitter.setChildrenCollapsible(False)
        self._split.splitterMoved.connect(self._remember_share)
        self._strip = row(self.alone, None, spacing=2)
        self.stack = column(self._strip, self._split, spacing=2)
        self.stack.setStretch(1, 1)
        self.setLayout(self.stack)
        self._arrange()

    def declare(self, title: str, purpose: str, build: Callable[[], object], *, is_tall: bool = False) -> None:
        """Add a view's button, hidden until it is offered. `build` must `put` the view's panel.

        A view by itself lies under the map, unless it `is_tall`.
        """
        self.buttons[title] = button = _strip_button(title, f"{purpose}\n{SEVERAL}")
        button.hide()
        button.clicked.connect(partial(self._click, title))
        self._strip.insertWidget(len(self.buttons), button)
        self._builders[title] = build
        if is_tall:
            self._tall.add(title)

    def put(self, panel: Panel) -> None:
        """Take in the panel of a declared view, out of sight."""
        title, close = panel.title.text(), tool_button("close", "Put away")
        self.panels[title] = panel
        panel.hide()
        self._stack.insertWidget([each for each in self.buttons if each in self.panels].index(title), panel)
        close.clicked.connect(partial(self._put_away, title))
        panel.strip.addWidget(close)
        panel.maximise.toggled.connect(self._arrange)
        self.panel_added.emit(panel)

    @property
    def beside(self) -> list[str]:
        """The views that stand beside the map, unless one is maximised."""
        wanted = self._brought if self._is_leading else (*self.chosen, *self._brought)
        return [title for title, button in self.buttons.items() if title in wanted and not button.isHidden()]

    def offer(self, title: str, is_offered: bool) -> None:
        """Show or hide a view's button. One with nothing to show has none."""
        if self.buttons[title].isHidden() == is_offered:
            self.buttons[title].setVisible(is_offered)
            if title in self.panels:
                self.panels[title].maximise.setChecked(False)
            self._arrange()

    def choose(self, *titles: str) -> None:
        """Keep these views beside the map, as the analyst's own choice."""
        self.chosen = list(titles)
        self.restore_sizes()
        self.rest()

    def bring(self, *titles: str) -> None:
        """Show these views too, in place of any that were brought before."""
        if not set(titles) <= set(self.beside):
            self._brought, self._is_leading = list(titles), False
            self._arrange()

    def lead_with(self, *titles: str) -> None:
        """Give these views most of the room, unless the analyst's own choice has them already."""
        if not set(titles) <= set(self.chosen):
            self._brought, self._is_leading = list(titles), True
            self._arrange()

    def rest(self) -> None:
        """Go back to the analyst's own choice."""
        self._brought, self._is_leading = [], False
        self._arrange()

    def restore_sizes(self) -> None:
        """End any view's turn at having all the room."""
        for panel in (self._image, *self.panels.values()):
            panel.maximise.setChecked(False)

    def _click(self, title: str) -> None:
        if QApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier:
            self.choose(*{*self.beside} ^ {title})
        else:
            self.choose(*[title] * (self.beside != [title] or self.panels[title].isHidden()))

    def _put_away(self, title: str) -> None:
        self.chosen, self._brought = ([each for each in own if each != title] for own in (self.chosen, self._brought))
        self.restore_sizes()
        self._arrange()

    def _remember_share(self) -> None:
        sizes = self._split.sizes()
        self.own_shares[self._split.orientation()] = sizes[1] / sum(sizes)

    def _arrange(self) -> None:
        beside = self.beside
        for title in beside:
            if title not in self.panels:
                self._builders[title]()
        views = (self._image, *self.panels.values())
        largest = [view for view in views if view.maximise.isChecked()]
        shown = largest or [self._image, *(self.panels[title] for title in beside)]
        changed = [view for view in views if view.isHidden() == (view in shown)]
        is_under = len(beside) == 1 and beside[0] not in self._tall
        self._split.setOrientation(way := Qt.Orientation.Vertical if is_under else Qt.Orientation.Horizontal)
        # Hiding comes first, since too many views at once, however briefly, would make the window taller.
        for view in sorted(changed, key=shown.__contains__):
            view.setVisible(view in shown)
        self._stack.setVisible(shown != [self._image])
        for view in changed + shown:
            view.maximise.setIcon(icon("arrow-collapse" if view in largest else "arrow-expand"))
        for title, button in self.buttons.items():
            button.setChecked(self.panels.get(title) in shown)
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
