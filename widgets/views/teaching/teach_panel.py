"""One question at a time, the answers that it may have, and how far the shares have settled."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QSizePolicy, QSlider, QWidget

from widgets.parts.controls import boxed, button, column, icon, label, row, scrolling, tooltip
from widgets.parts.image.place_view import PlaceView
from widgets.parts.lists.class_buttons import ClassButtons
from widgets.parts.plots.settling_curve import SettlingCurve

NEW_KEY, MIXED_KEY, UNSURE_KEY = "N", "M", "U"
LONGEST_NAME = 80


class TeachPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self.reason, self.guess = label(bold=True), label(muted=True), label()
        for one_line in (self.reason, self.guess):
            one_line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.guess.setWordWrap(True)
        self.guess.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.guess.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.done = button("Done", "Stop teaching. The map and your answers stay, and Teach goes on from here.")
        self.place, self.classes = PlaceView(), ClassButtons()
        self.new = button(f"{NEW_KEY}  New class…", "This place is of a class that is not listed")
        self.new.setIcon(icon("plus"))
        self.mixed = button(f"{MIXED_KEY}  Mixed", "No class fills most of this pixel")
        self.unsure = button(f"{UNSURE_KEY}  Can't tell", "Pass over this place, and over others like it")
        for each in (self.new, self.mixed, self.unsure):
            each.setProperty("answer", True)
        self.name = QLineEdit(maxLength=LONGEST_NAME)
        self.name.setAccessibleName("Name of the class")
        self.name.returnPressed.connect(self._take_name)
        self.name.installEventFilter(self)
        self.name.hide()
        self._on_name: Callable[[str], object] | None = None

        self.contradiction, self.look_again = label(wrap=True), button("Look again", "Ask about that place again")
        self._warning = QFrame()
        self._warning.setObjectName("doubts")
        self._warning.setLayout(column(self.contradiction, row(None, self.look_again), margin=5, spacing=2))
        self._warning.hide()
        self.curve, self.verdict = SettlingCurve(), label(wrap=True)
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(0, 100)
        self.opacity.setValue(80)
        self.opacity.setAccessibleName("Opacity of the map")
        self.opacity.setToolTip(tooltip("How much the map covers the image"))

        answers = column(self.classes, self.new, self.name, row(self.mixed, self.unsure), spacing=3)
        question = column(row(self.heading, None, self.done), self.reason, self.place, self.guess, spacing=3)
        progress = column(self.curve, self.verdict, row(label("Map"), self.opacity, spacing=8), spacing=3)
        # Nothing above the buttons changes its height, so they never move from under the mouse.
        area = scrolling(boxed(column(answers, None)))
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        stack = column(question, area, self._warning, progress, margin=8, spacing=6)
        stack.setStretch(1, 1)
        self.setLayout(stack)
        self.setMinimumWidth(280)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def show_contradiction(self, text: str) -> None:
        self.contradiction.setText(text)
        self._warning.setVisible(bool(text))

    def ask_name(self, prompt: str, current: str, then: Callable[[str], object]) -> None:
        """Take a name in place of the button for a new class. Enter gives it to `then`, and Esc gives up."""
        self._on_name = then
        self.name.setPlaceholderText(prompt)
        self.name.setText(current)
        self.name.show()
        self.name.setFocus()
        self.name.selectAll()
        self.new.hide()

    def give_up_name(self) -> None:
        self._on_name = None
        self.new.show()
        if self.name.hasFocus():
            self.setFocus()
        self.name.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            if event.type() == QEvent.Type.KeyPress:
                self.give_up_name()
            event.accept()  # which also keeps the key from the window's shortcuts
            return True
        return False

    def _take_name(self) -> None:
        then, name = self._on_name, " ".join(self.name.text().split())
        self.give_up_name()
        if then and name:
            then(name)
