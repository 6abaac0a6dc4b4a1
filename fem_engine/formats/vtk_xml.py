"""The arrays of a VTK XML file: as text or base64, inline or appended, plain or compressed.

meshio reads only grids of one piece, and drops the cells whose type it does not know.
"""

import lzma
import re
import zlib
from base64 import b64decode
from typing import Any
from xml.etree.ElementTree import Element as Tag

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.formats.importing.contents import damaged
from fem_engine.formats.importing.text import numbers, xml_tree
from fem_engine.limits import check_data_size

_UNPACKERS: dict[str, Any] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


class Document:
    def __init__(self, content: bytes) -> None:
        self._appended, self._is_raw = memoryview(b""), False
        # Raw bytes are not XML, so they are taken out first.
        if start := re.search(rb"<AppendedData([^>]*)>\s*_", content):
            self._appended, self._is_raw = memoryview(content)[start.end() :], b"raw" in start[1]
            content = content[: start.start()] + b"</VTKFile>"
        self.root = xml_tree(content)
        self.version = tuple(map(int, self.root.get("version", "0.1").split(".")))
        self._word = self._type(self.root.get("header_type", "UInt32"))
        self._compressor = self.root.get("compressor")

    def is_scalar(self, tag: Tag) -> bool:
        return tag.get("NumberOfComponents", "1") == "1" and tag.get("type") not in ("String", "Bit")

    def array(self, tag: Tag) -> Array:
        text = "".join([tag.text or "", *(inner.tail or "" for inner in tag)]).encode()
        if tag.get("format", "ascii") == "ascii":
            return numbers(text)
        if tag.get("format") == "appended":
            source, is_raw = self._appended[int(tag.attrib["offset"]) :], self._is_raw
        else:
            source, is_raw = memoryview(b"".join(text.split())), False
        return np.frombuffer(self._unpacked(_Reader(source, is_raw)), self._type(tag.attrib["type"]))

    def _type(self, name: str) -> np.dtype:
        return np.dtype(name.lower()).newbyteorder(">" if self.root.get("byte_order") == "BigEndian" else "<")

    def _unpacked(self, reader: "_Reader") -> bytes:
        def words(count: int) -> list[int]:
            return np.frombuffer(reader.take(count * self._word.itemsize), self._word).tolist()

        if not self._compressor:
            return reader.take(*words(1))
        if self._compressor not in _UNPACKERS:
            raise InputError(f"It is packed by {self._compressor}. Save it with ZLib, LZMA or no compression.")
        blocks, size, _ = words(3)
        check_data_size(blocks * size)
        return b"".join(_UNPACKERS[self._compressor]().decompress(reader.take(n), size or 1) for n in words(blocks))


class _Reader:
    """Base64 may be padded after an array's header, or run on."""

    def __init__(self, source: memoryview, is_raw: bool) -> None:
        self._source, self._is_raw, self._spare = source, is_raw, b""

    def take(self, count: int) -> bytes:
        lacking = max(count - len(self._spare), 0)
        length = lacking if self._is_raw else -(-lacking // 3) * 4
        part, self._source = self._source[:length], self._source[length:]
        found = self._spare + (bytes(part) if self._is_raw else b64decode(part))
        if len(found) < count:
            raise damaged("an array is shorter than its header says")
        self._spare = found[count:]
        return found[:count]
