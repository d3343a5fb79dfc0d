"""The place of the profile, which holds only a hint until a line is drawn."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from widgets.parts.controls import column
from widgets.parts.panel import Hinted

if TYPE_CHECKING:
    from widgets.parts.profile.profile_plot import ProfilePlot

HINT = "Choose Profile among the drawing tools, and drag a line across the map to plot the values along it."


class ProfileView(Hinted):
    double_clicked = Signal()

    def __init__(self) -> None:
        self._holder = QWidget()
        super().__init__(self._holder, HINT)

    @cached_property
    def content(self) -> "ProfilePlot":
        """Built when first wanted, since a plot would slow the launch."""
        from widgets.parts.profile.profile_plot import ProfilePlot

        content = ProfilePlot()
        content.double_clicked.connect(self.double_clicked)
        self._holder.setLayout(column(content))
        return content
