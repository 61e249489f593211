"""Codes each block in the ways that could win, and keeps the smallest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._bases import Bases
from .._levels import Settings
from .._methods.interface import Context
from .._native import Monitor, seq, zstd
from .._varint import varint
from .coded_bases import pack_bases
from .frames import Kind, checksum_bytes, pack_frame
from .splitting import SPLITTINGS, Splitting, choose_splitting
from .window import Window


class _Entry(NamedTuple):
    kind: Kind
    parts: Sequence[bytes | memoryview]

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))


class BatchEncoder(NamedTuple):
    """Turns a batch, the piece of input that one job takes, into frames."""

    settings: Settings
    window: Window | None
    threads: int
    monitor: Monitor

    def encode(self, batch: memoryview, offset: int) -> list[bytes]:
        splitting = choose_splitting(batch)
        if splitting is None:
            # One block, since zstd gains from distance and there are no regions to reach.
            return [_frame(self._general_entry(batch), batch, offset)]
        frames = []
        for block in cut_blocks(batch, self.settings.plan.block_size):
            frames.append(_frame(self._best_entry(splitting, block), block, offset))
            offset += len(block)
        return frames

    def _best_entry(self, splitting: Splitting, block: memoryview) -> _Entry:
        best, bases = self._split_entry(splitting, block)
        if not splitting.wins_clearly(len(block), bases.length, best.size, self.settings.level):
            best = min(best, self._general_entry(block), key=lambda entry: entry.size)
        if self.window is not None and best.kind in SPLITTINGS:
            self.window.append(bases)
        return best

    def _split_entry(self, splitting: Splitting, block: memoryview) -> tuple[_Entry, Bases]:
        packed, length, streams = splitting.split(block, self.monitor)
        bases = Bases(packed, length)
        context = Context(self.monitor, self.threads, (), lambda: splitting.record_starts(streams))
        parts = [
            *splitting.pack(streams, self.settings, self.threads, self.monitor),
            *pack_bases(bases, len(block), self.settings.plan, context, self.window),
        ]
        return _Entry(splitting.kind, parts), bases

    def _general_entry(self, block: memoryview) -> _Entry:
        compressed = zstd.compress(block, self.settings.zstd_level, self.monitor)
        if len(compressed) < len(block):
            return _Entry(Kind.ZSTD, [compressed])
        return _Entry(Kind.STORED, [block])


def cut_blocks(data: memoryview, most: int) -> Iterator[memoryview]:
    while data:
        length = seq.block_length(data[:most]) if len(data) > most else len(data)
        yield data[:length]
        data = data[length:]


def _frame(entry: _Entry, block: memoryview, offset: int) -> bytes:
    head = (varint(offset), varint(len(block)), checksum_bytes(block))
    return pack_frame(entry.kind, (*head, *entry.parts))
