"""The one place where files are read and written."""

import codecs
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fem_engine.errors import InputError, suggestion

_BYTE_ORDER_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def read_bytes(path: Path, most: int = -1) -> bytes:
    """The file's content, turned to UTF-8 where a byte-order mark says that it is text."""
    try:
        with path.open("rb") as file:
            content = file.read(most)
    except FileNotFoundError:
        neighbours = sorted(other.name for other in path.parent.glob("*") if other.suffix == path.suffix)
        hint = suggestion(path.name, neighbours) if neighbours else "Check the path."
        raise InputError(f"There is no file {path}. {hint}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {_reason(error)}. Choose a file that you may read.") from None
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, errors="replace").encode()
    return content


def decode(content: bytes) -> str:
    """UTF-8, or the Western Windows code page where it cannot be that."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def read_text(path: Path) -> str:
    return decode(read_bytes(path)).replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is whole, so a failed write spoils nothing."""
    target = path.resolve()
    scratch = target.with_name(f".{target.stem}.{os.getpid()}{target.suffix}")
    try:
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_reason(error)}. Choose another place.") from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
