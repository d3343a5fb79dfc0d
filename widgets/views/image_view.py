"""The band viewer: one band or three, of a scene or of any result."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSlider

from widgets.parts.colour_bar import ColourBar
from widgets.parts.colour_maps import COLOUR_MAPS
from widgets.parts.controls import boxed, choice, column, fill, label, quietly, row, select, tool_button, tooltip
from widgets.parts.image_canvas import ImageCanvas
from widgets.parts.legend import Legend
from widgets.parts.panel import Panel
from widgets.parts.plots import pen

STRETCHES = {
    "natural": "Natural",
    "2%": "2% clip",
    "0.5%": "0.5% clip",
    "full": "Min to max",
    "sqrt": "Square root",
    "equalise": "Equalise",
}
RGB = "rgb"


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

    def __init__(self) -> None:
        self.canvas = ImageCanvas()
        self.colour_bar = ColourBar()
        self.colours = choice({RGB: "RGB", **COLOUR_MAPS}, "Three bands as a colour picture, or one in a colour map")
        self.stretch = choice(STRETCHES, "How values become brightness")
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
        self.legend = Legend()
        footer = column(self.legend, self._three_bands, self._one_band, spacing=3)
        footer.setContentsMargins(8, 3, 8, 4)
        content = boxed(column(row(self.canvas, self.colour_bar, spacing=0), footer, spacing=0))
        hint = "Open a cube (Ctrl+O), drop one here, or choose File ▸ Samples."
        super().__init__("Image", content, hint, self.colours, self.stretch, self.fit)
        self._labels: Sequence[str] = ()
        self.fit.clicked.connect(self.canvas.fit)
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
        self.title.setText(title)
        self.legend.set_entries([(name, pen(colour, 9)) for name, colour in classes])
        with quietly(self.colours, self.stretch, self.slider, *self.channels):
            if band_labels != self._labels:
                self._labels = band_labels
                widest = max(map(self.fontMetrics().horizontalAdvance, band_labels))
                self.band_label.setFixedWidth(min(widest + 4, 170))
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
        self._one_band.setVisible(len(self._labels) > 1)
        self.colour_bar.setVisible(not in_colour and not has_classes)
        self.band_label.setText(self._labels[self.slider.value()] if self._labels else "")
