"""Building blocks for the menus and the tool bar."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolButton, QWidget

from fem_gui.widgets.controls import described
from fem_gui.widgets.theme import icon

_SOLVE_STYLE = """
QToolButton { background: #2f74c0; color: white; font-weight: bold; border-radius: 4px; padding: 4px 18px 4px 12px }
QToolButton:hover { background: #2665aa }
QToolButton:disabled { background: #30808080; color: #a0808080 }
"""


def add_action(
    menu: QMenu, text: str, run: Callable[[], Any], keys: Any = None, picture: str = "", tip: str = ""
) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: run())
    return dressed(action, keys, picture, tip)


def dressed(action: QAction, keys: Any, picture: str, tip: str = "") -> QAction:
    if keys is not None:
        action.setShortcuts(keys if isinstance(keys, QKeySequence.StandardKey) else [QKeySequence(keys)])
    if picture:
        action.setIcon(icon(picture))
    if tip:
        action.setToolTip(tip)
    return action


def add_choices(menu: QMenu, names: Sequence[str], current: str, choose: Callable[[str], Any]) -> None:
    group = QActionGroup(menu)
    for name in names:
        action = group.addAction(menu.addAction(name))
        action.setCheckable(True)
        action.setChecked(name == current)
    group.triggered.connect(lambda action: choose(action.text()))


def fill_recent(menu: QMenu, paths: list[Path], open_file: Callable[[Path], Any]) -> None:
    menu.clear()
    menu.setEnabled(bool(paths))
    for path in paths:
        add_action(menu, str(path).replace("&", "&&"), partial(open_file, path))


def add_tool_bar(window: QMainWindow, actions: dict[str, QAction], solve: QAction) -> None:
    bar = window.addToolBar("Tools")
    bar.setObjectName("tools")
    bar.setMovable(False)
    bar.toggleViewAction().setVisible(False)
    bar.setIconSize(bar.iconSize() * 0.85)
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    for name, action in actions.items():
        action.setIconText(name)
        bar.addAction(action)
        bar.widgetForAction(action).setAccessibleName(name)
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(gap)
    button = described(QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon), "Solve", "")
    solve.setIcon(icon("play", "#ffffff"))
    solve.setIconVisibleInMenu(False)
    button.setDefaultAction(solve)
    button.setStyleSheet(_SOLVE_STYLE)
    bar.addWidget(button)
