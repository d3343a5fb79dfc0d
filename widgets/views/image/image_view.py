"""The band viewer: one band or three, of a scene or of any result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QSlider

from widgets.parts.controls import boxed, choice, column, fill, label, quietly, row, select, tool_button, tooltip
from widgets.parts.image.colour_bar import ColourBar
from widgets.parts.image.colour_maps import COLOUR_MAPS
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.panel import Panel
from widgets.parts.plots.canvas import pen
from widgets.parts.plots.legend import Legend

STRETCHES = {
    "natural": "Natural",
    "2%": "2% clip",
    "0.5%": "0.5% clip",
    "full": "Min to max",
    "sqrt": "Square root",
    "equalise": "Equalise",
    "decorrelate": "Decorrelate",
}
COMPARISONS = {"blend": "Opacity", "swipe": "Swipe", "flicker": "Flicker", "beside": "Beside"}
RGB = "rgb"
FLICKER_MS = 500
WIDEST_LABEL = 320


@dataclass(frozen=True)
class Display:
    """How a layer is shown."""

    colours: str
    """`RGB`, or the name of a colour map."""
    stretch: str
    band: int
    rgb_bands: tuple[int, ...]


class ImageView(Panel):
    display_changed = Signal()
    second_hovered = Signal(object)

    def __init__(self) -> None:
        self.canvas = ImageCanvas()
        self.colour_bar = ColourBar()
        self.colours = choice(
            {RGB: "RGB", **COLOUR_MAPS}, "Three bands as a colour picture, or one in a colour map", letters=5
        )
        self.stretch = choice(
            STRETCHES, "How values become brightness. Decorrelate spreads the colours of three bands.", letters=8
        )
        self.fit = tool_button("fit-to-screen-outline", "Fit", "Fit the picture. Scroll to zoom, and drag to pan.")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Band")
        self.slider.setToolTip(tooltip("Drag to look through the bands one at a time"))
        self.band_label = label()
        self.channels = [choice({}, f"The band shown in {name}", letters=4) for name in ("red", "green", "blue")]
        self._one_band = boxed(row(self.slider, self.band_label, spacing=8))
        pairs = zip(map(label, "RGB"), self.channels, strict=True)
        three = row(*(part for pair in pairs for part in pair))
        for at in (1, 3, 5):
            three.setStretch(at, 1)
        self._three_bands = boxed(three)
        self.legend = Legend(most_lines=6)
        bands = row(self._three_bands, self._one_band, spacing=10)
        bands.setStretch(0, 3)
        bands.setStretch(1, 1)
        footer = column(self.legend, bands, spacing=3)
        footer.setContentsMargins(8, 3, 8, 4)
        self.compare = tool_button(
            "compare", "Compare", "Lay another layer over this one, or beside it", checkable=True
        )
        self.other_layer, self.comparison = choice({}, "The other layer", letters=8), choice(COMPARISONS)
        self.amount = QSlider(Qt.Orientation.Horizontal)
        self.amount.setRange(0, 100)
        self.amount.setValue(50)
        self.amount.setAccessibleName("Opacity or swipe")
        self._comparing = boxed(row(self.other_layer, self.comparison, self.amount))
        self._comparing.hide()
        footer.addWidget(self._comparing)
        self.second_canvas: ImageCanvas | None = None
        self._canvases = row(self.canvas, self.colour_bar, spacing=2)
        self.captions = label(bold=True), label(bold=True)
        """Over the left and the right of the picture: which date each side is."""
        self._heading = boxed(row(self.captions[0], None, self.captions[1], margin=4))
        self._heading.hide()
        for caption in self.captions:
            caption.setMinimumWidth(1)
        content = boxed(column(self._heading, self._canvases, footer, spacing=0))
        hint = "Open a cube (Ctrl+O), drop one here, or choose File ▸ Samples."
        self.layers = choice({}, "What the map shows: the scene itself, or a layer of the result")
        self.layers.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.layers.setMinimumWidth(90)
        self.layers.hide()
        super().__init__("Image", content, hint, self.colours, self.stretch, self.compare, self.fit)
        self.strip.insertWidget(0, self.layers)
        self._title = "Image"
        self._labels: Sequence[str] = ()
        self._flicker = QTimer(self, interval=FLICKER_MS)
        self._flicker.timeout.connect(self._flick)
        self.compare.toggled.connect(self._comparing.setVisible)
        self.amount.valueChanged.connect(self._adjust_comparison)
        self.fit.clicked.connect(self.canvas.fit)
        self.canvas.sketcher.double_clicked.connect(self.maximise.click)
        self.slider.valueChanged.connect(self._slide)
        for box in (self.colours, self.stretch, *self.channels):
            box.currentIndexChanged.connect(self._change)

    @property
    def display(self) -> Display:
        rgb_bands = tuple(box.currentIndex() for box in self.channels)
        return Display(self.colours.currentData(), self.stretch.currentData(), self.slider.value(), rgb_bands)

    def set_layer(
        self, title: str, band_labels: Sequence[str], display: Display, classes: Sequence[tuple[str, str]] = ()
    ) -> None:
        """`classes` are the names and colours of a class map, which has a legend and nothing to adjust."""
        self._title = title
        self.title.setText("" if self.layers.count() else title)
        self.legend.set_entries([(name, pen(colour, 9)) for name, colour in classes])
        with quietly(self.colours, self.stretch, self.slider, *self.channels):
            if band_labels != self._labels:
                self._labels = band_labels
                widest = max(map(self.fontMetrics().horizontalAdvance, band_labels))
                self.band_label.setFixedWidth(min(widest + 4, WIDEST_LABEL))
                self.slider.setRange(0, len(band_labels) - 1)
                for box in self.channels:
                    fill(box, dict(enumerate(band_labels)))
            for box, band in zip(self.channels, display.rgb_bands, strict=True):
                box.setCurrentIndex(band)
            self.slider.setValue(display.band)
            select(self.colours, display.colours)
            select(self.stretch, display.stretch)
        self._arrange()
        self.set_filled(True)

    def offer_layers(self, titles: Mapping[str, str], current: str) -> None:
        """List the layers, by their keys, in place of the title. With none, the title stands."""
        if [(self.layers.itemData(at), self.layers.itemText(at)) for at in range(self.layers.count())] != [
            *titles.items()
        ]:
            fill(self.layers, titles)
        with quietly(self.layers):
            select(self.layers, current)
        self.layers.setVisible(bool(titles))
        self.title.setText("" if titles else self._title)

    def show_other(self, rgba: NDArray[np.uint8] | None, shape: tuple[int, int], dates: Sequence[str] = ()) -> None:
        """The layer being compared, or None for none. If it is another date, `dates` name the scene's and its own."""
        self.canvas.upper.is_on_right = bool(dates)
        self._heading.setVisible(bool(dates))
        for caption, date in zip(self.captions, dates, strict=False):
            caption.setText(date)
            caption.setEnabled(True)
        beside = rgba is not None and self.comparison.currentData() == "beside"
        if beside and self.second_canvas is None:
            self.second_canvas = ImageCanvas()
            self._canvases.addWidget(self.second_canvas)
            self.second_canvas.view_box.sigRangeChangedManually.connect(self._follow_second)
            self.second_canvas.hovered.connect(self.second_hovered)
            self.canvas.view_changed.connect(self.second_canvas.look_at)
        if self.second_canvas is not None:
            self.second_canvas.setVisible(beside)
            if beside and rgba is not None:
                self.second_canvas.set_picture(rgba, shape)
                self.second_canvas.look_at(self.canvas.view_box.viewRect())
        self.canvas.set_upper(None if beside else rgba, shape)
        flickering = rgba is not None and self.comparison.currentData() == "flicker"
        self.amount.setEnabled(not beside and not flickering)
        self._adjust_comparison()
        self._flicker.stop()
        if flickering:
            self._flick()
            self._flicker.start()

    def _flick(self) -> None:
        self.canvas.upper.setOpacity(is_other := self.canvas.upper.opacity() < 1)
        for caption, is_shown in zip(self.captions, (not is_other, is_other), strict=True):
            caption.setEnabled(is_shown)

    def _follow_second(self) -> None:
        assert self.second_canvas is not None
        self.canvas.look_at(self.second_canvas.view_box.viewRect())

    def _adjust_comparison(self) -> None:
        amount, swiping = self.amount.value() / 100, self.comparison.currentData() == "swipe"
        self.canvas.upper.swipe = amount if swiping else None
        self.canvas.upper.setOpacity(1 if swiping else amount)
        self.canvas.upper.update()

    def _slide(self) -> None:
        if self.display.colours == RGB:
            with quietly(self.colours):
                select(self.colours, "grey")
        self._change()

    def _change(self) -> None:
        self._arrange()
        self.display_changed.emit()

    def _arrange(self) -> None:
        in_colour = self.display.colours == RGB
        has_classes = bool(self.legend.entries)
        self.legend.setVisible(has_classes)
        for box in (self.colours, self.stretch):
            box.setVisible(not has_classes)
        self._three_bands.setVisible(in_colour)
        self.band_label.setVisible(not in_colour)
        self._one_band.setVisible(len(self._labels) > 1)
        self.colour_bar.setVisible(not in_colour and not has_classes)
        self.band_label.setText(self._labels[self.slider.value()] if self._labels else "")
