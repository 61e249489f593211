"""Reads whatever is intact in a damaged archive."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator
from contextlib import suppress
from functools import partial
from operator import itemgetter
from typing import BinaryIO, NamedTuple

from .._errors import CorruptError
from .._format.blocks import Block, decode_blocks, parse_block
from .._format.contigs import Contigs
from .._format.frames import (
    BLOCK_KINDS,
    COLLECTION_KINDS,
    HEADER,
    MAX_BODY_SIZE,
    Frame,
    Kind,
    declared_size,
    read_frame,
)
from .._format.reference import GivenReference, ReferenceId, candidates
from .._format.superblocks import DecodedChain, Superblock, head_size, parse_superblock
from .._format.window import Window
from .._io.source import FileSource
from .._methods.interface import Tables
from .._native import Monitor
from .._pipeline import Job, Pipeline, Progress
from .._settings import MAX_BLOCK_SIZE
from .._varint import LONGEST, Cursor
from .reader import Content, End, Limits, check_limits, superblocks_first

_KIND_BYTE = re.compile(b"[%s]" % re.escape(bytes(Kind)))
_HEAD_BYTES = 1 + 3 * LONGEST
_SCAN_BYTES = 1 << 20
# Random bytes often look like the head of a long frame, whose checksum is slow to test. Above this
# size, cheaper tests come first.
_LONG_FRAME_BYTES = 1 << 20


class Loss(NamedTuple):
    archive: int
    """Counts the archives in a row from 1."""
    start: int
    end: int | None
    """Just past the last byte lost; `None` if the archive's end is lost too."""


class Damage:
    """What a salvage has found so far."""

    def __init__(self) -> None:
        self.is_found = False
        self._losses: list[Loss] = []

    def add(self, loss: Loss) -> None:
        self.is_found = True
        self._losses.append(loss)

    def losses(self) -> list[Loss]:
        """In order, and joined where they touch."""
        joined: list[Loss] = []
        for loss in sorted(self._losses, key=lambda loss: loss[:2]):
            if joined and (joined[-1].archive, joined[-1].end) == loss[:2]:
                loss = loss._replace(start=joined.pop().start)
            joined.append(loss)
        return joined


def salvage_content(
    file: BinaryIO,
    threads: int,
    reference: GivenReference | None,
    limits: Limits,
    damage: Damage,
    progress: Progress | None = None,
) -> Generator[Content, None, None]:
    """The content that no damage has reached. `file` must be seekable."""
    total = total_bases = 0
    chain = DecodedChain(salvages=True)
    with Pipeline[Content](threads, progress) as pipeline:
        for archive, part, window in superblocks_first(
            _parts(file, reference, damage), itemgetter(1)
        ):
            if isinstance(part, Superblock):
                total_bases += part.length
                check_limits(part, window, total_bases, limits)
                take_in = partial(_decode_superblock, chain, part, window, damage)
                job = Job(take_in, part.length, len(part.pieces), in_order=True)
            elif isinstance(part, Block):
                total += part.size
                check_limits(part, window, total, limits)
                window.superblock = chain.read
                in_order = part.has_window or limits.memory is not None
                decode = partial(_decode, archive, part, window, chain, damage)
                job = Job(decode, part.size, len(part.payload), in_order)
            else:
                continue
            yield from filter(None, pipeline.submit(job, last=False))
        yield from filter(None, pipeline.drain())


def _decode_superblock(
    chain: DecodedChain,
    part: Superblock,
    window: Window,
    damage: Damage,
    threads: int,
    monitor: Monitor,
) -> Content:
    try:
        chain.decode(part, window.reference, threads, monitor)
    except CorruptError:
        damage.is_found = True
    return b""


def _decode(
    archive: int,
    block: Block,
    window: Window,
    chain: DecodedChain,
    damage: Damage,
    threads: int,
    monitor: Monitor,
) -> Content:
    try:
        if block.bases is not None and (excerpt := block.bases.excerpt) is not None:
            place = excerpt.place(block.bases.length)
            if (mask := chain.lost(*place)) is not None and block.kind is Kind.SEQUENCE:
                from .partial_blocks import intact_parts

                text, losses = intact_parts(block, chain.read(*place), mask, monitor)
                for start, end in losses:
                    damage.add(Loss(archive, block.offset + start, block.offset + end))
                return text
        return decode_blocks([block], window, threads, monitor)[0]
    except CorruptError:
        damage.add(Loss(archive, block.offset, block.offset + block.size))
        return b""


class _ArchiveState:
    """The state within one archive."""

    def __init__(self, archive: int) -> None:
        self.archive = archive
        self.offset = 0
        self.tables: Tables | None = None
        self.contigs = Contigs()
        self.window: Window | None = None


