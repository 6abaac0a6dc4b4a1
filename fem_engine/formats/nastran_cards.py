"""Nastran's cards as rows of numbers, whichever way their fields and continuations are written."""

import re

import numpy as np

from fem_engine.arrays import Array, kernel
from fem_engine.formats.importing.contents import damaged
from fem_engine.formats.importing.text import numbers

_SPACE, _COMMA, _STAR, _PLUS = b" ,*+"
_WIDEST_FIELD = 32


class Cards:
    def __init__(self, text: bytes) -> None:
        self._letters = np.frombuffer(re.sub(rb"\$[^\n]*", b"", text).expandtabs(8) + b"\n", np.uint8)
        ends = np.flatnonzero(self._letters == ord("\n"))
        most = 9 * len(ends) + text.count(b",")
        self._spans, self._firsts = _find_fields(self._letters, ends, most)
        heads = self._texts(self._spans[self._firsts[:-1]], 8).view("S9").ravel()
        self._names = np.strings.strip(heads, b" *")
        self.names = [name.decode("latin-1") for name in np.unique(self._names)]

    def fields(self, name: str, count: int) -> Array:
        """[card, field] after the name. A blank field is NaN."""
        cards = np.flatnonzero(self._names == name.encode("latin-1"))
        places = self._firsts[cards, None] + 1 + np.arange(count)
        spans = self._spans[places.clip(max=len(self._spans) - 1)] * (places < self._firsts[cards + 1, None])[..., None]
        is_given = spans[..., 1] > spans[..., 0]
        width = int(np.diff(spans[is_given]).max(initial=1))
        # An exponent may go without its letter, as in 1.5-3.
        text = re.sub(rb"([-+])(?<=[\d.].)", rb"E\1", self._texts(spans[is_given], min(width, _WIDEST_FIELD)).tobytes())
        values, found = numbers(text), np.full(is_given.shape, np.nan)
        if len(values) != is_given.sum() or width > _WIDEST_FIELD:
            raise damaged(f"the numbers of a {name} card do not keep to their columns")
        found[is_given] = values
        return found

    def _texts(self, spans: Array, width: int) -> Array:
        """[field, letter], with a blank after each."""
        texts = np.full((len(spans), width + 1), _SPACE, dtype=np.uint8)
        for column in range(width):
            reaches = spans[:, 0] + column < spans[:, 1]
            texts[reaches, column] = self._letters[spans[reaches, 0] + column]
        return texts


@kernel
def _find_fields(letters: Array, line_ends: Array, most: int) -> tuple[Array, Array]:
    """Where each field starts and ends, [field, 2], and the first field of each card, which is its name."""
    spans, firsts = np.zeros((most + 1, 2), np.int64), np.empty(len(line_ends) + 1, np.int64)
    fields = cards = start = 0
    for end in line_ends:
        line, offset, start = letters[start:end], start, end + 1
        if not (line > _SPACE).any():
            continue
        commas = np.flatnonzero(line == _COMMA)
        is_free = len(commas) > 0 and commas[0] < 10
        head = line[: commas[0] if is_free else 8]
        slots = 4 if (head == _STAR).any() else 8
        if is_free:
            lefts, rights = commas + 1, np.append(commas[1:], len(line))
            last = line[lefts[-1] :]
            # The field after the data marks a continuation.
            if len(lefts) == slots + 1 and not ((last > _SPACE).any() and last[last > _SPACE][0] in range(48, 58)):
                lefts, rights = lefts[:-1], rights[:-1]
        else:
            lefts = np.minimum(8 + np.arange(slots) * (64 // slots), len(line))
            rights = np.minimum(lefts + 64 // slots, len(line))
        if (head > _SPACE).any() and head[head > _SPACE][0] not in (_PLUS, _STAR):
            firsts[cards], spans[fields, 0], spans[fields, 1] = fields, offset, offset + len(head)
            cards, fields = cards + 1, fields + 1
        for slot in range(len(lefts)):
            left, right = lefts[slot], rights[slot]
            while left < right and line[left] <= _SPACE:
                left += 1
            while left < right and line[right - 1] <= _SPACE:
                right -= 1
            spans[fields + slot, 0], spans[fields + slot, 1] = offset + left, offset + right
        fields += max(slots, len(lefts))
    firsts[cards] = fields
    return spans[: fields + 1], firsts[: cards + 1]
