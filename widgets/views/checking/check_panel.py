"""A check: first how large a sample to draw, and then one place at a time."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QProgressBar, QSizePolicy, QSpinBox, QWidget

from widgets.parts.controls import boxed, button, choice, column, label, row, scrolling, tool_button, tooltip
from widgets.parts.image.place_view import PlaceView
from widgets.parts.lists.class_buttons import ClassButtons

OTHER_KEY, SHARES_KEY, UNSURE_KEY, BACK_KEY = "O", "S", "U", "Backspace"
WHY = (
    "A map cannot know its own bias. Say what is at some random places, and Endmix corrects each area and gives it a "
    "range that you can defend. Your answers do not change the map."
)


class PlanPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.count = QSpinBox()
        self.count.setToolTip(tooltip("How many you can look at. You can stop early, or add more later."))
        self.margin = QDoubleSpinBox(prefix="± ", suffix=" points", decimals=1, singleStep=0.5)
        self.count.setKeyboardTracking(False)
        self.margin.setKeyboardTracking(False)
        self.margin.setRange(0.1, 50)
        self.margin.setToolTip(tooltip("How precise the least sure share should be, in percentage points"))
        self.level = choice({0.9: "90%", 0.95: "95%"}, "How often a range is to hold the truth")
        self.start = button("Start", "Draw the places, and show the first")
        self.start.setProperty("primary", True)
        self.foreseen = label(wrap=True, muted=True)
        form = QFormLayout()
        for name, editor in (("Places", self.count), ("Precision", self.margin), ("Confidence", self.level)):
            form.addRow(name, editor)
        self._stack = column(label(WHY, wrap=True), form, self.foreseen, self.start, None, spacing=8)
        self.setLayout(column(scrolling(boxed(self._stack))))

    def add_other_way(self, way: QWidget) -> None:
        """Offer another kind of check, at the foot."""
        self._stack.addWidget(way)


class PlacePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.place, self.classes = PlaceView(height=210), ClassButtons(can_edit=False)
        self.later = PlaceView(height=210)
        self.dates = label(muted=True), label(muted=True)
        """The captions of `place` and `later`, for a map of change."""
        self.place.zoomed.connect(self.later.set_zoom)
        self.later.zoomed.connect(self.place.set_zoom)
        views = row(
            *(column(view, date, spacing=2) for view, date in zip((self.place, self.later), self.dates, strict=True))
        )
        self.image = choice({}, "The image to judge by. A finer one of the same ground helps.", letters=8)
        self.back = tool_button("arrow-left", "Back", f"Look at the place before again ({BACK_KEY})")
        self.other = button(f"{OTHER_KEY}  Something else", "It is none of these classes")
        self.shares = button(f"{SHARES_KEY}  Shares…", "Several classes share this pixel")
        self.unsure = button(f"{UNSURE_KEY}  Can't tell", "It is left out, and the report says how many were")
        for each in (self.other, self.shares, self.unsure):
            each.setProperty("answer", True)
        self.progress, self.verdict = QProgressBar(textVisible=False), label(wrap=True)
        self.progress.setFixedHeight(6)
        self.progress.setAccessibleName("Places that were looked at")
        self.more = button("More places…", "Draw more, for narrower ranges")
        self.export = button("Export places…", "Take the places to a GIS or into the field: CSV, GeoPackage or KML")
        self.hint = label("Many pixels here are mixed. Answer those with shares.", wrap=True, muted=True)
        area = scrolling(boxed(column(self.classes, None)))
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.answers = boxed(column(area, self.hint, self.other, row(self.shares, self.unsure), spacing=3))
        chooser = row(self.back, None, label("Image"), self.image)
        stack = column(views, chooser, self.answers, self.progress, self.verdict, row(self.more, self.export))
        chooser.setStretch(3, 4)
        chooser.setStretch(1, 1)
        stack.setStretch(2, 1)
        self.setLayout(stack)
        self.show_dates(())

    def show_dates(self, names: Sequence[str]) -> None:
        """Show two pictures of each place under these captions, or with none, one."""
        self.later.setVisible(bool(names))
        for caption, name in zip(self.dates, names or ("", ""), strict=True):
            caption.setText(name)
            caption.setVisible(bool(name))
            caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)


class CheckPanel(QWidget):
    page_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.heading = label(bold=True)
        self.done = button("Done", "Stop checking. Your answers stay, and Check goes on from here.")
        self.plan, self.places = PlanPage(), PlacePage()
        self.bring = button("Import answers…", "Read answers from a table or a file of points")
        stack = column(row(self.heading, None, self.done), self.plan, self.places, self.bring, margin=8)
        self.setLayout(stack)
        self.places.hide()
        self.is_labelling = False
        self.setMinimumWidth(280)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def urge_done(self, is_next: bool) -> None:
        """Make Done stand out once it is the thing to press."""
        self.done.setProperty("primary", is_next)
        self.done.style().polish(self.done)

    def show_page(self, page: QWidget | None, heading: str) -> None:
        self.heading.setText(heading)
        self.is_labelling = page is self.places
        self.urge_done(False)
        # Both at once, however briefly, would make the window taller.
        (self.plan if page is self.places else self.places).hide()
        if layout := self.layout():
            layout.activate()
        self.page_changed.emit()
        (page or self.plan).show()
        self.plan.setEnabled(page is not None)
        self.bring.setEnabled(page is not None)
