"""Makes Tab follow the layout, and not the order in which the widgets were made."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLayout, QScrollArea, QSplitter, QTabWidget, QWidget


def tab_through(*parts: QWidget | None) -> None:
    for first, second in pairwise(stop for part in parts for stop in _stops(part)):
        QWidget.setTabOrder(first, second)


def _stops(part: QWidget | None) -> Iterator[QWidget]:
    if isinstance(part, QSplitter | QTabWidget):
        yield from [part.tabBar(), *_stops(part.cornerWidget())] if isinstance(part, QTabWidget) else []
        for at in range(part.count()):
            yield from _stops(part.widget(at))
    elif isinstance(part, QScrollArea):
        yield from _stops(part.widget())
    elif part is not None and part.focusPolicy().value & Qt.FocusPolicy.TabFocus.value:
        yield part
    elif part is not None and (layout := part.layout()) is not None:
        children = part.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
        for child in sorted(children, key=lambda child: _place(child, layout)):
            yield from _stops(child)


def _place(widget: QWidget, layout: QLayout) -> list[int]:
    """Empty if it is not there. This avoids layout items, whose Python wrappers can outlive them."""
    if (at := layout.indexOf(widget)) >= 0:
        row: Any = layout.getWidgetPosition(widget) if isinstance(layout, QFormLayout) else (at,)
        return [row[0]]
    for inner in layout.findChildren(QLayout, options=Qt.FindChildOption.FindDirectChildrenOnly):
        if within := _place(widget, inner):
            return [layout.indexOf(inner), *within]
    return []
