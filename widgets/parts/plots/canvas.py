"""pyqtgraph, set up to follow the window's light or dark palette."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFocusEvent, QPainter, QPalette, QPen, qGray
from PySide6.QtWidgets import QApplication

pg.setConfigOptions(imageAxisOrder="row-major", antialias=True)
GREY = "#868686"
"""For items that keep their pens, since it shows in either theme."""


def ink(alpha: int = 255) -> QColor:
    """The colour of text on a plot."""
    colour = QApplication.palette().color(QPalette.ColorRole.Text)
    colour.setAlpha(alpha)
    return colour


def paper(alpha: int = 255) -> QColor:
    colour = QApplication.palette().color(QPalette.ColorRole.Base)
    colour.setAlpha(alpha)
    return colour


def is_lost_on_paper(colour: str) -> bool:
    """Whether it is too dark to see in the dark theme without a rim."""
    return qGray(paper().rgb()) < 128 and qGray(QColor(colour).rgb()) < qGray(paper().rgb()) + 45


def accent() -> QColor:
    return QApplication.palette().color(QPalette.ColorRole.Highlight)


def screen_scale() -> float:
    return QApplication.primaryScreen().devicePixelRatio()


def pen(colour: QColor | str, width: float = 1.0, *, dashed: bool = False) -> QPen:
    """Make a pen that keeps its width at any zoom. Qt counts that in the screen's own pixels, so it is scaled here."""
    made = QPen(QColor(colour), width * screen_scale(), Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    made.setCosmetic(True)
    made.setCapStyle(Qt.PenCapStyle.FlatCap if dashed or width > 4 else Qt.PenCapStyle.SquareCap)
    return made


class Plot(pg.PlotWidget):
    def __init__(self, x_label: str = "", y_label: str = "", view_box: Any = None) -> None:
        super().__init__(enableMenu=False, viewBox=view_box)
        self.setMinimumSize(120, 80)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.getPlotItem().layout.setContentsMargins(2, 6, 10, 2)
        for side, text in (("bottom", x_label), ("left", y_label)):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTickLevel=1)
            if text:
                self.setLabel(side, text)
        self._follow_palette()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.__dict__.get("plotItem"):
            self._follow_palette()

    def _follow_palette(self) -> None:
        self.setBackground(paper())
        for side in ("bottom", "left", "right"):
            self.getAxis(side).setPen(ink(110))
            self.getAxis(side).setTextPen(ink(210))


class Canvas(pg.GraphicsView):
    """A bare view box with square units, for pictures."""

    def __init__(self, view_box: Any) -> None:
        super().__init__(background=None)
        self.view_box = view_box
        view_box.setAspectLocked(True)
        view_box.setMenuEnabled(False)
        view_box.disableAutoRange()
        self.setCentralItem(view_box)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setMinimumSize(120, 80)

    def drawBackground(self, painter: QPainter, area: QRectF) -> None:
        painter.fillRect(area, paper())

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
            painter.resetTransform()
            painter.setPen(pen(accent(), 2))
            painter.drawRect(self.viewport().rect().adjusted(1, 1, -1, -1))

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.viewport().update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.viewport().update()

    def point_at(self, position: QPointF) -> QPointF:
        """The canvas's own coordinates at a position in its viewport."""
        return self.view_box.mapSceneToView(self.viewportTransform().inverted()[0].map(position))

    def screen_distance(self, first: QPointF, second: QPointF) -> float:
        return QLineF(self.view_box.mapViewToScene(first), self.view_box.mapViewToScene(second)).length()


class Overlay(pg.GraphicsObject):
    """An item that may paint anywhere in its view."""

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()
