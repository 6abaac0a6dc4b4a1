"""A grid of cards, each with a picture, a title, a topic and a few lines."""

from typing import Any

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QListView, QListWidget, QStyle, QStyledItemDelegate

from fem_gui.widgets.theme import colours

TOPIC, SUMMARY = Qt.ItemDataRole.UserRole + 1, Qt.ItemDataRole.AccessibleDescriptionRole

_NARROWEST, _PICTURE_HEIGHT, _GAP, _PADDING, _LINES = 215, 128, 6, 9, 5


class Cards(QListWidget):
    """They widen to fill each row."""

    def __init__(self) -> None:
        super().__init__()
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setMouseTracking(True)
        self.setItemDelegate(_Card(self))

    def resizeEvent(self, event: QResizeEvent) -> None:
        room = self.viewport().width() - 6
        height = _PICTURE_HEIGHT + _LINES * self.fontMetrics().lineSpacing() + 2 * (_GAP + _PADDING) + 6
        self.setGridSize(QSize(room // max(room // _NARROWEST, 1), height))
        self.verticalScrollBar().setSingleStep(20)
        super().resizeEvent(event)


class _Card(QStyledItemDelegate):
    def __init__(self, cards: Cards) -> None:
        super().__init__(cards)
        self._cards = cards

    def sizeHint(self, option: Any, index: Any) -> QSize:
        return self._cards.gridSize()

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        card, theme = option.rect.adjusted(_GAP, _GAP, -_GAP, -_GAP), colours()
        is_lit = option.state & QStyle.StateFlag.State_MouseOver or option.state & QStyle.StateFlag.State_HasFocus
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        picture = QRect(card.left(), card.top(), card.width(), _PICTURE_HEIGHT)
        index.data(Qt.ItemDataRole.DecorationRole).paint(painter, picture.adjusted(_GAP, _GAP, -_GAP, 0))
        painter.setPen(QPen(QColor(theme.link), 2) if is_lit else QPen(QColor(128, 128, 128, 90), 1))
        painter.drawRoundedRect(QRectF(card).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
        words, bold = card.adjusted(_PADDING, _PICTURE_HEIGHT + _PADDING, -_PADDING, 0), QFont(option.font)
        bold.setBold(True)
        for role, font, colour in (
            (Qt.ItemDataRole.DisplayRole, bold, theme.ink),
            (TOPIC, option.font, theme.link),
            (SUMMARY, option.font, theme.faint),
        ):
            painter.setFont(font)
            painter.setPen(colour)
            words.setTop(painter.drawText(words, Qt.TextFlag.TextWordWrap, index.data(role)).bottom() + 3)
        painter.restore()
