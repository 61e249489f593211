"""Reads whatever is intact in a damaged archive."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence

from .._bases import Bases
from .._errors import CorruptError
from .._format.blocks import Block, SplitBlock
from .._format.frames import BLOCK_KINDS, Frame, Kind, Trailer
from .._format.reference import ReferenceId, candidates
from .._format.superblocks import Superblock
from .._io.source import Store
from .._native import Monitor
from .._pipeline import Progress
from .._typing import NamedTuple
from .._varint import Cursor, varint
from .blocks import BlockDecoder, Content
from .contigs import Contigs
from .decoding import Decoder, Decoding
from .scanner import Scanner
from .state import State, Step, interpret


class Loss(NamedTuple):
    archive: int
    """Counts the archives in a row from 1."""
    start: int
    end: int | None
    """Just past the last byte lost; `None` if the archive's end is lost too."""


class Damage:
    """The damage that a salvage has found so far."""

    def __init__(self) -> None:
        self.is_found = False
        self._losses: list[Loss] = []

    def note(self) -> None:
        """Records damage that may have cost no content."""
        self.is_found = True

    def add(self, loss: Loss) -> None:
        self.is_found = True
        self._losses.append(loss)

    def losses(self) -> list[Loss]:
        """The losses in order, with adjacent ones merged."""
        joined: list[Loss] = []
        for loss in sorted(self._losses, key=lambda loss: loss[:2]):
            if joined and (joined[-1].archive, joined[-1].end) == loss[:2]:
                loss = loss._replace(start=joined.pop().start)
            joined.append(loss)
        return joined


def salvage_content(
    store: Store, decoding: Decoding, damage: Damage, progress: Progress | None = None
) -> Generator[Content, None, None]:
    """The content that no damage has reached."""
    return _Salvager(decoding, damage).content(_intact_steps(store, damage), progress)


class _Salvager(Decoder):
    """Records what fails to decode, and goes on."""

    def __init__(self, decoding: Decoding, damage: Damage) -> None:
        super().__init__(decoding, salvages=True)
        self._damage = damage

    def _reference(self, needed: ReferenceId | None) -> Bases | None:
        given = self._decoding.reference
        # The damage may have destroyed the REFERENCE frame, so a given reference is still used.
        if needed is None and given and self._damage.is_found:
            return [*candidates(given)][-1]
        return super()._reference(needed)

    def _decode_superblock(
        self, part: Superblock, reference: Bases | None, threads: int, monitor: Monitor
    ) -> list[Content]:
        try:
            super()._decode_superblock(part, reference, threads, monitor)
        except CorruptError:
            self._damage.note()
        return []

    def _decode_batch(
        self,
        decoder: BlockDecoder,
        batch: Sequence[tuple[Block, State]],
        threads: int,
        monitor: Monitor,
    ) -> list[Content]:
        texts: list[Content] = []
        for block, state in batch:
            try:
                if (parts := self._intact_parts(block, monitor)) is None:
                    texts += decoder.decode_all([(block, state)], threads, monitor)
                    continue
            except CorruptError:
                parts = b"", [(0, block.size)]
            texts += filter(None, [parts[0]])
            for start, end in parts[1]:
                self._damage.add(Loss(state.archive, block.offset + start, block.offset + end))
        return texts

    def _intact_parts(
        self, block: Block, monitor: Monitor
    ) -> tuple[bytes, list[tuple[int, int]]] | None:
        """If a FASTA block lost bases in its superblock: the intact text, and the lost ranges."""
        if not isinstance(block, SplitBlock) or block.excerpt is None:
            return None
        if (mask := self._chain.lost(block.excerpt)) is None or block.kind is not Kind.SEQUENCE:
            return None
        from .partial_blocks import intact_parts

        return intact_parts(block, self._chain.read(block.excerpt), mask, monitor)


def _intact_steps(store: Store, damage: Damage) -> Iterator[Step]:
    state, is_open, is_archive = State(Contigs()), False, False
    for frame in Scanner(store, damage.note).frames():
        is_archive = True
        try:
            offset = _offset_of(frame)
            if is_open and offset is not None and offset < state.offset:
                # The offset went back, so a new archive began and the previous trailer is lost.
                damage.add(Loss(state.archive, state.offset, None))
                step = interpret(Frame(Kind.END, memoryview(varint(state.offset)), 0), state)
                yield step
                state = step.state
            is_open = True
            if frame is None:
                continue
            step = interpret(frame, state)
        except CorruptError:
            damage.note()
            continue
        if isinstance(step.part, Block | Trailer) and offset is not None and offset > state.offset:
            damage.add(Loss(state.archive, state.offset, offset))
        yield step
        state, is_open = step.state, frame.kind is not Kind.END
    if not is_archive:
        raise CorruptError("not a dnacomp archive, or no part of it is intact")
    if is_open:
        damage.add(Loss(state.archive, state.offset, None))


def _offset_of(frame: Frame | None) -> int | None:
    """The frame's offset in the content, if it states one. A `frame` of `None` is a header."""
    if frame is None or frame.kind is Kind.REFERENCE:
        return 0
    has_offset = frame.kind in (*BLOCK_KINDS, Kind.CONTIGS, Kind.END)
    return Cursor(frame.body).number() if has_offset else None
