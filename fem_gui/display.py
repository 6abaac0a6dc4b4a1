"""Starting Qt, or saying why it cannot start, without letting it abort."""

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_LIBRARIES = "On Debian or Ubuntu, ./run in a checkout installs the system libraries, and the README lists them."


def start_qt(give_up: Callable[[str], int]) -> "QApplication":
    """Where no window can open, exit with the status that `give_up` returns when told why."""

    def leave(reason: str) -> NoReturn:
        status = give_up(reason)
        sys.stdout.flush()
        os._exit(status)  # Qt would abort on returning from a fatal message.

    uses_x_or_wayland = sys.platform not in ("win32", "darwin")
    if uses_x_or_wayland and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        leave("There is no display, so the window cannot open.")
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtGui import QOpenGLContext
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        leave(f"The window cannot open, because Qt does not load: {error}. {_LIBRARIES}")

    complaints: list[str] = []

    def listen(kind: QtMsgType, _: Any, message: str) -> None:
        complaints.append(message.strip())
        if kind == QtMsgType.QtFatalMsg:
            leave(f"The window cannot open. Qt says: {complaints[0]}\nCheck that the display is running. {_LIBRARIES}")

    qInstallMessageHandler(listen)
    ask_for_opengl()
    application = QApplication(sys.argv[:1])
    context = QOpenGLContext()
    if not context.create() or context.format().version() < (3, 2):
        leave(f"The window cannot open, because it needs OpenGL 3.2. Update the graphics driver. {_LIBRARIES}")
    qInstallMessageHandler(None)
    return application


def ask_for_opengl() -> None:
    """VTK's needs, which must be stated before the first window exists."""
    from PySide6.QtGui import QSurfaceFormat

    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setVersion(3, 2)
    wanted.setSamples(0)
    QSurfaceFormat.setDefaultFormat(wanted)
