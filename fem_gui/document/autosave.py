"""A copy of unsaved work, which outlives the program if that ends without being closed."""

import json
import uuid
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer, Signal

from fem_engine.errors import HatfieldError, InputError
from fem_engine.files import read_text, write_text
from fem_engine.project.project import Project
from fem_engine.project.schema import from_table, to_table
from fem_gui.document.document import Document

_PAUSE_MILLISECONDS = 1000


class Orphan(NamedTuple):
    """The copy of a window that is no longer running."""

    file: Path
    project: Project
    origin: Path | None
    time: datetime


def _lock_of(copy: Path) -> QLockFile:
    """It is free once its process has gone, however long that has held it."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


class Autosave(QObject):
    written = Signal()
    failed = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
        self._copy = Path(data) / "Hatfield" / "recovery" / f"{uuid.uuid4().hex}.json"
        self._lock, self._has_failed, self._is_closed = _lock_of(self._copy), False, False
        # One thread keeps the writes in order, and a slow disk away from the window.
        self._writer = ThreadPoolExecutor(max_workers=1)
        self._pause = QTimer(self, interval=_PAUSE_MILLISECONDS, singleShot=True)
        self._pause.timeout.connect(self._update)
        document.changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._update)

    def orphans(self) -> Generator[Orphan, None, None]:
        """The newest first. Each is locked while it is being looked at."""
        with suppress(OSError):
            for file in sorted(self._copy.parent.glob("[!.]*.json"), key=lambda file: -file.stat().st_mtime):
                if (lock := _lock_of(file)).tryLock(0):
                    with suppress(HatfieldError, ValueError, KeyError):
                        stored, time = json.loads(read_text(file)), datetime.fromtimestamp(file.stat().st_mtime)
                        yield Orphan(file, from_table(stored["project"]), stored["path"] and Path(stored["path"]), time)
                    lock.unlock()

    def adopt(self, orphan: Orphan) -> None:
        """Open it as unsaved work. Its old copy goes only once this window has one."""
        self._document.open(orphan.project, orphan.origin)
        self._document.history.resetClean()
        if self._writer.submit(self._write, orphan.project, orphan.origin).result():
            orphan.file.unlink(missing_ok=True)

    def close(self) -> None:
        """The user has saved or discarded the work."""
        self._is_closed = True
        self._writer.shutdown()
        self._remove()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._pause.isActive():
            self._pause.start()

    def _update(self) -> None:
        if self._is_closed:
            return
        if self._document.history.isClean():
            self._writer.submit(self._remove)
        else:
            self._writer.submit(self._write, self._document.project, self._document.path)

    def _remove(self) -> None:
        with suppress(OSError):
            self._copy.unlink()

    def _write(self, project: Project, origin: Path | None) -> bool:
        try:
            self._copy.parent.mkdir(parents=True, exist_ok=True)
            self._lock.isLocked() or self._lock.tryLock(0)
            write_text(self._copy, json.dumps({"path": origin and str(origin), "project": to_table(project)}))
        except (OSError, InputError):
            if not self._has_failed:
                self.failed.emit(f"No copy for recovery can be written to {self._copy.parent}. Save your work often.")
            self._has_failed = True
            return False
        self.written.emit()
        return True