def _parts(
    file: BinaryIO, reference: GivenReference | None, damage: Damage
) -> Iterator[tuple[int, Block | Superblock | End, Window]]:
    state, is_open, is_archive = _ArchiveState(1), False, False

    def note_gap_before(offset: int | None) -> None:
        if offset is None or offset > state.offset:
            damage.add(Loss(state.archive, state.offset, offset))

    for frame in _Scanner(file, damage).frames():
        is_archive = True
        try:
            offset = _offset_of(frame)
            if is_open and offset is not None and offset < state.offset:
                note_gap_before(None)
                state = _ArchiveState(state.archive + 1)
            is_open = True
            if frame is None or frame.kind is Kind.INDEX or frame.kind in COLLECTION_KINDS:
                continue
            if frame.kind is Kind.END:
                note_gap_before(offset)
                yield state.archive, End(state.offset), Window()
                state, is_open = _ArchiveState(state.archive + 1), False
            elif frame.kind is Kind.TABLES:
                state.tables = Tables(frame.body)
            elif frame.kind is Kind.CONTIGS:
                state.contigs = state.contigs.followed_by(frame)
            elif frame.kind is Kind.REFERENCE:
                state.window = Window(ReferenceId.parse(frame).require(reference))
            else:
                part: Block | Superblock
                if frame.kind is Kind.BASES:
                    part = parse_superblock(frame.body)
                else:
                    part = parse_block(frame, state.tables, state.contigs)
                    note_gap_before(part.offset)
                    state.offset = part.offset + part.size
                # After damage, the frame that asked for the reference may be what was lost.
                if state.window is None:
                    guesses = candidates(reference) if reference and damage.is_found else ()
                    state.window = Window([None, *guesses][-1])
                yield state.archive, part, state.window
        except CorruptError:
            damage.is_found = True
    if not is_archive:
        raise CorruptError("not a dnacomp archive, or no part of it is intact")
    if is_open:
        note_gap_before(None)


def _offset_of(frame: Frame | None) -> int | None:
    """Where in its archive's content a frame stands, if it says."""
    if frame is None or frame.kind is Kind.REFERENCE:
        return 0
    has_offset = frame.kind in (*BLOCK_KINDS, Kind.CONTIGS, Kind.END)
    return Cursor(frame.body).number() if has_offset else None


class _Scanner:
    def __init__(self, file: BinaryIO, damage: Damage) -> None:
        self._file = file
        self._damage = damage
        self._start = file.tell()
        self._size = file.seek(0, 2)

    def frames(self) -> Iterator[Frame | None]:
        """Every frame that passes its checksum, and `None` for each header."""
        position, needs_header = self._start, True
        while position < self._size:
            if self._read(position, len(HEADER)) == HEADER:
                yield None
                position, needs_header = position + len(HEADER), False
            elif frame := self._frame_at(position):
                self._damage.is_found |= needs_header
                yield frame
                position, needs_header = position + frame.stored_size, frame.kind is Kind.END
            else:
                self._damage.is_found = True
                if frame := self._damaged_superblock_at(position):
                    yield frame
                position = self._after_damage(position)

    def _damaged_superblock_at(self, position: int) -> Frame | None:
        """A BASES frame with an intact head, whose pieces each have a checksum of their own."""
        with suppress(CorruptError):
            cursor = Cursor(memoryview(self._read(position + 1, 5 * LONGEST)))
            declared = cursor.number()
            start, size = position + 1 + cursor.position, head_size(cursor.rest())
            if size <= min(declared, MAX_BODY_SIZE, self._size - start):
                parse_superblock(memoryview(self._read(start, size)))
                body = self._read(start, min(declared, MAX_BODY_SIZE, self._size - start))
                return Frame(Kind.BASES, memoryview(body), len(body))
        return None

    def _after_damage(self, position: int) -> int:
        # Most damage to a long frame leaves its length alone.
        stored_size = self._declared_size(position, self._read(position, _HEAD_BYTES))
        if stored_size > _LONG_FRAME_BYTES and self._frame_at(position + stored_size):
            return position + stored_size
        for start in range(position + 1, self._size, _SCAN_BYTES):
            text = self._read(start, _SCAN_BYTES + _HEAD_BYTES)
            for found in _KIND_BYTE.finditer(text, 0, _SCAN_BYTES):
                at = found.start()
                head = text[at : at + _HEAD_BYTES]
                if self._is_likely(start + at, head) and self._frame_at(start + at):
                    return start + at
        return self._size

    def _is_likely(self, position: int, head: bytes) -> bool:
        stored_size = self._declared_size(position, head)
        is_long = stored_size > _LONG_FRAME_BYTES
        if is_long and self._read(position + stored_size, 1) not in bytes(Kind):
            return False
        if head[0] in BLOCK_KINDS:
            with suppress(CorruptError):
                cursor = Cursor(memoryview(head)[1:])
                length, _, size = cursor.number(), cursor.number(), cursor.number()
                return stored_size > 0 and length - 64 <= size <= MAX_BLOCK_SIZE
        if head[0] == Kind.BASES:
            return self._damaged_superblock_at(position) is not None
        return 0 < stored_size <= (64 if head[0] == Kind.CONTIGS else 16) * _LONG_FRAME_BYTES

    def _declared_size(self, position: int, head: bytes) -> int:
        """The size that a frame declares, or 0 if the file cannot hold it."""
        with suppress(CorruptError):
            stored_size = declared_size(head)
            return stored_size if position + stored_size <= self._size else 0
        return 0

    def _frame_at(self, position: int) -> Frame | None:
        if self._declared_size(position, self._read(position, _HEAD_BYTES)):
            self._file.seek(position)
            with suppress(CorruptError):
                return read_frame(FileSource(self._file))
        return None

    def _read(self, position: int, count: int) -> bytes:
        self._file.seek(position)
        return self._file.read(count)
