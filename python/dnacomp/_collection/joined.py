"""An exact collection's files end to end, for `decompress` and `test`, which are given a stream."""

from __future__ import annotations

import threading
from collections.abc import Generator
from contextlib import ExitStack, closing, suppress

from .._errors import CorruptError
from .._format.directory import MARKER_BYTES, begins_exact_directory
from .._io.source import PeekableSource, Store
from .._pipeline import Progress
from .._read.blocks import Content
from .._read.decoding import Decoding
from .layout import Walk, read_layout

_PIECE_BYTES = 1 << 20


def has_exact_members(source: PeekableSource, memory_limit: int | None) -> bool:
    """A pipe is judged by its first section. The source stays where it is."""
    if source.tell() != 0:
        return begins_exact_directory(source.peek(2 * MARKER_BYTES)[MARKER_BYTES:])
    try:
        with suppress(CorruptError):
            walk = Walk(source, memory_limit)
            while walk.section is not None and not walk.section.directory.exact:
                walk.jump()
            return walk.section is not None
        return False
    finally:
        source.seek(0)


def joined_files(
    source: PeekableSource, decoding: Decoding, progress: Progress | None
) -> Generator[Content, None, None]:
    """The recipes lie after the data, so a pipe is first copied to a temporary file."""
    from .._exact.spool import Spool
    from .._io.source import StoreSource
    from .delivered import Files
    from .members import MemberReader

    with ExitStack() as cleanup:
        if source.tell() == 0:
            store: Store = _SeekingStore(source)
        else:
            store = spool = cleanup.enter_context(closing(Spool()))
            while piece := source.read(_PIECE_BYTES):
                spool.add(piece)
        layout = read_layout(store, decoding.memory_limit)
        reader, done = MemberReader(store, layout, decoding), 0
        files, numbers = Files(reader, plain=False), reader.order
        total = max(1, sum(map(files.size, numbers)))
        shares = files.shares(numbers, reader.shares(numbers, in_turn=True))
        for _, part in cleanup.enter_context(closing(shares)):
            yield part
            if progress is not None:
                progress(layout.size * (done := done + len(part)) // total)
        if layout.has_other_archives:
            yield from decoding.content(StoreSource(store, layout.size, store.size))


class _SeekingStore:
    def __init__(self, source: PeekableSource) -> None:
        self._source = source
        self._lock = threading.Lock()
        self.size = source.size()

    def read_at(self, position: int, count: int) -> memoryview:
        with self._lock:
            self._source.seek(min(position, self.size))
            return self._source.read(count)

    def close(self) -> None:
        pass
