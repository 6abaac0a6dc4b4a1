"""Numbers in text files, read in bulk."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import decode, read_bytes
from fem_engine.formats.importing.contents import damaged, records

_NOT_A_NUMBER = re.compile(rb"(?<!\S)(?![-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?(?!\S))\S{1,30}")
_FORTRAN_EXPONENTS = bytes.maketrans(b"dD", b"ee")


def plain_text(path: Path, comment: bytes = b"") -> bytes:
    """With Unix line ends, and without what follows the sign of a comment."""
    text = read_bytes(path).replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a") + b"\n"
    return re.sub(re.escape(comment) + rb"[^\n]*", b"", text) if comment else text


def numbers(text: bytes) -> Array:
    if not text or text.isspace():
        return np.empty(0)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            # Whole numbers are read four times as fast as reals.
            if not text.translate(None, b"0123456789 \t\r\n"):
                return np.fromstring(text, dtype=np.int64, sep=" ").astype(float)
            return np.fromstring(text.translate(_FORTRAN_EXPONENTS), sep=" ")
    except (ValueError, DeprecationWarning):
        word = decode(found[0]) if (found := _NOT_A_NUMBER.search(text)) else "?"
    if re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", word):
        raise InputError(f"It writes {word} with a decimal comma. Export it with decimal points.")
    raise damaged(f"{word!r} stands where a number belongs")


def whole(values: Array) -> Array:
    if values.dtype.kind == "f" and not ((np.abs(values) < 2**53) & (values == np.floor(values))).all():
        raise damaged("a fraction stands where a whole number belongs")
    return values.astype(np.int64)


def table(values: Array, rows: int, what: str) -> Array:
    """[row, column], for as many rows as the file says that there are."""
    if rows < 0 or (len(values) % rows if rows else len(values)) or (rows and not len(values)):
        raise damaged(f"its {what} do not match their count")
    return values.reshape(rows, len(values) // max(rows, 1))


class Lines(NamedTuple):
    """The numbers of a text, with the place among them of each line that has any."""

    values: Array
    starts: Array
    lengths: Array

    def columns(self, count: int, what: str) -> Array:
        """[line, column]. Whatever else a line holds is left out."""
        if (self.lengths < count).any():
            raise damaged(f"a line of its {what} is too short")
        return records(self.values, self.starts, count)

    def part(self, first: int, count: int, what: str) -> "Lines":
        if not 0 <= count <= len(self.starts) - first:
            raise damaged(f"its {what} do not match their count")
        return self.chosen(slice(first, first + count))

    def chosen(self, rows: Array | slice) -> "Lines":
        return Lines(self.values, self.starts[rows], self.lengths[rows])


def lines(text: bytes) -> Lines:
    values, letters = numbers(text), np.frombuffer(b" " + text, np.uint8)
    is_blank = letters <= ord(" ")
    words = np.flatnonzero(is_blank[:-1] & ~is_blank[1:]) + 1
    if len(words) != len(values):
        raise damaged("two numbers run together")
    starts = np.unique(np.append(np.searchsorted(words, np.flatnonzero(letters == ord("\n"))), [0, len(words)]))
    return Lines(values, starts[:-1], np.diff(starts))


def sections(text: bytes, heading: bytes) -> list[tuple[re.Match[bytes], bytes]]:
    """Each match of the pattern `heading` at the start of a line, with the text up to the next one."""
    text = b"\n" + text
    found = list(re.finditer(rb"\n[ \t]*" + heading, text, re.IGNORECASE))
    ends = [match.start() for match in found[1:]] + [len(text)]
    return [(match, text[match.end() : end]) for match, end in zip(found, ends, strict=False)]


def xml_tree(content: bytes) -> Element:
    """The encoding that a file declares is often not the one that an editor has saved it in."""
    try:
        return fromstring(decode(content).lstrip())
    except ParseError as error:
        raise damaged(f"its XML is not valid ({error})") from None
