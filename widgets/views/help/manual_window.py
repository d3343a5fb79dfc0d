"""Shows pages of Markdown that link to each other."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QImage, QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from widgets.parts.controls import column, row

PICTURE_WIDTH = 760


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        found = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value or not found:
            return found
        image, ratio = QImage.fromData(found), self.devicePixelRatioF()
        width = round(min(PICTURE_WIDTH, image.width()) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


class ManualWindow(QDialog):
    def __init__(self, parent: QWidget, folder: Path, titles: Mapping[str, str]) -> None:
        """`titles` are by file name."""
        super().__init__(parent)
        self.setWindowTitle("Endmix manual")
        self.resize(1040, 680)
        self._folder, self._names = folder, list(titles)
        self.contents, self.page, self.search = QListWidget(), _Page(), QLineEdit(placeholderText="Find in the manual")
        self.contents.addItems(list(titles.values()))
        self.contents.setSpacing(2)
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for part in (self.contents, self.search):
            part.setFixedWidth(200)
        self.page.setOpenLinks(False)
        self.page.setSearchPaths([str(folder)])
        self.page.document().setDocumentMargin(16)
        self.setLayout(row(column(self.search, self.contents), self.page, margin=8, spacing=8))
        self.contents.currentRowChanged.connect(self._show_page)
        self.page.anchorClicked.connect(self.go_to)
        self.search.returnPressed.connect(self._find)
        self.contents.setCurrentRow(0)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # Links take their colour when the page is read.
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "page"):
            self._show_page(max(self.contents.currentRow(), 0))

    def go_to(self, link: QUrl) -> None:
        if link.path() in self._names:
            self.contents.setCurrentRow(self._names.index(link.path()))
        for block in self._blocks():
            anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == link.fragment():
                top = self.page.document().documentLayout().blockBoundingRect(block).top()
                self.page.verticalScrollBar().setValue(round(top))

    def _text(self, at: int) -> str:
        return (self._folder / self._names[at]).read_text(encoding="utf-8")

    def _show_page(self, at: int) -> None:
        self.page.setMarkdown(self._text(at))
        for block in self._blocks():
            if block.blockFormat().headingLevel():
                spacing = block.blockFormat()
                spacing.setTopMargin(18)
                spacing.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(spacing)
        for frame in self.page.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(5)
                look.setTopMargin(6)
                look.setBottomMargin(10)
                frame.setFormat(look)

    def _blocks(self) -> Iterator[QTextBlock]:
        document = self.page.document()
        return map(document.findBlockByNumber, range(document.blockCount()))

    def _find(self) -> None:
        wanted, here, count = self.search.text(), self.contents.currentRow(), len(self._names)
        if not wanted or self.page.find(wanted):
            return
        later = ((here + ahead) % count for ahead in range(1, count + 1))
        self.contents.setCurrentRow(next((at for at in later if wanted.lower() in self._text(at).lower()), here))
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self.page.find(wanted)
