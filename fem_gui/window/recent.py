"""The files that were last opened or saved."""

from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal

from fem_gui.shipped import is_shipped

_MOST = 8


class Recent(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, settings: QSettings) -> None:
        super().__init__(parent)
        self._settings = settings

    @property
    def paths(self) -> list[Path]:
        stored = str(self._settings.value("recent", "")).splitlines()
        return [Path(name) for name in stored if Path(name).exists()]

    def add(self, path: Path) -> None:
        if not is_shipped(path):
            paths = list(dict.fromkeys([path.absolute(), *self.paths]))[:_MOST]
            self._settings.setValue("recent", "\n".join(map(str, paths)))
        self.changed.emit()
