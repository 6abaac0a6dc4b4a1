"""A page of Markdown, laid out for reading."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QImage,
    QTextBlock,
    QTextCursor,
    QTextFormat,
    QTextFrameFormat,
    QTextOption,
    QTextTable,
)
from PySide6.QtWidgets import QFrame, QTextBrowser

from fem_gui.widgets.theme import OnThemeChange, colours

_WIDEST_PICTURE = 740
_TINT = QColor(128, 128, 128, 28)


def anchor_of(heading: str) -> str:
    """As GitHub makes them, so that one link serves both."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class MarkdownView(QTextBrowser):
    def __init__(self, name: str, folder: Path) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)
        self._folder, self._text = folder, ""
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 1.1)
        self.setFont(font)
        OnThemeChange(self, lambda: self.show_text(self._text))

    def show_text(self, text: str, anchor: str = "") -> None:
        self._text = text
        self.setMarkdown(text)
        self.document().setDocumentMargin(24)
        for block in self._blocks():
            self._space_out(block)
            self._dress_words(block)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                self._rule(frame)
        self.moveCursor(QTextCursor.MoveOperation.Start)
        for block in self._blocks():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(int(top) - 12)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Qt would shrink a picture without smoothing it."""
        image, ratio = QImage(str(self._folder / QUrl(name).path())), self.devicePixelRatioF()
        width = round(min(image.width(), _WIDEST_PICTURE) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.document().findBlockByNumber, range(self.document().blockCount()))

    def _space_out(self, block: QTextBlock) -> None:
        look, cursor = block.blockFormat(), QTextCursor(block)
        if look.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            look.setBackground(_TINT)
            look.setNonBreakableLines(False)
        elif not cursor.currentTable():
            look.setTopMargin(22 if look.headingLevel() > 1 else 3 if block.textList() else 10)
            look.setBottomMargin(3 if block.textList() else 10)
        cursor.setBlockFormat(look)

    def _dress_words(self, block: QTextBlock) -> None:
        for run in block.textFormats():
            look, cursor = run.format, QTextCursor(block)
            if look.isAnchor():
                look.setForeground(QColor(colours().link))
            if look.fontFixedPitch() or block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage):
                look.setFontFamilies([QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()])
                look.setFontPointSize(0.92 * self.font().pointSizeF())
            cursor.setPosition(block.position() + run.start)
            cursor.setPosition(block.position() + run.start + run.length, QTextCursor.MoveMode.KeepAnchor)
            cursor.setCharFormat(look)

    def _rule(self, table: QTextTable) -> None:
        look = table.format()
        look.setBorderCollapse(True)
        look.setCellPadding(5)
        look.setTopMargin(6)
        look.setBottomMargin(10)
        table.setFormat(look)
        for row, column in product(range(table.rows()), range(table.columns())):
            cell = table.cellAt(row, column)
            rule = cell.format().toTableCellFormat()
            rule.setBottomBorder(1)
            rule.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            rule.setBottomBorderBrush(QColor(128, 128, 128, 80))
            cell.setFormat(rule)
