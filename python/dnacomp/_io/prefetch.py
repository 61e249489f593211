"""Reads named pipes ahead, each on a thread of its own.

A program that writes two pipes at once stops when either is full, or has not been opened. A reader
that waits on the other pipe would then wait for ever.
"""

from __future__ import annotations

import errno
import threading
from collections.abc import Iterator
from pathlib import Path
from queue import SimpleQueue

from .descriptors import os_error
from .source import FileSource

_MAX_AHEAD_BYTES = 64 << 20


class PrefetchedPipe:
    def __init__(self, path: Path) -> None:
        self._pieces: SimpleQueue[bytes | OSError] = SimpleQueue()
        self._room = threading.Condition()
        self._ahead = 0
        self._is_closed = False
        # A daemon, since opening or reading a pipe may never return.
        threading.Thread(target=self._fill, args=[path], name="dnacomp-pipe", daemon=True).start()

    def pieces(self) -> Iterator[bytes]:
        while piece := self._pieces.get():
            if isinstance(piece, OSError):
                raise piece
            with self._room:
                self._ahead -= len(piece)
                self._room.notify()
            yield piece

    def close(self) -> None:
        with self._room:
            self._is_closed = True
            self._room.notify()

    def _fill(self, path: Path) -> None:
        try:
            with open(path, "rb", buffering=0) as file:
                source = FileSource(file)
                while (piece := source.read_some()) and not self._is_closed:
                    self._pieces.put(piece)
                    with self._room:
                        self._ahead += len(piece)
                        self._room.wait_for(
                            lambda: self._is_closed or self._ahead < _MAX_AHEAD_BYTES
                        )
            # After an early `close`, the reader must get an error, and not a false end.
            self._pieces.put(os_error(errno.ECANCELED, path) if piece else b"")
        except OSError as error:
            self._pieces.put(error)
