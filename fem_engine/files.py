"""The one place where files are read and written."""

import codecs
import os
import re
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fem_engine.errors import InputError, suggestion
from fem_engine.limits import check_data_size

_BYTE_ORDER_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_UNMARKED = {"utf-16-le": re.compile(rb"(?:[\t-~]\0){45}"), "utf-16-be": re.compile(rb"(?:\0[\t-~]){45}")}


def read_bytes(path: Path, most: int = -1) -> bytes:
    """The file's content, turned to UTF-8 where it is text in another form of Unicode."""
    try:
        # A pipe or a device would be read for ever.
        if not stat.S_ISREG((status := path.stat()).st_mode):
            raise InputError(f"{path} is not a file. Choose a file.")
        if most < 0:
            check_data_size(status.st_size)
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
    for encoding, pattern in _UNMARKED.items():
        if pattern.match(content):
            return content.decode(encoding, errors="replace").encode()
    return content


def beside(path: Path, name: str) -> Path:
    """The file that another refers to. On Windows, backslashes part folders and the case of letters is free."""
    wanted = path.parent / name.replace("\\", "/")
    with suppress(OSError, ValueError):
        if not wanted.exists():
            # An absolute path of another machine is looked for in the same folder.
            others = (other for folder in (wanted.parent, path.parent) for other in folder.glob("*"))
            return next((other for other in others if other.name.lower() == wanted.name.lower()), wanted)
    return wanted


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
