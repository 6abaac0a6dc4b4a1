"""Sending values between the window and the worker. Arrays travel beside the pickle, and are not copied into it."""

import pickle
import socket
from typing import Any

import numpy as np


class Channel:
    def __init__(self, end: socket.socket) -> None:
        self._end = end

    def send(self, value: Any) -> None:
        buffers: list[pickle.PickleBuffer] = []
        parts = [memoryview(pickle.dumps(value, 5, buffer_callback=buffers.append)), *(own.raw() for own in buffers)]
        for part in (np.array([len(parts), *map(len, parts)], dtype=np.int64).data, *parts):
            self._end.sendall(part)

    def receive(self) -> Any:
        """The wait for each part lets other threads run. Raises EOFError once the other end has gone."""
        (count,) = self._read(8).view(np.int64)
        body, *buffers = [self._read(size) for size in self._read(8 * count).view(np.int64)]
        return pickle.loads(body.data, buffers=buffers)

    def close(self) -> None:
        self._end.close()

    def _read(self, size: int) -> Any:
        part, done = np.empty(size, dtype=np.uint8), 0
        while done < size:
            if not (count := self._end.recv_into(part.data[done:])):
                raise EOFError
            done += count
        return part
