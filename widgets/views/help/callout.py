"""A note that points up at a button, over the window."""

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QPushButton, QWidget

from widgets.parts.controls import column, label, row

TIP, WIDTH = 10, 370


class Callout(QWidget):
    def __init__(self, target: QWidget, heading: str, text: str, *buttons: QPushButton) -> None:
        super().__init__(target.window())
        self._target = target
        close = QPushButton("Close")
        close.clicked.connect(self.hide)
        layout = column(label(heading, bold=True), label(text, wrap=True), row(*buttons, None, close), spacing=9)
        layout.setContentsMargins(14, TIP + 12, 14, 12)
        self.setLayout(layout)
        self.setFixedWidth(max(WIDTH, self.minimumSizeHint().width()))
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._tip = WIDTH / 2
        for watched in (target, target.window()):
            watched.installEventFilter(self)
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize):
            QTimer.singleShot(0, self, self._place)  # once the docks around the target have moved too
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        box, tip, middle = QPainterPath(), QPainterPath(), self._tip
        box.addRoundedRect(self.rect().toRectF().adjusted(1, TIP, -1, -1), 6, 6)
        corners = ((middle - TIP, TIP + 1), (middle, 1), (middle + TIP, TIP + 1))
        tip.addPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor("#1480d2"), 2))
            painter.setBrush(self.palette().window())
            painter.drawPath(box.united(tip))

    def _place(self) -> None:
        below = self._target.mapTo(self.window(), QPoint(self._target.width() // 2, self._target.height()))
        left = max(min(below.x() - self.width() // 2, self.window().width() - self.width() - 4), 0)
        self._tip = below.x() - left
        self.setGeometry(left, below.y(), self.width(), self.heightForWidth(self.width()))
        self.update()
