"""Works the window as a person does: by the mouse and the keyboard, finding controls by their accessible names."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QImage, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
    QWidget,
)

import fem_engine as fe
from fem_engine.arrays import in_space
from fem_gui.shipped import examples

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, CTRL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
PATIENCE = 120_000
"""The first job may have to wait for the kernels to compile."""


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self._answers, self._said = [], []
        # A dialog runs its own event loop, so only a timer can reach it.
        self.watch = QTimer(window, interval=10)
        self.watch.timeout.connect(self._answer)
        self.watch.start()

    @property
    def project(self):
        return self.window.document.project

    @property
    def selected(self):
        return set(self.window.document.selection.items)

    @property
    def workspace(self):
        return self.window.workspace

    @property
    def view(self):
        return self.workspace.view

    def wait(self):
        """Until the worker has nothing left to do."""
        QApplication.processEvents()
        while self.window.runner.is_busy:
            self.qtbot.waitSignal(self.window.runner.busy_changed, timeout=PATIENCE).wait()
            QApplication.processEvents()
        QApplication.processEvents()

    def find(self, name):
        windows = [self.window, *filter(None, [vars(self.window).get("manual")])]
        controls = (control for window in windows for control in window.findChildren(QWidget))
        found = [control for control in controls if control.accessibleName() == name and control.isVisible()]
        assert len(found) == 1, f"{len(found)} controls called {name!r} are on the screen"
        return found[0]

    def sees(self, words, where=None):
        return any(words in label.text() for label in (where or self.window).findChildren(QLabel) if label.isVisible())

    def press(self, name, wait=True):
        control = self.find(name)
        place = QPoint(8, control.height() // 2) if isinstance(control, QCheckBox) else control.rect().center()
        QTest.mouseClick(control, LEFT, PLAIN, place)
        if wait:
            self.wait()

    def type(self, name, text, then=Qt.Key.Key_Return):
        field = self.find(name)
        field = field.findChild(QLineEdit) or field
        QTest.mouseClick(field, LEFT)
        QTest.keyClick(field, Qt.Key.Key_A, CTRL)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, str(text))
        if then:
            QTest.keyClick(field, then)
            self.wait()

    def write(self, text):
        """Wherever the keyboard is, and then Enter."""
        for letter in text:
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab if letter == "\t" else letter)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        self.wait()

    def choose(self, name, start):
        """Open a drop-down list and click the first line that starts so."""
        choice = self.find(name)
        QTest.mouseClick(choice, LEFT)
        lines = choice.view()
        index = next(choice.model().index(i, 0) for i in range(choice.count()) if choice.itemText(i).startswith(start))
        lines.scrollTo(index)
        place = lines.visualRect(index).center()
        self._send(
            lines.viewport(),
            QMouseEvent.Type.MouseMove,
            place.toTuple(),
            Qt.MouseButton.NoButton,
            Qt.MouseButton.NoButton,
        )
        QTest.mouseClick(lines.viewport(), LEFT, PLAIN, place)
        if QApplication.activePopupWidget():
            # Qt ignores a release that follows the opening click too closely.
            QTest.keyClick(lines, Qt.Key.Key_Return)
        self.wait()

    def keys(self, key, modifier=CTRL):
        with self.qtbot.waitActive(self.window):
            self.window.activateWindow()
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.wait()

    def menu(self, *path):
        """Click through the menu bar, or with one name through the menu that is open."""
        menu = QApplication.activePopupWidget() or self.window.menuBar()
        for text in path:
            action = next(action for action in menu.actions() if action.text().replace("&", "").startswith(text))
            place = menu.actionGeometry(action).center()
            self._send(
                menu, QMouseEvent.Type.MouseMove, place.toTuple(), Qt.MouseButton.NoButton, Qt.MouseButton.NoButton
            )
            QTest.mouseClick(menu, LEFT, PLAIN, place)
            if text != path[-1]:
                self.qtbot.waitUntil(lambda parent=menu: QApplication.activePopupWidget() not in (None, parent))
            menu = QApplication.activePopupWidget()
        self.wait()

    def outline(self, text, modifier=PLAIN):
        outline = self.workspace.outline
        item = [item for item in outline.items.values() if item.text(0) == text][-1]
        outline.scrollToItem(item)
        QTest.mouseClick(outline.viewport(), LEFT, modifier, outline.visualItemRect(item).center())
        self.wait()

    def tab(self, name):
        for bar in (self.workspace.tabs.tabBar(), self.workspace.lists.bar):
            for index in range(bar.count()):
                if bar.tabText(index).startswith(name):
                    QTest.mouseClick(bar, LEFT, PLAIN, bar.tabRect(index).center())
        self.wait()

    def pick(self, name, title):
        """Click a line of a list, or a card of the gallery."""
        listed = self.find(name)
        (item,) = listed.findItems(title, Qt.MatchFlag.MatchStartsWith)
        listed.scrollToItem(item)
        QTest.mouseClick(listed.viewport(), LEFT, PLAIN, listed.visualItemRect(item).center())
        self.wait()

    def example(self, title):
        """Open a copy of it, which is not solved by itself."""
        path = Path.home() / "examples" / "example.toml"
        path.parent.mkdir(exist_ok=True)
        fe.save(fe.load(next(example.path for example in examples() if example.title.startswith(title))), path)
        self.open(path)

    def open(self, path):
        with self.answering(path):
            self.press("Open")

    @contextmanager
    def answering(self, *answers):
        """Each dialog that opens gets the next answer: a path to type, or a button's text. Yields what they said."""
        self._answers, self._said = list(answers), []
        yield self._said
        assert not self._answers
        self.wait()

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog) and self._answers:
            field = dialog.findChild(QLineEdit, "fileNameEdit")
            field.setText(str(self._answers.pop(0)))
            QTest.mouseClick(dialog.findChild(QDialogButtonBox).buttons()[0], LEFT)
        elif isinstance(dialog, QMessageBox) and self._answers:
            self._said.append(dialog.text())
            QTest.mouseClick(dialog.button(QMessageBox.StandardButton[self._answers.pop(0)]), LEFT)
        elif dialog:
            dialog.reject()
            raise AssertionError(f"An unexpected dialog opened: {getattr(dialog, 'text', dialog.windowTitle)()}")

    def pixel(self, point, viewport=None):
        return (viewport or self.view.viewport).camera.to_screen(in_space(point))

    def hover(self, point, viewport=None):
        viewport, none = viewport or self.view.viewport, Qt.MouseButton.NoButton
        self._send(viewport.glass, QMouseEvent.Type.MouseMove, self.pixel(point, viewport), none, none)

    def click(self, point, modifier=PLAIN, button=LEFT, viewport=None):
        """At a point of the model."""
        viewport = viewport or self.view.viewport
        self.click_pixel(getattr(viewport, "glass", viewport), self.pixel(point, viewport), modifier, button)

    def click_pixel(self, widget, pixel, modifier=PLAIN, button=LEFT):
        QTest.mouseClick(widget, button, modifier, QPointF(*pixel).toPoint())
        self.wait()

    def drag(self, widget, start, end, modifier=PLAIN, button=LEFT, before_release=lambda: None):
        QTest.mousePress(widget, button, modifier, QPointF(*start).toPoint())
        for pixel in np.linspace(start, end, 4)[1:]:
            self._send(widget, QMouseEvent.Type.MouseMove, pixel, Qt.MouseButton.NoButton, button, modifier)
        before_release()
        QTest.mouseRelease(widget, button, modifier, QPointF(*end).toPoint())
        self.wait()

    def stroke(self, paper, start, end):
        """Drag between two points of a drawing."""
        self.drag(getattr(paper, "glass", paper), self.pixel(start, paper), self.pixel(end, paper))

    def double_click(self, paper, point):
        self.click(point, viewport=paper)
        QTest.mouseDClick(paper, LEFT, PLAIN, QPointF(*self.pixel(point, paper)).toPoint())
        self.wait()

    def wheel(self, widget, pixel, notches):
        place, none = QPointF(*pixel), Qt.MouseButton.NoButton
        turn = QPoint(0, 120 * notches)
        event = QWheelEvent(
            place, widget.mapToGlobal(place), QPoint(), turn, none, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(widget, event)
        self.wait()

    def _send(self, widget, kind, pixel, button, buttons, modifier=PLAIN):
        place = QPointF(*pixel)
        QApplication.sendEvent(widget, QMouseEvent(kind, place, widget.mapToGlobal(place), button, buttons, modifier))

    def set_condition(self, kind, **values):
        self.choose("Condition", kind)
        for name, value in values.items():
            self.type(name, value)

    def start(self, kind, physics):
        self.press(f"New {kind}")
        self.outline("Physics")
        self.choose("Physics", physics)

    def add_output(self, kind):
        self.press("Add output")
        self.menu(kind)

    def outputs(self, column=1):
        """The table as it reads."""
        if not self.workspace.lists.outputs.isVisible():
            self.tab("Outputs")
        table = self.find("Outputs")
        return {item.text(0): item.text(column) for item in map(table.topLevelItem, range(table.topLevelItemCount()))}

    def unit(self, name):
        return self.outputs(column=2)[name]

    def value(self, name):
        return float(self.outputs()[name].replace("−", "-"))

    def table(self, tab):
        """Each column of a result's table by its title, as it reads."""
        self.tab(tab)
        rows = self.find("Table").model()
        return {
            rows.headerData(column, Qt.Orientation.Horizontal): [
                _read(rows.index(row, column).data()) for row in range(rows.rowCount())
            ]
            for column in range(rows.columnCount())
        }

    def click_row(self, row):
        table = self.find("Table")
        self.click_pixel(table.viewport(), table.visualRect(table.model().index(row, 0)).center().toTuple())

    def messages(self):
        messages = self.workspace.lists.messages
        return "\n".join(messages.item(row).text() for row in range(messages.count()))

    def picture(self, widget=None):
        """[row, column, RGB] of what is really rendered."""
        return as_array(self.view.image() if widget is None else widget.grab().toImage())

    def colour_at(self, point, viewport=None):
        viewport = viewport or self.view.viewport
        x, y = self.pixel(point, viewport).astype(int)
        return as_array(viewport.grab().toImage())[y, x]


def _read(text):
    try:
        return float(text.replace("−", "-") or "nan")
    except ValueError:
        return text


def as_array(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def coloured_share(picture):
    """The part of a picture that is not white, grey or black."""
    return (np.ptp(picture, axis=2) > 40).mean()
